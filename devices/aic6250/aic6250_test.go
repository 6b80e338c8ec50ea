package aic6250

import (
	"bytes"
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
	"aviion/devices/scsi"
)

// rig is a chip with a disk at ID 2. It is the chip's channel too.
type rig struct {
	*Chip
	t      *testing.T
	pin    bool
	medium *devicetest.Medium
	room   int
	memory bytes.Buffer
}

func (r *rig) Room(bool) int { return r.room }

func (r *rig) Move(data []byte, toMemory bool) {
	r.room -= len(data)
	if toMemory {
		r.memory.Write(data)
	} else {
		copy(data, r.memory.Next(len(data)))
	}
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, medium: devicetest.NewMedium(8 << 10)}
	r.Chip = New(Config{Cable: scsi.NewBus([scsi.IDs]scsi.Drive{2: {Medium: r.medium}}), Memory: r, Interrupt: func(on bool) { r.pin = on }})
	r.set(7, 7)
	r.command(0, 0, 0, 0, 0, 0)
	r.finish(2) // the news of the reset
	return r
}

func (r *rig) set(n uint32, value uint8) { r.Store(4*n, bus.Word, uint32(value)) }

func (r *rig) get(n uint32) uint8 {
	value, _ := r.Load(4*n, bus.Word)
	return uint8(value)
}

func (r *rig) want(n uint32, mask, value uint8, pin bool) {
	r.t.Helper()
	if got := r.get(n) & mask; got != value || r.pin != pin {
		r.t.Fatalf("register %d has %#x and the pin is %t, want %#x and %t", n, got, r.pin, value, pin)
	}
}

// manual is a handshake by a driver that writes back what it read, BSY and all.
func (r *rig) manual(out uint8) (in uint8) {
	r.t.Helper()
	r.set(10, out)
	in = r.get(10)
	r.set(9, r.get(9)|2)
	if r.get(9)&3 != 1 {
		r.t.Fatal("REQ did not fall as ACK rose")
	}
	r.set(9, r.get(9)&^2)
	return in
}

func (r *rig) command(cdb ...uint8) {
	r.set(10, 0x84)
	r.set(3, 0x40)
	r.set(3, 0)
	for _, b := range cdb {
		r.manual(b)
	}
}

func (r *rig) finish(status uint8) {
	r.t.Helper()
	if phase, got := r.get(9)>>5, r.manual(0); phase != 6 || got != status {
		r.t.Fatalf("phase %d and status %d, want 6 and %d", phase, got, status)
	}
	r.manual(0)
	r.set(9, 0)
}

func (r *rig) startDMA(phase scsi.Phase, count uint16, control uint8) {
	r.set(9, uint8(phase)<<5)
	r.set(0, uint8(count))
	r.set(1, uint8(count>>8))
	r.set(3, 0x08)
	r.set(5, control)
}

func TestSelection(t *testing.T) {
	r := newRig(t)
	r.set(10, 0x81)
	r.set(3, 0x5f)
	r.want(8, 0x1f, 0x04, true) // nobody is there, and SEL stays out
	r.set(3, 0)
	r.want(9, 0xff, 0, false)
	r.set(10, 0x84)
	r.set(3, 0x5f)
	r.want(8, 0x1f, 0x08, true)
	r.set(3, 0)
	r.set(3, 0x5f) // a handler puts back the mask, start bit and all
	r.want(8, 0x1f, 0, false)
	r.want(9, 0xff, 0x86, false)
}

func TestBusFreeWaitsForOurOwnBSY(t *testing.T) {
	r := newRig(t)
	r.command(0, 0, 0, 0, 0, 0)
	r.set(6, 0)
	r.set(6, 0x04)
	r.set(3, 0x10)
	r.manual(0)
	r.manual(0)
	r.want(9, 0xff, 0x04, false)
	r.set(9, 0)
	r.want(7, 0x10, 0x10, true)
	r.set(6, 0)
	r.want(7, 0x10, 0, false)
}

func TestResets(t *testing.T) {
	r := newRig(t)
	r.command(0x08, 0, 0, 0, 1, 0)
	r.set(8, 0x02)
	r.set(8, 0)
	r.want(7, 0x84, 0x80, false)
	r.set(8, 0x01)
	r.set(8, 0)
	r.want(7, 0x84, 0, false)
}

func TestABusResetClearsTheModesInControl0(t *testing.T) {
	r := newRig(t)
	r.set(13, 0x0f)
	r.set(7, 0x3f) // target mode, port A as output, differential, ID 7
	r.want(13, 0xff, 0xf0, false)
	r.set(8, 0x02)
	r.want(13, 0xff, 0xff, false)
	if r.control0 != 7 {
		t.Errorf("control 0 is %#02x, want only the ID", r.control0)
	}
}

func TestAutomaticATNAndPIO(t *testing.T) {
	r := newRig(t)
	r.set(10, 0x84)
	r.set(3, 0x60)
	r.want(9, 0xff, 0xb6, false)
	automatic := func(phase scsi.Phase, out uint8) {
		r.set(3, 0)
		r.set(3, 0x08)
		r.set(9, uint8(phase)<<5)
		r.set(10, out)
		r.set(8, 0x80)
	}
	automatic(scsi.MessageOut, 0x80)
	for _, b := range []uint8{0x08, 0, 0, 1, 1, 0} {
		automatic(scsi.Command, b)
	}
	automatic(scsi.Status, 0)
	r.want(7, 0x20, 0x20, false) // the wrong phase, so it waits
	r.set(9, uint8(scsi.DataIn)<<5)
	r.want(15, 0xff, 512%251, true)
}

func TestDMAWaitsForItsChannel(t *testing.T) {
	r := newRig(t)
	r.command(0x08, 0, 0, 1, 2, 0)
	r.room = 600
	r.startDMA(scsi.DataIn, 1024, 1)
	r.want(0, 0xff, 424&0xff, false)
	r.room = 600
	r.Resume()
	r.want(7, 0x01, 0x01, true)
	r.finish(0)

	r.command(0x0a, 0, 0, 8, 2, 0)
	r.room = 2000
	r.startDMA(scsi.DataOut, 1100, 3) // too many: the target's change of phase stops it
	r.want(0, 0xff, 76, false)
	r.finish(0)
	if !bytes.Equal(r.medium.Bytes[4096:][:1024], r.medium.Bytes[512:][:1024]) {
		t.Error("the blocks did not come back as they went")
	}
}

func TestMemoryCycle(t *testing.T) {
	r := newRig(t)
	r.set(8, 0x40)
	r.set(12, 'a')
	r.set(14, 'b')
	r.set(7, 0xc7)
	r.want(8, 0x80, 0, false)
	r.room = 2
	r.Resume()
	if r.memory.String() != "ab" || r.get(8)&0x80 == 0 {
		t.Errorf("memory got %q", r.memory.String())
	}
}

func FuzzRegisters(f *testing.F) {
	w := devicetest.Write
	f.Add(slices.Concat(w(40, 0x84), w(12, 0x7f), w(36, 0xa0), w(0, 200), w(20, 7), w(36, 0x90), w(32, 0x80), w(28, 0xc7), w(32, 2)))
	f.Add(slices.Concat(w(40, 0x84), w(12, 0x48), w(36, 0x80), w(4, 9), w(20, 3), w(36, 0x40), w(20, 1), w(36, 0xc2)))
	f.Fuzz(func(t *testing.T, script []byte) {
		r := newRig(t)
		r.room = 5000
		r.memory.Write(slices.Concat([]byte{0x08, 0, 0, 1, 2, 0}, script))
		devicetest.Play(t, r, 0, clock.New(), script)
	})
}
