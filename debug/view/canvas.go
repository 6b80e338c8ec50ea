package view

import (
	"image"
	"image/draw"
	"math"
)

// box is a rectangle, in the units of the layout.
type box struct{ x, y, w, h float64 }

type point struct{ x, y float64 }

func (b box) right() float64  { return b.x + b.w }
func (b box) bottom() float64 { return b.y + b.h }
func (b box) centre() point   { return point{b.x + b.w/2, b.y + b.h/2} }

func (b box) inset(d float64) box { return box{b.x + d, b.y + d, b.w - 2*d, b.h - 2*d} }

func (b box) has(p point) bool {
	return p.x >= b.x && p.x < b.right() && p.y >= b.y && p.y < b.bottom()
}

// canvas draws at any number of pixels to the unit. Straight edges fall on whole pixels.
type canvas struct {
	*image.RGBA
	scale float64
	fonts *fonts
}

func (c *canvas) pixel(v float64) int { return int(math.Round(v * c.scale)) }

func (c *canvas) pixels(b box) image.Rectangle {
	return image.Rect(c.pixel(b.x), c.pixel(b.y), c.pixel(b.right()), c.pixel(b.bottom()))
}

func (c *canvas) fill(b box, ink colour) { c.fillPixels(c.pixels(b), ink) }

func (c *canvas) fillPixels(r image.Rectangle, ink colour) {
	if r.Dx()*r.Dy() == 1 {
		c.SetRGBA(r.Min.X, r.Min.Y, ink.rgba())
		return
	}
	draw.Draw(c.RGBA, r, image.NewUniform(ink.rgba()), image.Point{}, draw.Src)
}

// blend blends a colour into one pixel, with a coverage from 0 to 255.
func (c *canvas) blend(x, y int, ink colour, cover uint32) {
	if cover == 0 || !image.Pt(x, y).In(c.Rect) {
		return
	}
	p := c.Pix[c.PixOffset(x, y):][:3]
	for i, old := range p {
		p[i] = uint8((uint32(ink>>(16-8*i)&0xff)*cover + uint32(old)*(255-cover)) / 255)
	}
}

// shade draws an anti-aliased shape within r. depth returns the signed distance
// of a point inside the shape's edge.
func (c *canvas) shade(r image.Rectangle, ink colour, depth func(x, y float64) float64) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			c.blend(x, y, ink, uint32(255*min(max(depth(float64(x)+0.5, float64(y)+0.5)+0.5, 0), 1)))
		}
	}
}

// round fills a box with round corners.
func (c *canvas) round(b box, radius float64, ink colour) {
	r := c.pixels(b)
	n := min(c.pixel(radius), r.Dx()/2, r.Dy()/2)
	in := r.Inset(n)
	c.fillPixels(image.Rect(r.Min.X, in.Min.Y, r.Max.X, in.Max.Y), ink)
	for _, y := range [][2]int{{r.Min.Y, in.Min.Y}, {r.Max.Y, in.Max.Y}} {
		c.fillPixels(image.Rect(in.Min.X, y[0], in.Max.X, y[1]), ink)
		for _, x := range [][2]int{{r.Min.X, in.Min.X}, {r.Max.X, in.Max.X}} {
			c.shade(image.Rect(x[0], y[0], x[1], y[1]), ink, func(px, py float64) float64 {
				return float64(n) - math.Hypot(px-float64(x[1]), py-float64(y[1]))
			})
		}
	}
}

// card draws a rounded box with a border.
func (c *canvas) card(b box, radius float64, ink, edge colour) {
	c.round(b, radius, edge)
	c.round(b.inset(c.snap(1)), radius-1, ink)
}

// snap rounds a thickness to whole pixels, so that it is the same everywhere.
func (c *canvas) snap(v float64) float64 { return float64(max(c.pixel(v), 1)) / c.scale }

func (c *canvas) outline(b box, thickness float64, ink colour) {
	t := c.snap(thickness)
	for _, side := range []box{{b.x, b.y, b.w, t}, {b.x, b.bottom() - t, b.w, t}, {b.x, b.y, t, b.h}, {b.right() - t, b.y, t, b.h}} {
		c.fill(side, ink)
	}
}

func (c *canvas) dot(at point, radius float64, ink colour) {
	c.shade(c.pixels(box{at.x, at.y, 0, 0}.inset(-radius-2)), ink, func(x, y float64) float64 {
		return radius*c.scale - math.Hypot(x-at.x*c.scale, y-at.y*c.scale)
	})
}

// arrow joins points with horizontal and vertical lines, and ends in an
// arrowhead.
func (c *canvas) arrow(ink colour, path ...point) {
	const head = 7
	tip, from := path[len(path)-1], path[len(path)-2]
	length := math.Hypot(tip.x-from.x, tip.y-from.y)
	dx, dy, t := (tip.x-from.x)/length, (tip.y-from.y)/length, c.snap(1.6)
	path[len(path)-1] = point{tip.x - dx*head, tip.y - dy*head}
	for i, to := range path[1:] {
		from := path[i]
		c.fill(box{min(from.x, to.x), min(from.y, to.y), math.Abs(to.x - from.x), math.Abs(to.y - from.y)}.inset(-t/2), ink)
	}
	c.shade(c.pixels(box{tip.x, tip.y, 0, 0}.inset(-head-2)), ink, func(x, y float64) float64 {
		x, y = tip.x*c.scale-x, tip.y*c.scale-y
		back, aside := x*dx+y*dy, math.Abs(x*dy-y*dx)
		return min(head*c.scale-back, back*0.6-aside)
	})
}
