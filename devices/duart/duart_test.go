package duart

import (
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
)

// characterAt9600 is ten bits.
const characterAt9600 = clock.Second / 960

type cable struct{ in, out []byte }

func (c *cable) Send(b byte) { c.out = append(c.out, b) }

func (c *cable) Receive() (byte, bool) {
	if len(c.in) == 0 {
		return 0, false
	}
	b := c.in[0]
	c.in = c.in[1:]
	return b, true
}

type rig struct {
	*DUART
	t     *testing.T
	clock *clock.Clock
	a, b  cable
	pin   bool
}

func newRig(t *testing.T, instant bool) *rig {
	r := &rig{t: t, clock: clock.New()}
	r.DUART = New(Config{Clock: r.clock, A: &r.a, B: &r.b, Instant: instant, Interrupt: func(on bool) { r.pin = on }})
	return r
}

func (r *rig) pass(span clock.Ticks) { devicetest.Pass(r.clock, span) }

func (r *rig) write(n uint32, values ...uint8) {
	for _, value := range values {
		r.Store(4*n, bus.Word, uint32(value))
	}
}

func (r *rig) read(n uint32) uint8 {
	value, _ := r.Load(4*n, bus.Word)
	return uint8(value)
}

func (r *rig) want(n uint32, want uint8) {
	r.t.Helper()
	if got := r.read(n); got != want {
		r.t.Fatalf("register %d reads %#02x, want %#02x", n, got, want)
	}
}

func (r *rig) wantPin(want bool) {
	r.t.Helper()
	if r.pin != want {
		r.t.Fatalf("the interrupt line is %t", r.pin)
	}
}

func TestModePointer(t *testing.T) {
	r := newRig(t, false)
	r.write(regMR, 0x12, 0x01, 0x0f)
	r.want(regMR, 0x0f)
	r.write(regCR, 0x10)
	r.want(regMR, 0x12)
	r.want(regMR, 0x0f)
}

func TestTransmitterIsDoubleBuffered(t *testing.T) {
	r := newRig(t, false)
	r.write(8+regRHRTHR, 'x') // disabled
	r.write(8+regCR, 0x04)
	r.write(regISRIMR, 0x10)
	r.want(8+regSRCSR, 0x0c)
	r.write(8+regRHRTHR, 'a')
	r.want(8+regSRCSR, 0x04)
	r.write(8+regRHRTHR, 'b', 'y')
	r.pass(characterAt9600 - 1)
	r.wantPin(false)
	r.pass(1)
	r.wantPin(true)
	r.want(8+regSRCSR, 0x04)
	r.pass(characterAt9600)
	r.want(8+regSRCSR, 0x0c)
	if string(r.b.out) != "ab" || len(r.a.out) != 0 {
		t.Errorf("B sent %q and A %q", r.b.out, r.a.out)
	}
}

func TestInstantTransmitterAndShortCharacters(t *testing.T) {
	r := newRig(t, true)
	r.write(regMR, 0x12)
	r.write(regCR, 0x04)
	r.write(regRHRTHR, 'a', 'b', 'c'|0x80)
	r.Store(4*regRHRTHR, bus.Byte, 'x') // not the chip's byte
	r.want(regSRCSR, 0x0c)
	if string(r.a.out) != "abc" {
		t.Errorf("sent %q", r.a.out)
	}
}

func TestReceiverLosesNothing(t *testing.T) {
	r := newRig(t, false)
	r.a.in = []byte("typed ahead")
	r.write(regCR, 0x01)
	r.pass(clock.Second)
	r.want(regSRCSR, 0x03)
	r.write(regCR, 0x20)
	r.want(regSRCSR, 0)
	r.write(regCR, 0x01)
	var got []byte
	for r.pass(characterAt9600); r.read(regSRCSR)&srRxRDY != 0; r.pass(characterAt9600) {
		got = append(got, r.read(regRHRTHR))
	}
	if string(got) != "typed ahead" || !r.Listening() || r.clock.Next() != clock.Never {
		t.Fatalf("received %q; listening %t; next timer %d", got, r.Listening(), r.clock.Next())
	}
	r.a.in = []byte("!")
	r.write(regISRIMR, 0x02)
	r.Poll()
	r.wantPin(true)
	r.want(regRHRTHR, '!')
	r.wantPin(false)
}

func TestInterruptOnFullFIFO(t *testing.T) {
	r := newRig(t, false)
	r.a.in = []byte("abc")
	r.write(regMR, 0x53)
	r.write(regCR, 0x01)
	r.pass(2 * characterAt9600)
	r.want(regISRIMR, 0)
	r.pass(characterAt9600)
	r.want(regISRIMR, 0x02)
}

func TestLocalLoopOverrunAndBreak(t *testing.T) {
	r := newRig(t, true)
	r.write(regMR, 0x13, 0x87)
	r.write(regCR, 0x05)
	r.write(regRHRTHR, '1', '2', '3', '4', '5')
	r.want(regSRCSR, 0x1f)
	for _, c := range []byte("1235") {
		r.want(regRHRTHR, c)
	}
	r.write(regCR, 0x40, 0x60)
	r.want(regSRCSR, 0x8d)
	r.want(regISRIMR, 0x07)
	r.want(regRHRTHR, 0)
	r.write(regCR, 0x50)
	r.want(regISRIMR, 0x01)
	if len(r.a.out) != 0 {
		t.Errorf("%q left the chip", r.a.out)
	}
}

func TestEchoAndRemoteLoop(t *testing.T) {
	for mr2, status := range map[uint8]uint8{0x47: 0x01, 0xc7: 0} {
		r := newRig(t, false)
		r.a.in = []byte("hi")
		r.write(regMR, 0x13, mr2)
		r.write(regCR, 0x05)
		r.pass(clock.Second)
		r.want(regSRCSR, status)
		if string(r.a.out) != "hi" {
			t.Errorf("MR2 %#x echoed %q", mr2, r.a.out)
		}
	}
}

func TestTimerTicksWithoutDrift(t *testing.T) {
	r := newRig(t, false)
	r.write(regCTU, 0x48) // 3686400 / (2 × 0x4800) = 100 Hz
	r.write(regIPCRACR, 0x60)
	r.write(regISRIMR, 0x08)
	r.read(regStartSet)
	for range 100 {
		r.pass(clock.Second/100 - 1)
		r.wantPin(false)
		r.pass(1)
		r.wantPin(true)
		r.read(regStopReset)
	}
}

func TestCounterPassesZeroAndStops(t *testing.T) {
	r := newRig(t, false)
	r.write(regIPCRACR, 0x30) // 230400 Hz
	r.write(regCTU, 0x09)     // 10 ms
	r.read(regStartSet)
	r.pass(clock.Second / 200)
	r.want(regCTU, 0x04)
	r.want(regCTL, 0x80)
	r.want(regISRIMR, 0)
	r.pass(clock.Second / 100)
	r.want(regISRIMR, 0x08)
	r.read(regStopReset)
	r.pass(clock.Second)
	r.want(regISRIMR, 0)
	r.want(regCTU, 0xfb)
}

func TestInputAndOutputPorts(t *testing.T) {
	r := newRig(t, false)
	r.write(regIPCRACR, 0x04)
	r.SetInputs(0x21)
	r.want(regISRIMR, 0)
	r.SetInputs(0x25)
	r.want(regISRIMR, 0x80)
	r.want(regIPOPCR, 0xe5)
	r.want(regIPCRACR, 0x55)
	r.want(regIPCRACR, 0x05)
	r.want(regISRIMR, 0)
	r.write(regStartSet, 0x0c)
	r.write(regStopReset, 0x04)
	r.write(8+regCR, 0x80)
	if r.Outputs() != 0xf5 {
		t.Errorf("the output pins are %#x", r.Outputs())
	}
}

func FuzzRegisters(f *testing.F) {
	w := devicetest.Write
	f.Add(slices.Concat(w(8, 5), w(12, 'a'), w(12, 'b'), devicetest.Wait(99999), w(8, 0x30)))
	f.Add(slices.Concat(w(0, 0x13), w(0, 0x87), w(4, 0xdd), w(28, 2), w(16, 0x60), w(8, 0x65), w(12, 1), devicetest.Wait(9999)))
	f.Fuzz(func(t *testing.T, script []byte) {
		r := newRig(t, len(script)%2 == 1)
		r.a.in = slices.Clone(script)
		devicetest.Play(t, r, 0, r.clock, script)
		r.wantPin(r.isr()&r.imr != 0)
	})
}
