package driver

import (
	"errors"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/internal/state"
	"aviion/kernel/vm"
)

// entry is an entry point of a driver. The first five are those of struct dev_entries, in
// order.
type entry uint8

const (
	entryOpen entry = iota
	entryClose
	entryReadWrite
	entryIoctl
	entryMmap
	entryInterrupt
	entryInit
	entryExit
	entries

	nodeEntries = entryInterrupt
)

func (e entry) String() string {
	return [...]string{"open", "close", "read_write", "ioctl", "mmap", "service_interrupt", "driver_init", "driver_exit"}[e]
}

func (entry) StateEnum() state.Enum {
	return state.Values(map[entry]string{
		entryOpen: "open", entryClose: "close", entryReadWrite: "read_write", entryIoctl: "ioctl", entryMmap: "mmap",
		entryInterrupt: "interrupt", entryInit: "init", entryExit: "exit",
	})
}

// Process is the process that calls a driver. The zero value means that there is none.
type Process struct {
	ID    int       `state:"ID"`
	Space *vm.Space `state:"Space"`
}

// Call is one entry into a driver, from its start to its return. A Go driver
// reaches the kernel through it.
type Call struct {
	// Handle is what the driver gave to CreateNode or AttachInterrupt.
	Handle uint32 `state:"Handle"`
	// Progress is for a Go driver's own use. It starts at 0 and lasts across Sleep.
	Progress uint32 `state:"Progress"`

	manager *Manager `state:"manager"`
	module  *module  `state:"module"`
	entry   entry    `state:"entry"`
	args    []uint32 `state:"args"` // after the handle
	process Process  `state:"process"`
	// site is the address of the instruction that called a routine, or a Go entry's
	// placeholder address. It is 0 while the processor runs the call.
	site addr.Logical `state:"site"`

	// For a call in 88100 code: its entry address, its stack once it has started, and its
	// saved registers.
	start   addr.Logical `state:"start"`
	stack   addr.Logical `state:"stack"`
	context m88k.Context `state:"context"`

	channel       uint32 `state:"channel"` // while asleep
	interruptible bool   `state:"interruptible"`
	signalled     bool   `state:"signalled"`
	done          bool   `state:"done"`
	status        uint32 `state:"status"`
	result        uint32 `state:"result"`
}

// errAsleep tells the Manager that a call has gone to sleep. It is not a failure.
var errAsleep = errors.New("the call is asleep")

// Sleep returns what the entry must return in order to sleep. After WakeUp of
// the same channel, which is any number that the driver chooses, the entry is
// called again with the same arguments. If interruptible is set a signal wakes
// it too: see Signalled.
func (c *Call) Sleep(channel uint32, interruptible bool) error {
	if c.entry == entryInterrupt {
		return errors.New("sleep at interrupt level")
	}
	if interruptible && c.signalled {
		return EINTR
	}
	c.channel, c.interruptible = channel, interruptible
	return errAsleep
}

// Signalled reports whether the calling process has a signal waiting. From then
// on an interruptible Sleep returns EINTR.
func (c *Call) Signalled() bool { return c.signalled }

// WakeUp wakes the driver's calls that sleep on a channel.
func (c *Call) WakeUp(channel uint32) {
	c.manager.wake(func(other *Call) bool { return other.module == c.module && other.channel == channel })
}

// Print writes to the console.
func (c *Call) Print(text []byte) { c.manager.config.Kernel.Print(text) }

// Signal notifies the call that its process has a signal pending. The call still runs to
// its end, so that it can undo its wires.
func (c *Call) Signal() {
	c.signalled = true
	c.manager.wake(func(other *Call) bool { return other == c && c.interruptible })
}

// Outcome returns the result for the calling process, which is valid once done is true.
func (c *Call) Outcome() (result uint32, errno Errno, done bool) {
	return c.result, errnoOf(c.status), c.done
}

func (m *Manager) wake(chosen func(*Call) bool) {
	m.asleep = slices.DeleteFunc(m.asleep, func(c *Call) bool {
		if !chosen(c) {
			return false
		}
		if c.interruptible && c.signalled {
			c.context.R[2] = uint32(EINTR) // for aviion_sleep
		}
		m.ready = append(m.ready, c)
		return true
	})
}

// callGo calls a Go driver's entry.
func (c *Call) callGo(d Driver) (result uint32, err error) {
	switch a := c.args; c.entry {
	case entryOpen:
		err = d.(Opener).Open(c, a[0])
	case entryClose:
		err = d.(Closer).Close(c, a[0])
	case entryReadWrite:
		return d.(ReadWriter).ReadWrite(c, Request{a[0] != 0, addr.Logical(a[1]), a[2], a[3]})
	case entryIoctl:
		return d.(Ioctler).Ioctl(c, a[0], a[1])
	case entryMmap:
		err = d.(Mapper).Mmap(c, Mapping{addr.Logical(a[0]), a[1], vm.Protection(a[2]), vm.Sharing(a[3]), a[4]})
	case entryInterrupt:
		err = d.(Servicer).ServiceInterrupt(c)
	case entryInit:
		err = d.Init(c)
	case entryExit:
		err = d.(Exiter).Exit(c)
	}
	return 0, err
}

func hasEntry(d Driver, e entry) bool {
	return [...]bool{is[Opener](d), is[Closer](d), is[ReadWriter](d), is[Ioctler](d), is[Mapper](d), is[Servicer](d), true, is[Exiter](d)}[e]
}

func is[T any](d Driver) bool {
	_, ok := d.(T)
	return ok
}
