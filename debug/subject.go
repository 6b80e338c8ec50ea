package debug

import (
	"aviion/event"
	"aviion/object"
)

// Subject returns the memory that the user most likely has in mind: what the last
// stop was about, or else the next instruction's load or store, or else the last
// one's, or else the instruction itself.
func (d *Debugger) Subject() Place {
	if d.subject.About != nil {
		return *d.subject.About
	}
	r, ok := d.nextAccess()
	p := d.Resolve(logical(r.Address, r.Space, 0))
	if !ok {
		p = d.NextWalk().At
	}
	if !ok && d.Count() > d.start() && d.m.Code.Lookup(d.fetch()).Fault == event.NoFault {
		_ = d.excursion(func() {
			d.seek(d.Count() - 1)
			if r, ok := d.nextAccess(); ok {
				p = d.Resolve(logical(r.Address, r.Space, 0))
			}
		})
	}
	return p
}

// LikelyAccess returns the access that the user most likely has in mind for a place:
// the one that the last stop was about or that comes next, or else a fetch of code
// and a load of anything else.
func (d *Debugger) LikelyAccess(p Place) Access {
	p = d.Resolve(p)
	symbol, _ := d.symbolsAt(p).At(p.logical())
	switch next := d.NextWalk(); {
	case d.subject.About != nil && d.subject.About.Address == p.Address:
		return d.subject.access
	case next.At.Address == p.Address:
		return next.Access
	case p.logical() == d.resumeAddress(0) || symbol.Kind == object.Function:
		return Fetch
	default:
		return Load
	}
}
