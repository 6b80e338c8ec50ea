package bcs

import (
	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/ipc"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/pty"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

const nodeName = "aviion"

func sysconf(c *abi.Call) (uint32, error) {
	const kilobytesInPage = addr.PageSize / 1024
	memory := c.Kernel.VM.Stats()
	values := [...]uint32{
		1: sys.MaxArguments, 2: proc.MaxProcesses, 3: proc.TicksPerSecond, 4: unix.MaxGroups, 5: uint32(c.DescriptorLimit()),
		6:  1,      // job control
		7:  1,      // saved IDs
		8:  198808, // POSIX's version
		9:  199004, // the BCS's
		10: 0x200,  // Data General's stamp
		11: 1,      // the system's ID
		12: uint32(vm.StackTop / 1024), 13: proc.MaxProcesses,
		// The limits of messages, semaphores and shared memory.
		14: ipc.QueueSize, 15: ipc.MaxObjects, 16: ipc.QueueSize, 17: ipc.MaxObjects * ipc.MaxSemaphores, 18: ipc.MaxObjects,
		19: ipc.MaxSemaphores, 20: proc.Unlimited, 21: 1, 22: ipc.MaxObjects, 23: proc.MaxProcesses,
		24: 1, 25: 1, // the virtual and profiling timers
		26: uint32(proc.ShortestInterval / unix.Microsecond),
		27: uint32(memory.Frames) * kilobytesInPage, 28: uint32(memory.FreeFrames) * kilobytesInPage,
		29: 1,                              // nice
		30: addr.PageSize,                  // the unit of memctl
		31: ipc.SHMLBA,                     // SHMLBA
		32: 0,                              // STREAMS
		33: c.Kernel.CPU.Control(m88k.PID), // the processor's ID
		34: 0, 35: 0,                       // sockets, and pseudo-terminals
	}
	if c.Kernel.Sockets != nil {
		values[34], values[35] = 1, pty.Count
	}
	if c.Args[0] == 0 || c.Args[0] >= uint32(len(values)) {
		return 0, unix.EINVAL
	}
	return values[c.Args[0]], nil
}

// utsname returns the five fields of uname.
func utsname(c *abi.Call) []string {
	return []string{c.ABI().(interface{ systemName() string }).systemName(), nodeName, "5.4", "generic", "AViiON"}
}

func uname(c *abi.Call) (uint32, error) {
	var data []byte
	for _, name := range utsname(c) {
		data = append(data, abi.Padded(name, 256)...)
	}
	return 0, c.CopyOut(0, data)
}

// storeName copies out as much of a string as fits, by the given pair of arguments.
func storeName(c *abi.Call, arg int, name string) error {
	if c.Int(arg+1) <= 0 {
		return nil
	}
	return c.CopyOut(arg, abi.Padded(name, min(len(name)+1, c.Int(arg+1))))
}

func sysinfo(c *abi.Call) (uint32, error) {
	names := append(utsname(c), "m88k", "0", "Data General", "")
	if c.Args[0]-1 >= uint32(len(names)) {
		return 0, unix.EINVAL
	}
	name := names[c.Args[0]-1]
	return uint32(len(name) + 1), storeName(c, 1, name)
}

// systemName is a method so that an ABI which extends this one has it too.
func (a *ABI) systemName() string { return a.system }
