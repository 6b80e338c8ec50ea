package m88k

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k/isa"
)

const pageWords = addr.PageSize / 4

// page has an op for each word, plus a sentinel that is never decoded.
type page [pageWords + 1]op

// at returns the op at an address's offset.
func (p *page) at(a uint32) *op { return &p[a/4%pageWords] }

// decodeCache keeps ops by physical page, so they outlive any change of mapping.
// Each word is decoded when it first runs. A write over a decoded word drops
// its whole page; data that merely shares the page does not.
type decodeCache struct {
	pages  []*page // by frame of RAM
	free   []*page
	single page // holds the one op that step hands to interpret
	bus    *bus.Bus
	// dropped, if not nil, is called for each page that is dropped.
	dropped func(addr.Frame)
}

func (d *decodeCache) attach(b *bus.Bus) {
	d.bus, d.pages = b, make([]*page, len(b.RAM())/addr.PageSize)
	b.BeforeWrite(bus.Decoded, func(a addr.Physical, n uint32) {
		p := d.pages[a.Frame()]
		if p == nil { // the guard is another processor's
			return
		}
		for _, o := range p[a.Offset()/4 : (a.Offset()+n+3)/4] {
			if o.kind != opUndecoded {
				d.drop(a.Frame())
				return
			}
		}
	})
}

func (d *decodeCache) drop(f addr.Frame) {
	if p := d.pages[f]; p != nil {
		*p = page{}
		d.pages[f], d.free = nil, append(d.free, p)
		d.bus.ReleaseDecoded(f)
		if d.dropped != nil {
			d.dropped(f)
		}
	}
}

func (d *decodeCache) dropAll() {
	for f := range d.pages {
		d.drop(addr.Frame(f))
	}
}

// page returns a frame's ops, or nil for a frame outside RAM.
func (c *CPU) page(f addr.Frame) *page {
	d := &c.decoded
	if int(f) >= len(d.pages) {
		return nil
	}
	if d.pages[f] == nil {
		if n := len(d.free); n > 0 {
			d.pages[f], d.free = d.free[n-1], d.free[:n-1]
		} else {
			d.pages[f] = new(page)
		}
		d.bus.RetainDecoded(f)
		c.markBreakpoints(f.Address())
	}
	return d.pages[f]
}

// decode returns the op for the instruction at a physical address, and caches
// it.
func (c *CPU) decode(in isa.Instruction, at addr.Physical) op {
	p := c.page(at.Frame())
	if p == nil {
		return lower(in)
	}
	switch o := p.at(uint32(at)); o.kind {
	case opBreakpoint:
		return lower(in)
	case opUndecoded:
		*o = lower(in)
		return *o
	default:
		return *o
	}
}
