// Package framebuffer is a colour display of our own design: a byte a pixel, row
// by row from the top left, and then one page with the palette and three
// read-only registers.
package framebuffer

import (
	"image"
	"image/color"

	"aviion/addr"
	"aviion/bus"
	"aviion/devices/internal/cardram"
)

// The screen, and where it is on the bus.
const (
	Width  = 640
	Height = 480

	Base addr.Physical = 0x80000000
	Size               = Palette + addr.PageSize
)

// The offsets of what follows the pixels.
const (
	Palette   = Width * Height // 256 words of 0x00RRGGBB
	regID     = Palette + 4*colours
	regWidth  = regID + 4
	regHeight = regWidth + 4
)

// id is what regID reads: "FB08".
const id = 0x46423038

const colours = 256

// Display is one frame buffer. It is a bus.Device.
type Display struct {
	pixels  cardram.RAM     `state:"pixels"`
	palette [colours]uint32 `state:"palette"`
}

// New returns a black screen, with a palette that reads a pixel as RRRGGGBB.
func New() *Display {
	d := &Display{pixels: cardram.New(Width * Height)}
	for i := range uint32(colours) {
		d.palette[i] = i>>5*255/7<<16 | i>>2&7*255/7<<8 | i&3*255/3
	}
	return d
}

// Image returns a copy of what the screen shows.
func (d *Display) Image() image.Image {
	palette := make(color.Palette, colours)
	for i, rgb := range d.palette {
		palette[i] = color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff}
	}
	return &image.Paletted{Pix: d.pixels.Copy(0, Width*Height), Stride: Width, Rect: image.Rect(0, 0, Width, Height), Palette: palette}
}

// Load implements bus.Device.
func (d *Display) Load(offset uint32, size bus.Size) (uint32, bool) { return d.Peek(offset, size) }

// Peek implements bus.Device. The rest of the last page reads as zero.
func (d *Display) Peek(offset uint32, size bus.Size) (uint32, bool) {
	var word uint32
	switch {
	case offset < Palette:
		return d.pixels.Peek(offset, size)
	case offset < regID:
		word = d.palette[(offset-Palette)/4]
	case offset < regHeight+4:
		word = [...]uint32{id, Width, Height}[(offset-regID)/4]
	}
	return bus.Lane(word, offset, size), true
}

// Store implements bus.Device.
func (d *Display) Store(offset uint32, size bus.Size, value uint32) bool {
	if offset < Palette {
		return d.pixels.Store(offset, size, value)
	}
	if offset < regID {
		entry := &d.palette[(offset-Palette)/4]
		*entry = bus.Merge(*entry, offset, size, value) & 0xffffff
	}
	return true
}
