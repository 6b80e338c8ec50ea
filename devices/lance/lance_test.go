package lance

import (
	"bytes"
	"slices"
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
	"aviion/event"
)

// The rig's rings have two descriptors each.
const receiveRing, transmitRing = 0x100, 0x200

type rig struct {
	*LANCE
	t     *testing.T
	clock *clock.Clock
	pin   bool
}

func newRig(t *testing.T, mode uint16) *rig {
	r := &rig{t: t, clock: clock.New()}
	r.LANCE = New(bus.New(2<<12, &event.Stream{}), r.clock, func(on bool) { r.pin = on })
	r.poke(0x10, mode, 0x3231, 0x3433, 0x3635, 0, 0, 0, 0, receiveRing, 0x2000, transmitRing, 0x2000)
	r.bus.Write(event.ByKernel, 0x400, []byte("123456789"))
	r.setCSR(3, csr3BSWP)
	r.setCSR(1, 0x10)
	r.setCSR(0, csrINIT|csrINEA)
	r.wantCSR0(0x01c1, true)
	r.setCSR(0, csrIDON|csrSTRT|csrINEA)
	return r
}

func (r *rig) poke(a addr.Physical, words ...uint16) {
	for i, word := range words {
		r.bus.Store(event.ByKernel, a+addr.Physical(2*i), bus.Half, uint32(word))
	}
}

func (r *rig) setCSR(n, value uint32) {
	r.Store(4, bus.Word, n)
	r.Store(0, bus.Word, value)
}

func (r *rig) wantCSR0(value uint32, pin bool) {
	r.t.Helper()
	if got, _ := r.Load(0, bus.Word); got != value || r.pin != pin {
		r.t.Fatalf("CSR0 is %#04x and the pin %t, want %#04x and %t", got, r.pin, value, pin)
	}
}

func (r *rig) wantDescriptor(a addr.Physical, status, fourth uint32) {
	r.t.Helper()
	got1, _ := r.bus.Peek(a+2, bus.Half)
	if got3, _ := r.bus.Peek(a+6, bus.Half); got1 != status || got3 != fourth {
		r.t.Errorf("the descriptor at %v has %#04x and %#04x, want %#04x and %#04x", a, got1, got3, status, fourth)
	}
}

func length(n int16) uint16 { return uint16(-n) }

func TestWithNoCableThePollFindsAFrameAndLosesCarrier(t *testing.T) {
	r := newRig(t, 0)
	r.poke(transmitRing, 0x400, 0x8300, length(60))
	devicetest.Pass(r.clock, 39_999)
	r.wantCSR0(0x0073, false)
	devicetest.Pass(r.clock, 1)
	r.wantCSR0(0x02f3, true)
	r.wantDescriptor(transmitRing, 0x4300, 0x0800)
	r.setCSR(0, csrSTOP)
	if r.clock.Next() != clock.Never {
		t.Error("a stopped chip still polls")
	}
	r.wantCSR0(0x0004, false)
}

func TestLoopbackChainsBuffersAndAddsTheChecksum(t *testing.T) {
	r := newRig(t, modeLOOP|modeINTL)
	r.poke(transmitRing, 0x400, 0x8200, length(4), 0, 0x404, 0x8100, length(5))
	r.poke(receiveRing, 0x500, 0x8000, length(8), 0, 0x508, 0x8000, length(64))
	r.setCSR(0, csrTDMD)
	r.wantCSR0(0x06b3, false)
	r.wantDescriptor(receiveRing, 0x0200, 0)
	r.wantDescriptor(receiveRing+8, 0x0100, 13)
	// The standard check value of CRC-32 is cbf43926.
	if got := r.bus.RAM()[0x500:][:13]; !bytes.Equal(got, []byte("123456789\x26\x39\xf4\xcb")) {
		t.Errorf("received %q", got)
	}

	r.poke(transmitRing, 0x401, 0x8300, length(8), 0, 0x400, 0x8300, length(9))
	r.setCSR(0, csrTDMD|csrRINT|csrTINT) // the first is for another station, the second finds no buffer
	r.wantCSR0(0x92b3, false)
}

func TestErrorsStopTheTransmitter(t *testing.T) {
	r := newRig(t, 0)
	r.poke(transmitRing, 0x400, 0x8200, length(60))
	r.setCSR(0, csrTDMD)
	r.wantDescriptor(transmitRing, 0x4200, 0xc000)
	r.wantCSR0(0x02a3, false)

	r = newRig(t, 0)
	r.poke(transmitRing, 0, 0x83ff, length(60))
	r.setCSR(0, csrTDMD)
	if r.csr0()&(csrMERR|csrTXON|csrRXON) != csrMERR {
		t.Errorf("after a bus error CSR0 is %#04x", r.csr0())
	}
}

func FuzzRegisters(f *testing.F) {
	w := devicetest.Write
	f.Add(uint16(0x8044), []byte("\x04\x00\x83\x00\xff\xc0\x00\x00\x00\x00\x82\x00"), slices.Concat(w(0, 0x48), devicetest.Wait(99999), w(0, 4), w(0, 0x0b)))
	f.Fuzz(func(t *testing.T, mode uint16, descriptors, script []byte) {
		r := newRig(t, mode)
		r.bus.Write(event.ByKernel, transmitRing, descriptors)
		r.bus.Write(event.ByKernel, receiveRing, descriptors)
		devicetest.Play(t, r, 0, r.clock, script)
	})
}
