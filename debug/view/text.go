package view

import (
	"image"
	"image/draw"
	"math"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/gomonobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// style is a typeface at a size.
type style uint8

const (
	prose style = iota
	caption
	heading
	brand
	mono
	monoBold
	monoSmall
	monoLarge
	styles
)

// monoWidth is the width of a character of mono.
const monoWidth = 7

func (s style) typeface() (ttf []byte, size float64) {
	const monoSize = monoWidth / 0.6
	t := [...]struct {
		ttf  []byte
		size float64
	}{
		prose: {goregular.TTF, 13}, caption: {goregular.TTF, 11.5}, heading: {gomedium.TTF, 13}, brand: {gomedium.TTF, 21},
		mono: {gomono.TTF, monoSize}, monoBold: {gomonobold.TTF, monoSize}, monoSmall: {gomono.TTF, 10}, monoLarge: {gomonobold.TTF, 17},
	}[s]
	return t.ttf, t.size
}

// phases is how many places within a pixel a glyph may start at.
const phases = 4

// fonts keeps the glyphs of one scale.
type fonts [styles]struct {
	face   font.Face
	glyphs map[rune]*glyph
}

type glyph struct {
	masks   [phases]*image.Alpha
	advance float64 // in pixels
}

func newFonts(scale float64) *fonts {
	var all fonts
	for s := range styles {
		ttf, size := s.typeface()
		parsed, _ := opentype.Parse(ttf) // neither can fail with a font that is built in
		all[s].face, _ = opentype.NewFace(parsed, &opentype.FaceOptions{Size: size * scale, DPI: 72})
		all[s].glyphs = map[rune]*glyph{}
	}
	return &all
}

func (f *fonts) glyph(s style, r rune) *glyph {
	face, glyphs := f[s].face, f[s].glyphs
	if g := glyphs[r]; g != nil {
		return g
	} else if _, known := face.GlyphAdvance(r); !known {
		return f.glyph(s, '?')
	}
	g := &glyph{}
	for phase := range phases {
		bounds, mask, at, advance, _ := face.Glyph(fixed.Point26_6{X: fixed.Int26_6(phase * 64 / phases)}, r)
		g.masks[phase], g.advance = image.NewAlpha(bounds), float64(advance)/64
		draw.Draw(g.masks[phase], bounds, mask, at, draw.Src)
		// Light strokes on a dark background look thin unless their edges are
		// brightened.
		for i, cover := range g.masks[phase].Pix {
			g.masks[phase].Pix[i] = uint8(255 * math.Pow(float64(cover)/255, 0.75))
		}
	}
	glyphs[r] = g
	return g
}

// text draws from x on the baseline y, and returns where it ends.
func (c *canvas) text(x, y float64, s style, ink colour, text string) float64 {
	pen, baseline := float64(c.pixel(x)), c.pixel(y)
	for _, r := range text {
		g, at := c.fonts.glyph(s, r), int(pen*phases+0.5)
		mask := g.masks[at%phases]
		for i, cover := range mask.Pix {
			if cover != 0 {
				c.blend(at/phases+mask.Rect.Min.X+i%mask.Stride, baseline+mask.Rect.Min.Y+i/mask.Stride, ink, uint32(cover))
			}
		}
		pen += g.advance
	}
	return pen / c.scale
}

// monospaced is text for a style whose characters must keep to their columns, at any scale.
func (c *canvas) monospaced(x, y float64, s style, ink colour, text string) {
	for i, r := range []rune(text) {
		if r != ' ' {
			c.text(x+float64(i)*monoWidth, y, s, ink, string(r))
		}
	}
}

func (c *canvas) width(s style, text string) (w float64) {
	for _, r := range text {
		w += c.fonts.glyph(s, r).advance
	}
	return w / c.scale
}

// textBefore draws up to x, and returns where it starts.
func (c *canvas) textBefore(x, y float64, s style, ink colour, text string) float64 {
	x -= c.width(s, text)
	c.text(x, y, s, ink, text)
	return x
}

func (c *canvas) textIn(b box, s style, ink colour, text string) {
	_, size := s.typeface()
	c.text(b.centre().x-c.width(s, text)/2, b.centre().y+size*0.37, s, ink, text)
}

// fit cuts text short if it is wider than w.
func (c *canvas) fit(s style, text string, w float64) string {
	if c.width(s, text) <= w {
		return text
	}
	w -= c.width(s, "…")
	for i, r := range text {
		w -= c.width(s, string(r))
		if w < 0 {
			return text[:i] + "…"
		}
	}
	return text
}

// paragraph draws as much of some prose as a box holds.
func (c *canvas) paragraph(b box, ink colour, text string) {
	const leading = 17
	words := strings.Fields(text)
	for y := b.y + leading; len(words) > 0; y += leading {
		n := 1
		for n < len(words) && (y+leading > b.bottom() || c.width(prose, strings.Join(words[:n+1], " ")) <= b.w) {
			n++
		}
		c.text(b.x, y-4, prose, ink, c.fit(prose, strings.Join(words[:n], " "), b.w))
		words = words[n:]
	}
}
