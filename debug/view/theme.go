package view

import (
	"image/color"

	"aviion/debug"
)

// colour is 0xRRGGBB.
type colour uint32

// The hues are Okabe and Ito's, which remain distinct in the common kinds of
// colour blindness. Everything except a frame's use is also shown by a shape or
// a word.
const (
	backdrop colour = 0x0c1016
	surface  colour = 0x151b24
	well     colour = 0x0e131a
	raised   colour = 0x212a37
	rule     colour = 0x2d3848
	faint    colour = 0x8491a6
	muted    colour = 0xa6b2c4
	plain    colour = 0xd3dbe6
	bright   colour = 0xffffff

	yellow    colour = 0xf0e442
	orange    colour = 0xe69f00
	sky       colour = 0x56b4e9
	green     colour = 0x10b386
	pink      colour = 0xcc79a7
	vermilion colour = 0xf2703a
	// modified is darker than any of those, so that it differs from them in lightness too.
	modified colour = 0xc4162a
)

func (c colour) rgba() color.RGBA { return color.RGBA{uint8(c >> 16), uint8(c >> 8), uint8(c), 0xff} }

// over returns c laid on another colour, with an opacity from 0 to 1.
func (c colour) over(under colour, opacity float64) (mixed colour) {
	for shift := 0; shift < 24; shift += 8 {
		mixed |= colour(float64(c>>shift&0xff)*opacity+float64(under>>shift&0xff)*(1-opacity)+0.5) << shift
	}
	return mixed
}

func useColour(u debug.Use) colour {
	return [...]colour{
		debug.Free: raised, debug.Unmapped: raised, debug.NotRAM: muted, debug.SegmentTable: yellow, debug.PageTable: orange,
		debug.Anonymous: sky, debug.Mapped: sky, debug.File: green, debug.KernelHeap: pink,
	}[u]
}

func isTable(u debug.Use) bool { return u == debug.SegmentTable || u == debug.PageTable }

func isEmpty(u debug.Use) bool { return u == debug.Free || u == debug.Unmapped }

// frameColour is darker for a page that is clean, which shows even in a cell that is too small for marks.
func frameColour(f debug.FrameState) colour {
	if f.Modified || isTable(f.Use) || isEmpty(f.Use) {
		return useColour(f.Use)
	}
	return useColour(f.Use).over(surface, 0.62)
}

func ansiColours() [16]colour {
	return [...]colour{
		raised, vermilion, green, orange, 0x4f8fe6, pink, sky, plain,
		faint, 0xff9a70, 0x4fdcb2, yellow, 0x86b6ff, 0xeba6cd, 0x92d6fc, bright,
	}
}
