package kernel

import (
	"cmp"
	"path"
	"strings"

	"aviion/addr"
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/host"
	"aviion/kernel/driver"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

// lastCalls is how long the end of a run waits for driver calls that are asleep.
const lastCalls = clock.Second

// Drivers returns what runs the kernel's drivers. Add them before the first Run.
func (k *Kernel) Drivers() *driver.Manager { return k.drivers }

// driverServices is the kernel as its drivers see it.
type driverServices struct{ k *Kernel }

func (s driverServices) AddNode(name string, n *driver.Node) bool {
	_, taken := s.k.devices[path.Join(deviceDirectory, name)]
	if !taken {
		s.k.addDevice(name, &driverFile{node: n})
	}
	return !taken
}

func (s driverServices) Returned(pid int) {
	if p := s.k.process(pid); p != nil {
		p.waits = 0
	}
}

func (s driverServices) Print(text []byte) {
	if err := s.k.print(&consoleFile{stream: host.Stdout}, text); err != nil {
		s.k.drivers.Halt("writing the console's output: " + err.Error())
	}
}

func (k *Kernel) runDrivers(budget uint64) m88k.Stop {
	k.unload()
	stop := k.drivers.Run(budget)
	switch status := k.drivers.InitStatus(); {
	case k.drivers.Ready():
		return stop
	case status != 0:
		k.end(Stop{Reason: Exited, Code: cmp.Or(int(status&0xff), 1)})
	case k.drivers.Serving() && len(k.processes) == 0:
		k.end(Stop{Reason: Exited})
	}
	return m88k.StopException
}

// awaitDrivers lets time pass for an init or exit entry that is asleep.
func (k *Kernel) awaitDrivers() {
	if k.clock.Next() == clock.Never {
		k.halt("deadlock: nothing can ever wake " + strings.Join(k.drivers.Sleepers(), ", "))
		return
	}
	k.idleUntil(k.clock.Next())
}

// windDown takes one step from the end of the first program to the end of the
// drivers. The calls in progress finish first, as they hold wires.
func (k *Kernel) windDown() {
	switch {
	case k.releaseProcesses():
	case !k.drivers.Serving():
		k.awaitDrivers()
	case len(k.drivers.Sleepers()) > 0 && k.clock.Next() <= k.endedAt+lastCalls:
		k.idleUntil(k.clock.Next())
	default:
		k.drivers.Stop()
	}
}

// releaseProcesses ends those that no driver is working for, and signals the
// rest. It reports whether that may have given the drivers work.
func (k *Kernel) releaseProcesses() bool {
	for _, p := range k.processes {
		if p.call.inDriver() {
			p.call.driverCall.Signal()
		} else if !p.zombie {
			k.release(p)
		}
	}
	return k.drivers.Ready()
}

// inDriver reports whether a driver is at work on the call, or asleep in it.
// Until it returns, no signal can end the call or its process.
func (c *Call) inDriver() bool {
	if c.driverCall == nil {
		return false
	}
	_, _, done := c.driverCall.Outcome()
	return !done
}

// blockOnDriver passes on any signal that has come.
func (c *Call) blockOnDriver() error {
	if c.p.signals.deliverable() != 0 {
		c.driverCall.Signal()
	}
	return c.block(waitDriver)
}

// throughDriver starts a driver's entry, and when the call is made again
// returns its outcome.
func (c *Call) throughDriver(start func(driver.Process) *driver.Call) (uint32, error) {
	if c.driverCall == nil {
		c.driverCall = start(driver.Process{ID: c.p.pid, Space: c.p.space})
	}
	result, errno, done := c.driverCall.Outcome()
	if !done {
		return 0, c.blockOnDriver()
	}
	if c.driverCall = nil; errno != 0 {
		return 0, abi.Errno(errno)
	}
	return result, nil
}

// driverFile is a driver's node, or one open of it.
type driverFile struct {
	inert `state:"inert"`
	node  *driver.Node  `state:"node"`
	flags abi.OpenFlags `state:"flags"`
}

func (d *driverFile) open(c *Call, flags abi.OpenFlags) (node, error) {
	_, err := c.throughDriver(func(p driver.Process) *driver.Call { return d.node.Open(p, uint32(flags)) })
	return &driverFile{node: d.node, flags: flags}, err
}

func (d *driverFile) close(*Kernel) { d.node.Close(uint32(d.flags)) }

func (d *driverFile) read(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	return d.readWrite(c, f, driver.Request{Buffer: buffer, Count: count})
}

func (d *driverFile) write(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	return d.readWrite(c, f, driver.Request{Write: true, Buffer: buffer, Count: count})
}

func (d *driverFile) readWrite(c *Call, f *file, r driver.Request) (uint32, error) {
	r.Offset = uint32(f.offset)
	moved, err := c.throughDriver(func(p driver.Process) *driver.Call { return d.node.ReadWrite(p, r) })
	moved = min(moved, r.Count)
	f.offset = min(f.offset+int64(moved), maxOffset)
	return moved, err
}

func (d *driverFile) ioctl(c *Call, command, argument uint32) (uint32, error) {
	return c.throughDriver(func(p driver.Process) *driver.Call { return d.node.Ioctl(p, command, argument) })
}

func (d *driverFile) mmap(c *Call, asked vm.Region) error {
	m := driver.Mapping{Address: asked.Start, Bytes: asked.Size(), Protection: asked.Protection, Sharing: vm.MapPrivate, Offset: asked.Offset}
	if asked.Shared {
		m.Sharing = vm.MapShared
	}
	_, err := c.throughDriver(func(p driver.Process) *driver.Call { return d.node.Mmap(p, m) })
	return err
}
