package lance

import (
	"bytes"
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
	"aviion/event"
)

type cable struct{ sent, arrived [][]byte }

func (c *cable) Send(frame []byte) { c.sent = append(c.sent, slices.Clone(frame)) }

func (c *cable) Receive() (frame []byte) {
	if len(c.arrived) > 0 {
		frame, c.arrived = c.arrived[0], c.arrived[1:]
	}
	return frame
}

// high is beyond the reach of an Am7990.
const high = 0x0100_0000

// newILACCRig is like newRig, with a cable, and with its rings above 16 MiB.
func newILACCRig(t *testing.T, mode uint16) (*rig, *cable) {
	r, c := &rig{t: t, clock: clock.New()}, &cable{}
	r.LANCE = NewILACC(bus.New(high+2<<12, &event.Stream{}), r.clock, func(on bool) { r.pin = on })
	r.Connect(c)
	r.poke(high+0x10, 0x1010, mode, 0x3433, 0x3231, 0, 0x3635, 0, 0, 0, 0, high>>16, receiveRing, high>>16, transmitRing)
	r.bus.Write(event.ByKernel, high+0x400, []byte("123456789"))
	r.setCSR(3, csr3BSWP)
	r.setCSR(1, 0x10)
	r.setCSR(2, high>>16)
	r.setCSR(0, csrINIT|csrSTRT|csrINEA)
	r.setCSR(0, csrIDON|csrINEA)
	return r, c
}

func (r *rig) wantWords(a uint32, want ...uint32) {
	r.t.Helper()
	for i, word := range want {
		if got, _ := bus.Memory(r.bus.RAM()).Peek(a+4*uint32(i), bus.Word); got != word {
			r.t.Errorf("the word at %#x is %#08x, want %#08x", a+4*uint32(i), got, word)
		}
	}
}

func TestFramesWaitInTheCableForABuffer(t *testing.T) {
	r, c := newRig(t, 0), &cable{arrived: [][]byte{[]byte("other!"), []byte("123456 first"), make([]byte, 2000), []byte("\xff\xff\xff\xff\xff\xff second")}}
	r.Connect(c)
	r.poke(receiveRing, 0x500, 0x8000, length(100))
	r.poke(transmitRing, 0x400, 0x8300, length(9))
	devicetest.Pass(r.clock, 9*pollInterval)
	r.wantCSR0(0x06f3, true)
	r.wantDescriptor(transmitRing, 0x0300, 0)
	r.wantDescriptor(receiveRing, 0x0300, 64) // padded, and with a checksum
	if len(c.sent) != 1 || string(c.sent[0]) != "123456789" || len(c.arrived) != 2 {
		t.Errorf("sent %q, with %d frames waiting", c.sent, len(c.arrived))
	}
	r.poke(receiveRing+8, 0x600, 0x8000, length(100))
	devicetest.Pass(r.clock, pollInterval)
	if !bytes.HasPrefix(r.bus.RAM()[0x506:], []byte(" first\x00")) || !bytes.HasPrefix(r.bus.RAM()[0x606:], []byte(" second\x00")) {
		t.Errorf("received %q and %q", r.bus.RAM()[0x500:][:16], r.bus.RAM()[0x600:][:16])
	}
}

func TestTheILACCHasWideDescriptors(t *testing.T) {
	r, c := newILACCRig(t, 0)
	c.arrived = [][]byte{[]byte("123456 in")}
	r.poke(high+receiveRing, high>>16, 0x500, 0x8000, length(100))
	r.poke(high+transmitRing, high>>16, 0x400, 0x8200, length(4), 0, 0, 0, 0, high>>16, 0x404, 0x8100, length(5))
	devicetest.Pass(r.clock, pollInterval)
	r.wantWords(high+receiveRing, high+0x500, 0x0300ff9c, 64)
	r.wantWords(high+transmitRing+16, high+0x404, 0x0100fffb, 0)
	if len(c.sent) != 1 || string(c.sent[0]) != "123456789" || !bytes.HasPrefix(r.bus.RAM()[high+0x500:], []byte("123456 in")) {
		t.Errorf("sent %q, and received %q", c.sent, r.bus.RAM()[high+0x500:][:9])
	}

	r.setCSR(3, csr3BSWP|csrRINT|csrTINT)
	r.setCSR(0, csrINEA)
	r.wantCSR0(0x06f3, true) // the start of a transmission interrupts too
	r.setCSR(4, csr4TXSTRTM)
	r.setCSR(0, csrINEA)
	r.wantCSR0(0x0673, false)
}

func TestTheAddressRegistersKeepEveryBit(t *testing.T) {
	r := newRig(t, 0)
	r.setCSR(0, csrSTOP)
	for n, value := range map[uint32]uint32{1: 0x0011, 2: 0xff00} {
		r.setCSR(n, value)
		if got, _ := r.Load(0, bus.Word); got != value {
			t.Errorf("CSR%d is %#04x, want %#04x", n, got, value)
		}
	}
	r.setCSR(0, csrINIT) // which ignores those bits
	r.wantCSR0(0x0181, false)
	if string(r.station[:]) != "123456" {
		t.Errorf("the station is %q", r.station)
	}
}

func FuzzILACC(f *testing.F) {
	w := devicetest.Write
	f.Add(uint16(0x8004), []byte("\x01\x00\x04\x00\x83\x00\xff\xc0"), slices.Concat(devicetest.Wait(99999), w(4, 4), w(0, 0xc), w(4, 0), w(0, 4), w(0, 0x0b)))
	f.Fuzz(func(t *testing.T, mode uint16, descriptors, script []byte) {
		r, c := newILACCRig(t, mode)
		c.arrived = [][]byte{descriptors, script}
		r.bus.Write(event.ByKernel, high+transmitRing, descriptors)
		r.bus.Write(event.ByKernel, high+receiveRing, descriptors)
		devicetest.Play(t, r, 0, r.clock, script)
	})
}
