package debug

import (
	"aviion/event"
	"aviion/object"
)

// Subject returns the default address for a command. In order of preference,
// that is the address of the last stop, of the next instruction's load or
// store, of the previous instruction's load or store, or of the next
// instruction itself.
func (d *Debugger) Subject() Place {
	if d.subject.About != nil {
		return *d.subject.About
	}
	r, ok := d.nextAccess()
	p := d.Resolve(logical(r.Address, r.Space, 0))
	if !ok {
		p = d.NextWalk().At
	}
	if !ok && d.Count() > d.start() && d.processor().Code.Lookup(d.fetch()).Fault == event.NoFault {
		_ = d.preservingState(func() {
			d.seek(d.Count() - 1)
			if r, ok := d.nextAccess(); ok {
				p = d.Resolve(logical(r.Address, r.Space, 0))
			}
		})
	}
	return p
}

// LikelyAccess returns the default kind of access for p. That is the access
// that caused the last stop or the one that comes next, if either is to p.
// Otherwise it is a fetch for code and a load for data.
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
