package transfer

import (
	"slices"
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
	"aviion/event"
)

type rig struct {
	*Board
	clock *clock.Clock
	pin   bool
}

func newRig() *rig {
	r, events := &rig{clock: clock.New()}, &event.Stream{}
	r.Board = New(bus.New(4*addr.PageSize, events), r.clock, events, func(on bool) { r.pin = on })
	return r
}

func (r *rig) begin(q request) {
	for i, value := range []uint32{q.host, q.offset, q.count, q.command} {
		r.bus.Store(event.ByCPU, Registers+RegHostAddress+4*addr.Physical(i), bus.Word, value)
	}
}

func (r *rig) word(a addr.Physical) uint32 {
	value, _ := r.bus.Load(event.ByCPU, a, bus.Word)
	return value
}

func TestTransferTakesTimeAndInterrupts(t *testing.T) {
	r := newRig()
	var received []event.Kind
	r.events.Listen(event.KindTransfer|event.KindDMA, func(e event.Event) { received = append(received, e.Kind()) })
	r.bus.Store(event.ByCPU, Memory+0x20, bus.Word, 0x12345678)
	r.begin(request{0x1ffc, 0x20, 4, ToHost | Interrupt})
	r.begin(request{0x3000, 0, 4, ToBoard}) // too late to matter
	r.Store(RegStatus, bus.Word, 0)

	devicetest.Pass(r.clock, 107)
	if r.word(Registers+RegStatus) != Busy || r.word(0x1ffc) != 0 || r.pin {
		t.Fatal("the transfer ended early")
	}
	devicetest.Pass(r.clock, 1)
	if r.word(Registers+RegStatus) != Done || r.word(0x1ffc) != 0x12345678 || !r.pin {
		t.Fatal("the transfer did not end")
	}
	r.Store(RegStatus, bus.Word, Done)
	if r.word(Registers+RegStatus) != 0 || r.pin {
		t.Error("a write of the status did not clear it")
	}
	if !slices.Equal(received, []event.Kind{event.KindTransfer, event.KindDMA}) {
		t.Errorf("received %v", received)
	}
}

func TestOutcomes(t *testing.T) {
	for name, c := range map[string]struct {
		request
		status, moved uint32
	}{
		"a page":             {request{0x1000, 0, 4096, ToBoard}, Done, 0xaabbccdd},
		"nothing":            {request{0x1000, 0, 0, ToBoard}, Done, 0},
		"across a page":      {request{0x1000, 0, 4097, ToBoard}, Error, 0},
		"a count that wraps": {request{0x1001, 0, 1<<32 - 1, ToBoard}, Error, 0},
		"off the board":      {request{0x1000, MemorySize - 3, 4, ToBoard}, Error, 0},
		"a bus error":        {request{0x9000, 0, 4, ToBoard}, Error, 0},
		"both directions":    {request{0x1000, 0, 4, ToBoard | ToHost}, Error, 0},
	} {
		r := newRig()
		r.bus.Store(event.ByCPU, 0x1000, bus.Word, 0xaabbccdd)
		r.begin(c.request)
		devicetest.Pass(r.clock, clock.Second)
		if status, moved := r.word(Registers+RegStatus), r.word(Memory); status != c.status || moved != c.moved || r.pin {
			t.Errorf("%s: status %d, board memory %#x, interrupt %t", name, status, moved, r.pin)
		}
	}
}

func FuzzRegisters(f *testing.F) {
	w := devicetest.Write
	f.Add(slices.Concat(w(RegCount, 64), w(RegCommand, ToHost|Interrupt), devicetest.Wait(999)))
	f.Add(slices.Concat(w(RegHostAddress, uint32(Registers)), w(RegCount, 24), w(RegCommand, ToHost), devicetest.Wait(999)))
	f.Fuzz(func(t *testing.T, script []byte) {
		r := newRig()
		devicetest.Play(t, r, 0, r.clock, script)
		devicetest.Pass(r.clock, clock.Second)
		if r.status&Busy != 0 {
			t.Error("the board stays busy")
		}
	})
}
