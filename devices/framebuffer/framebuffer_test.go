package framebuffer

import (
	"image"
	"image/color"
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
)

func TestImageFollowsPixelsAndPalette(t *testing.T) {
	d := New()
	before := d.Image()
	d.Store(2*Width+4, bus.Word, 0xe01c03ff)
	d.Store(Width*Height-1, bus.Byte, 7)
	d.Store(Palette+4*7, bus.Word, 0xff102030)
	d.Store(Palette+4*7+2, bus.Byte, 0x99)
	for at, want := range map[image.Point]color.RGBA{
		{0, 0}: {0, 0, 0, 255}, {4, 2}: {255, 0, 0, 255}, {5, 2}: {0, 255, 0, 255},
		{6, 2}: {0, 0, 255, 255}, {7, 2}: {255, 255, 255, 255}, {639, 479}: {0x10, 0x99, 0x30, 255},
	} {
		if got := d.Image().At(at.X, at.Y); got != want {
			t.Errorf("%v is %v, want %v", at, got, want)
		}
	}
	if before.At(4, 2) != (color.RGBA{A: 255}) {
		t.Error("an image changed after it was taken")
	}
}

func TestRegistersAreReadOnly(t *testing.T) {
	d := New()
	for offset, want := range map[uint32]uint32{regID: id, regWidth: 640, regHeight: 480, Size - 4: 0} {
		d.Store(offset, bus.Word, 1)
		if got, ok := d.Load(offset, bus.Word); got != want || !ok {
			t.Errorf("offset %#x reads %#x, %t", offset, got, ok)
		}
	}
}

func FuzzRegisters(f *testing.F) {
	f.Add(slices.Concat(devicetest.Write(0x7c, 1<<32-1), devicetest.Write(0x80, 1<<32-1)))
	f.Fuzz(func(t *testing.T, script []byte) {
		d := New()
		for _, edge := range []uint32{Palette, regID} {
			devicetest.Play(t, d, edge-0x80, clock.New(), script)
		}
	})
}
