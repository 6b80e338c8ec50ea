// Package transfer is the transfer board: a VME card of our own design with 1
// MiB of memory and one DMA channel. Like any bus master it uses physical
// addresses, bypasses the CMMUs, and so sets no U or M bit.
package transfer

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/cardram"
	"aviion/devices/irq"
	"aviion/event"
	"aviion/internal/disturb"
	"aviion/internal/dmaevent"
)

// Where the board answers, and how it interrupts.
const (
	Registers  addr.Physical = 0xfe000000
	Memory     addr.Physical = 0xfe100000
	MemorySize               = 1 << 20
	Source                   = irq.VME3
)

// The registers' offsets.
const (
	RegID = 4 * iota
	RegHostAddress
	RegBoardOffset
	RegCount
	RegCommand // writing it starts a transfer, unless one is under way
	RegStatus  // any write clears Done and Error, and with them the interrupt

	registersSize
)

// ID is what RegID reads: "DMA1".
const ID = 0x444d4131

// A command is one of the directions, with or without Interrupt.
const (
	ToHost    = 1
	ToBoard   = 2
	Interrupt = 0x100
)

// The bits of RegStatus.
const (
	Busy = 1 << iota
	Done
	Error
)

// A transfer takes 4 µs to start, and then moves 12.5 MB a second.
const (
	startTicks   = 100
	ticksPerByte = 2
)

const name = "transfer board"

// request is the four registers that describe a transfer.
type request struct {
	host    uint32 `state:"host"`
	offset  uint32 `state:"offset"`
	count   uint32 `state:"count"`
	command uint32 `state:"command"`
}

func (r request) direction() uint32 { return r.command &^ Interrupt }

func (r request) directed() bool { return r.direction() == ToHost || r.direction() == ToBoard }

func (r request) valid() bool {
	return r.directed() && r.count <= addr.PageSize-addr.Physical(r.host).Offset() && r.offset <= MemorySize-r.count
}

// Board is one card.
type Board struct {
	memory  cardram.RAM `state:"memory"`
	written request     `state:"written"` // as the registers have it
	active  request     `state:"active"`  // as they were at the latest start
	status  uint32      `state:"status"`
	end     clock.Timer `state:"end"`

	bus       *bus.Bus      `state:"-"`
	events    *event.Stream `state:"-"`
	interrupt irq.Line      `state:"-"`
}

// New puts a board on the bus.
func New(b *bus.Bus, c *clock.Clock, events *event.Stream, interrupt irq.Line) *Board {
	t := &Board{memory: cardram.New(MemorySize), bus: b, events: events, interrupt: interrupt}
	t.end = c.NewTimer(t.finish)
	b.Map(Registers, registersSize, t)
	b.Map(Memory, MemorySize, &t.memory)
	return t
}

// Load implements bus.Device for the registers.
func (t *Board) Load(offset uint32, size bus.Size) (uint32, bool) {
	if offset&^3 == RegStatus {
		dmaevent.Emit(t.events, name, dmaevent.Polled)
	}
	return t.Peek(offset, size)
}

// Peek implements bus.Device for the registers.
func (t *Board) Peek(offset uint32, size bus.Size) (uint32, bool) {
	if offset >= registersSize {
		return 0, false
	}
	w := t.written
	return bus.Lane([...]uint32{ID, w.host, w.offset, w.count, w.command, t.status}[offset/4], offset, size), true
}

// Store implements bus.Device for the registers.
func (t *Board) Store(offset uint32, size bus.Size, value uint32) bool {
	merge := func(register *uint32) { *register = bus.Merge(*register, offset, size, value) }
	switch offset &^ 3 {
	case RegHostAddress:
		merge(&t.written.host)
	case RegBoardOffset:
		merge(&t.written.offset)
	case RegCount:
		merge(&t.written.count)
	case RegCommand:
		if t.status&Busy == 0 {
			merge(&t.written.command)
			t.start()
		} else {
			dmaevent.Emit(t.events, name, dmaevent.Dropped)
		}
	case RegStatus:
		dmaevent.Emit(t.events, name, dmaevent.Polled)
		t.setStatus(t.status & Busy)
	}
	return offset < registersSize
}

func (t *Board) setStatus(status uint32) {
	t.status = status
	t.interrupt.Set(status&(Done|Error) != 0 && t.active.command&Interrupt != 0)
}

func (t *Board) start() {
	r := t.written
	t.active = r
	t.setStatus(Busy)
	span := clock.Ticks(startTicks)
	if r.valid() {
		span += ticksPerByte * clock.Ticks(r.count)
	}
	t.end.After(disturb.Span(t.events, span))
	if r.directed() && t.events.Wants(event.KindTransfer) {
		t.events.Emit(&event.Transfer{Device: name, Address: addr.Physical(r.host), Length: r.count, Write: r.direction() == ToHost})
	}
}

// finish moves all the bytes at the transfer's last moment.
func (t *Board) finish() {
	if t.active.valid() && !disturb.Now(t.events, disturb.IOError) && t.move(t.active) {
		t.setStatus(Done)
	} else {
		t.setStatus(Error)
	}
	dmaevent.Emit(t.events, name, dmaevent.Ended)
}

func (t *Board) move(r request) bool {
	if r.count == 0 {
		return true
	}
	data := t.memory.Bytes()[r.offset:][:r.count]
	if r.direction() == ToHost {
		return t.bus.DMAWrite(name, addr.Physical(r.host), data)
	}
	return t.bus.DMARead(name, addr.Physical(r.host), data)
}
