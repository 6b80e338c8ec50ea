package kernel

import (
	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

const nodeName = "aviion"

func (c *Call) sysconf() (uint32, error) {
	const kilobytesInPage = addr.PageSize / 1024
	memory := c.k.vm.Stats()
	values := [...]uint32{
		1: maxArguments, 2: maxProcesses, 3: ticksPerSecond, 4: maxGroups, 5: uint32(c.p.openLimit()),
		6:  1,      // job control
		7:  1,      // saved IDs
		8:  198808, // POSIX's version
		9:  199004, // the BCS's
		10: 0x200,  // Data General's stamp
		11: 1,      // the system's ID
		12: uint32(vm.StackTop / 1024), 13: maxProcesses,
		// The limits of messages, semaphores and shared memory.
		14: queueSize, 15: maxIPCObjects, 16: queueSize, 17: maxIPCObjects * maxSemaphores, 18: maxIPCObjects,
		19: maxSemaphores, 20: unlimited, 21: 1, 22: maxIPCObjects, 23: maxProcesses,
		24: 1, 25: 1, // the virtual and profiling timers
		26: uint32(shortestInterval / microsecond),
		27: uint32(memory.Frames) * kilobytesInPage, 28: uint32(memory.FreeFrames) * kilobytesInPage,
		29: 1,                         // nice
		30: addr.PageSize,             // the unit of memctl
		31: SHMLBA,                    // SHMLBA
		32: 0,                         // STREAMS
		33: c.k.cpu.Control(m88k.PID), // the processor's ID
		34: 0, 35: 0,                  // sockets, and pseudo-terminals
	}
	if c.Args[0] == 0 || c.Args[0] >= uint32(len(values)) {
		return 0, abi.EINVAL
	}
	return values[c.Args[0]], nil
}

// names returns the five fields of uname.
func (k *Kernel) names() []string {
	return []string{k.system.Name, nodeName, "5.4", "generic", "AViiON"}
}

func (c *Call) uname() (uint32, error) {
	var data []byte
	for _, name := range c.k.names() {
		data = append(data, padded(name, 256)...)
	}
	return 0, c.copyOut(c.address(0), data)
}

// storeName copies out as much of a string as fits, by the given pair of arguments.
func (c *Call) storeName(arg int, name string) error {
	if c.signed(arg+1) <= 0 {
		return nil
	}
	return c.copyOut(c.address(arg), padded(name, min(len(name)+1, c.signed(arg+1))))
}

func (c *Call) gethostname() (uint32, error)   { return 0, c.storeName(0, nodeName) }
func (c *Call) getdomainname() (uint32, error) { return 0, c.storeName(0, "") }
func (*Call) getpagesize() (uint32, error)     { return addr.PageSize, nil }

func (c *Call) sysinfo() (uint32, error) {
	names := append(c.k.names(), "m88k", "0", "Data General", "")
	if c.Args[0]-1 >= uint32(len(names)) {
		return 0, abi.EINVAL
	}
	name := names[c.Args[0]-1]
	return uint32(len(name) + 1), c.storeName(1, name)
}
