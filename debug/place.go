package debug

import (
	"fmt"

	"aviion/addr"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
	"aviion/object"
)

// Space is where an address is to be looked for.
type Space uint8

// The spaces.
const (
	// AnySpace means the processor's current space, or the other space if only
	// that one maps the address. In a Point it means both spaces.
	AnySpace Space = iota
	User
	Supervisor
	Physical
)

func (s Space) String() string { return [...]string{"any", "user", "supervisor", "physical"}[s] }

// Place is an address qualified by its address space and process.
type Place struct {
	Address uint32
	Space   Space
	// PID is a process of the Go kernel. 0 means the current process or, in a
	// Point, any process.
	PID int
	// Named is set if the address came from a symbol. Resolve then prefers the
	// space that has a symbol at that address.
	Named bool
}

func logical(a addr.Logical, space addr.Space, pid int) Place {
	return Place{Address: uint32(a), Space: User + Space(space), PID: pid}
}

func (p Place) logical() addr.Logical { return addr.Logical(p.Address) }

// addrSpace converts p.Space, which must be User or Supervisor, to an
// addr.Space.
func (p Place) addrSpace() addr.Space { return addr.Space(p.Space - User) }

func (p Place) request() cmmu.Request {
	return cmmu.Request{Address: p.logical(), Space: p.addrSpace()}
}

func (p Place) plus(n uint32) Place {
	p.Address += n
	return p
}

// Resolve returns p with its space filled in, and its process too if it has
// one.
func (d *Debugger) Resolve(p Place) Place {
	if p.Space == AnySpace && p.PID == 0 {
		r, _ := d.Registers(0)
		here, other := logical(p.logical(), r.PSR.Space(), 0), logical(p.logical(), r.PSR.Space()^1, 0)
		switch {
		case p.Named && d.Describe(here) == "" && d.Describe(other) != "", !d.has(here) && d.has(other):
			p.Space = other.Space
		case d.m.Kernel() != nil && !d.has(here) && p.logical() < vm.HeapStart:
			p.Space = User
		default:
			p.Space = here.Space
		}
	} else if p.Space == AnySpace {
		p.Space = User
	}
	if p.Space != User {
		p.PID = 0
	} else if process, err := d.process(p.PID); err == nil {
		p.PID = process.PID
	}
	return p
}

func (d *Debugger) has(p Place) bool {
	if d.m.Kernel() == nil {
		return d.processor().Data.Lookup(p.request()).Fault == event.NoFault || d.processor().Code.Lookup(p.request()).Fault == event.NoFault
	}
	space, err := d.spaceOf(p)
	if err != nil {
		return false
	}
	_, mapped := space.PageState(p.logical())
	return mapped
}

// spaceOf returns the Go kernel's address space for p, which must be User or
// Supervisor.
func (d *Debugger) spaceOf(p Place) (*vm.Space, error) {
	if d.m.VM() != nil && p.Space == Supervisor {
		return d.m.VM().Kernel(), nil
	}
	process, err := d.process(p.PID)
	if err == nil && process.Space == nil {
		err = fmt.Errorf("process %d has ended, and its memory is gone: reverse-step goes back", process.PID)
	}
	return process.Space, err
}

// isActive reports whether the CMMUs' area pointers currently point to the
// tables of p's address space.
func (d *Debugger) isActive(p Place) bool {
	if d.m.VM() == nil || p.Space == Supervisor {
		return true
	}
	space, err := d.spaceOf(p)
	return err == nil && space == d.m.VM().Active()
}

// Symbols returns the symbol tables of a process (the current one if pid is 0)
// and of the drivers. A board has only the symbols of its boot image.
func (d *Debugger) Symbols(pid int) []object.Symbols {
	k := d.m.Kernel()
	if k == nil {
		return []object.Symbols{d.symbols}
	}
	p, _ := d.process(pid)
	p.Symbols = d.imageOf(p).symbols
	if _, inDriver := k.Drivers().InProcessor(); inDriver && pid == 0 {
		return []object.Symbols{k.Drivers().Symbols(), p.Symbols}
	}
	return []object.Symbols{p.Symbols, k.Drivers().Symbols()}
}

// symbolsAt returns the table that may have a name for a place.
func (d *Debugger) symbolsAt(p Place) object.Symbols {
	switch k := d.m.Kernel(); {
	case k != nil && p.Space == Supervisor:
		return k.Drivers().Symbols()
	case k != nil && p.Space != Physical:
		process, _ := d.process(p.PID)
		return d.imageOf(process).symbols
	case k != nil:
		return nil
	case !d.usesBootImage(p):
		return nil
	default:
		return d.symbols
	}
}

// usesBootImage reports whether a board's image describes a place. An operating system's
// symbols do not apply to its user programs.
func (d *Debugger) usesBootImage(p Place) bool {
	return p.Space != User || d.sameInBothSpaces(p.logical())
}

func (d *Debugger) sameInBothSpaces(a addr.Logical) bool {
	for _, u := range units() {
		user, supervisor := d.unit(u).Lookup(cmmu.Request{Address: a}), d.unit(u).Lookup(cmmu.Request{Address: a, Space: addr.Supervisor})
		if user.Fault == event.NoFault && user.Physical == supervisor.Physical {
			return true
		}
	}
	return false
}

// Describe names a place as "main+0x10", or returns "".
func (d *Debugger) Describe(p Place) string {
	if p.Space == AnySpace {
		p = d.Resolve(p)
	}
	return d.symbolsAt(p).Describe(p.logical())
}

// Label gives a place as "0x00010230 <main+0x10>".
func (d *Debugger) Label(p Place) string { return words.Label(p.logical(), d.Describe(p)) }
