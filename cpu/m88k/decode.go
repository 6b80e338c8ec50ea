package m88k

import (
	"encoding/binary"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k/internal/jit"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hugepage"
)

const pageWords = addr.PageSize / 4

// ops has an op for each word of a page, plus a sentinel that is never decoded.
type ops [pageWords + 1]op

// at returns the op at an address's offset.
func (p *ops) at(a uint32) *op { return &p[a/4%pageWords] }

// page is what the engines have made of a page of code.
type page struct {
	translations jit.Page
	ops
	// text is what the page held when it first ran, and hash is its hash. Unless
	// the page is altered, every op agrees with text.
	text    [addr.PageSize]byte
	hash    uint32
	altered bool
}

// decode returns the op for the instruction at an address's offset, and caches it.
func (p *page) decode(in isa.Instruction, a uint32) op {
	switch o := p.at(a); o.kind {
	case opBreakpoint:
		return lower(in)
	case opUndecoded:
		*o = lower(in)
		p.altered = p.altered || in.Word != binary.BigEndian.Uint32(p.text[a%addr.PageSize:])
		return *o
	default:
		return *o
	}
}

// decodeCache keeps ops by physical page, so they outlive any change of mapping.
// Each word is decoded when it first runs. A write over a decoded word drops
// its whole page; data that merely shares the page does not.
//
// A dropped page is retired for a while, and comes back if any frame has the same
// text. So a program that is loaded again need not be decoded and translated again.
type decodeCache struct {
	pages  []*page // by frame of RAM
	single ops     // holds the one op that step hands to interpret
	bus    *bus.Bus
	// dropped, if not nil, is called for each page that is dropped.
	dropped func(*jit.Page)

	retired [retiredPages]*page // by hash
	free    []*page             // zeroed
}

const retiredPages = 1024

func (d *decodeCache) attach(b *bus.Bus) {
	d.bus, d.pages = b, make([]*page, len(b.RAM())/addr.PageSize)
	b.BeforeWrite(bus.Decoded, func(a addr.Physical, n uint32) {
		p := d.pages[a.Frame()]
		if p == nil { // the guard is another processor's
			return
		}
		for _, o := range p.ops[a.Offset()/4 : (a.Offset()+n+3)/4] {
			if o.kind != opUndecoded {
				d.drop(a.Frame())
				return
			}
		}
	})
}

func (d *decodeCache) drop(f addr.Frame) {
	p := d.pages[f]
	if p == nil {
		return
	}
	d.pages[f] = nil
	d.bus.ReleaseDecoded(f)
	if d.dropped != nil {
		d.dropped(&p.translations)
	}
	if slot := &d.retired[p.hash%retiredPages]; !p.altered {
		p, *slot = *slot, p
	}
	if p != nil {
		d.recycle(p)
	}
}

func (d *decodeCache) recycle(p *page) {
	*p = page{}
	d.free = append(d.free, p)
}

func (d *decodeCache) allocate() *page {
	if len(d.free) == 0 {
		batch := hugepage.Make[page](8)
		for i := range batch {
			d.free = append(d.free, &batch[i])
		}
	}
	p := d.free[len(d.free)-1]
	d.free = d.free[:len(d.free)-1]
	return p
}

func (d *decodeCache) dropAll() {
	for f := range d.pages {
		d.drop(addr.Frame(f))
	}
	for i, p := range &d.retired {
		if p != nil {
			d.recycle(p)
			d.retired[i] = nil
		}
	}
}

// hashOf is the same in every run, so that a run's use of the engines is too.
func hashOf(text *[addr.PageSize]byte) uint32 {
	const goldenRatio = 0x9e3779b97f4a7c15
	var hash uint64
	for i := 0; i < len(text); i += 8 {
		hash = (hash ^ hash>>32 ^ binary.LittleEndian.Uint64(text[i:])) * goldenRatio
	}
	return uint32(hash >> 32)
}

// load gives a frame its page.
func (d *decodeCache) load(f addr.Frame) {
	text := (*[addr.PageSize]byte)(d.bus.RAM()[f.Address():])
	hash := hashOf(text)
	slot := &d.retired[hash%retiredPages]
	if p := *slot; p != nil && p.text == *text {
		d.pages[f], *slot = p, nil
	} else {
		p = d.allocate()
		p.text, p.hash, d.pages[f] = *text, hash, p
	}
	d.bus.RetainDecoded(f)
}

// page returns a frame's page, or nil for a frame outside RAM.
func (c *CPU) page(f addr.Frame) *page {
	d := &c.decoded
	if int(f) >= len(d.pages) {
		return nil
	}
	if d.pages[f] == nil {
		d.load(f)
		c.markBreakpoints(f.Address())
	}
	return d.pages[f]
}

// decode returns the op for the instruction at a physical address, and caches
// it.
func (c *CPU) decode(in isa.Instruction, at addr.Physical) op {
	if p := c.page(at.Frame()); p != nil {
		return p.decode(in, uint32(at))
	}
	return lower(in)
}
