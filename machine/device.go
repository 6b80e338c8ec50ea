package machine

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/irq"
	"aviion/devices/transfer"
	"aviion/event"
	"aviion/internal/disturb"
	"aviion/internal/dmaevent"
)

// Device is a memory-mapped device of the caller's own.
type Device struct {
	// Name is for messages, traces and snapshots: up to 32 letters, digits and hyphens.
	Name string
	// Base and Size are where it answers, above RAM and apart from every other device.
	Base addr.Physical
	Size uint32
	// Source is its interrupt: a VME level that no other device has, or 0 for none.
	Source irq.Source
	// Model is a pointer, and must not be shared between machines. Its fields are saved
	// state, and follow the rules of docs/architecture.md.
	Model Model
}

// Model is the behaviour of a Device.
type Model interface {
	bus.Device
	// Attach is called once, as the machine is assembled and before any restore.
	Attach(slot *Slot)
}

// Slot joins a Model to its machine. A Model may keep it, and its timers and channels, in
// saved fields.
type Slot struct {
	machine   *Machine   `state:"-"`
	name      string     `state:"-"`
	interrupt irq.Line   `state:"-"`
	channels  []*Channel `state:"-"`
}

// SetInterrupt drives the device's interrupt line, which is level-sensitive.
func (s *Slot) SetInterrupt(asserted bool) { s.interrupt.Set(asserted) }

// Now returns the emulated time.
func (s *Slot) Now() clock.Ticks { return s.machine.Clock.Now() }

// NewTimer returns a stopped timer. Call it only from Attach.
func (s *Slot) NewTimer(action func()) clock.Timer { return s.machine.Clock.NewTimer(action) }

// NewChannel returns a DMA channel. At the end of each transfer it calls done with the
// bytes, and with false after a bus error. Call it only from Attach.
func (s *Slot) NewChannel(done func(data []byte, ok bool)) *Channel {
	c := &Channel{machine: s.machine, name: s.name, done: done}
	if n := len(s.channels); n > 0 {
		c.name = fmt.Sprintf("%s.%d", s.name, n+1)
	}
	c.end = s.NewTimer(c.finish)
	s.channels = append(s.channels, c)
	s.machine.addRoot("channel:"+c.name, c)
	return c
}

// Channel moves bytes between a device and physical memory, one transfer at a time. The
// driver checker, traces and the debugger see each transfer.
type Channel struct {
	address  addr.Physical `state:"address"`
	data     []byte        `state:"data"`
	toMemory bool          `state:"toMemory"`
	end      clock.Timer   `state:"end"`

	machine *Machine           `state:"-"`
	name    string             `state:"-"`
	done    func([]byte, bool) `state:"-"`
}

// Busy reports whether a transfer is under way.
func (c *Channel) Busy() bool { return c.end.Due() != clock.Never }

// Write starts a transfer of a copy of data to memory, which takes span. A busy channel
// drops the command, and returns false.
func (c *Channel) Write(to addr.Physical, data []byte, span clock.Ticks) bool {
	return c.start(to, slices.Clone(data), true, span)
}

// Read is like Write, but fetches bytes from memory.
func (c *Channel) Read(from addr.Physical, bytes uint32, span clock.Ticks) bool {
	return c.start(from, make([]byte, bytes), false, span)
}

func (c *Channel) start(a addr.Physical, data []byte, toMemory bool, span clock.Ticks) bool {
	events := c.machine.Events
	if c.Busy() {
		dmaevent.Emit(events, c.name, dmaevent.Dropped)
		return false
	}
	c.address, c.data, c.toMemory = a, data, toMemory
	c.end.After(disturb.Span(events, span))
	if events.Wants(event.KindTransfer) {
		events.Emit(&event.Transfer{Device: c.name, Address: a, Length: uint32(len(data)), Write: toMemory})
	}
	return true
}

// finish moves all the bytes at the transfer's last moment.
func (c *Channel) finish() {
	m, data := c.machine, c.data
	move := m.Bus.DMARead
	if c.toMemory {
		move = m.Bus.DMAWrite
	}
	c.data = nil
	ok := !disturb.Now(m.Events, disturb.IOError) && (len(data) == 0 || move(c.name, c.address, data))
	dmaevent.Emit(m.Events, c.name, dmaevent.Ended)
	c.done(data, ok)
}

// registers is a Model on the bus. The checker cannot know which register is the status, so
// it takes any load for a poll.
type registers struct {
	Model
	slot *Slot
}

func (r registers) Load(offset uint32, size bus.Size) (uint32, bool) {
	for _, c := range r.slot.channels {
		dmaevent.Emit(r.slot.machine.Events, c.name, dmaevent.Polled)
	}
	return r.Model.Load(offset, size)
}

// addOwnDevices comes after the system's parts, whose timers keep their numbers.
func (m *Machine) addOwnDevices() error {
	for i, d := range m.config.Devices {
		if err := m.checkDevice(d, m.config.Devices[:i]); err != nil {
			return fmt.Errorf("device %q: %w", d.Name, err)
		}
		slot := &Slot{machine: m, name: d.Name}
		if d.Source != 0 {
			slot.interrupt = m.interrupts.Line(d.Source)
		}
		m.addRoot("slot:"+d.Name, slot)
		m.addRoot("device:"+d.Name, d.Model)
		m.Bus.Map(d.Base, d.Size, registers{d.Model, slot})
		d.Model.Attach(slot)
	}
	return nil
}

func (m *Machine) checkDevice(d Device, earlier []Device) error {
	levels := []irq.Source{irq.VME1, irq.VME2, irq.VME3, irq.VME4, irq.VME5, irq.VME6, irq.VME7}
	taken := slices.ContainsFunc(earlier, func(e Device) bool { return e.Source == d.Source }) || m.Kernel() != nil && d.Source == transfer.Source
	switch model := reflect.ValueOf(d.Model); {
	case !regexp.MustCompile(`^[A-Za-z0-9-]{1,32}$`).MatchString(d.Name):
		return errors.New("a name has 1 to 32 letters, digits and hyphens")
	case slices.ContainsFunc(earlier, func(e Device) bool { return e.Name == d.Name }):
		return errors.New("another device has that name")
	case model.Kind() != reflect.Pointer || model.IsNil():
		return errors.New("its Model must be a pointer, so that its state can be restored")
	case d.Size == 0 || uint64(d.Base)+uint64(d.Size) > 1<<32:
		return fmt.Errorf("%d bytes at %v are not a range of addresses", d.Size, d.Base)
	case m.Bus.Occupied(d.Base, d.Size):
		return fmt.Errorf("its %d bytes at %v overlap RAM or another device", d.Size, d.Base)
	case d.Source == 0:
	case m.interrupts == nil:
		return errors.New("this machine has no interrupt controller")
	case !slices.Contains(levels, d.Source) || taken:
		return fmt.Errorf("interrupt source %d is not a free VME level", d.Source)
	}
	return nil
}

// deviceLayout is what a snapshot records of the devices, which must be given again.
func deviceLayout(devices []Device) (layout []string) {
	for _, d := range devices {
		layout = append(layout, fmt.Sprintf("%s (%d bytes at %v, source %d)", d.Name, d.Size, d.Base, d.Source))
	}
	return layout
}
