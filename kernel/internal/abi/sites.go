package abi

import (
	"encoding/binary"
	"iter"

	"aviion/cpu/m88k"
	"aviion/object"
)

// Site is a place where a program appears to make a system call.
type Site struct {
	Trap m88k.Vector
	// Register is r9 or r13, whichever was last given a constant, and Number is that
	// constant. Both are 0 if neither was.
	Register int
	Number   uint32
	Vendor   uint32 // the constant in r8
}

// Sites finds a program's trap instructions, and reads the few instructions before each.
func Sites(image *object.Image) iter.Seq[Site] {
	const trap, vectorMask = 0xf000d000, 0x1ff // tb0 0,r0,N
	return func(yield func(Site) bool) {
		for _, s := range image.Segments {
			for at := 0; at+4 <= len(s.Data) && s.Permissions&object.Execute != 0; at += 4 {
				word := binary.BigEndian.Uint32(s.Data[at:])
				if word&^vectorMask == trap && !yield(readSite(m88k.Vector(word&vectorMask), s.Data[max(at-32, 0):at])) {
					return
				}
			}
		}
	}
}

func readSite(trap m88k.Vector, before []byte) Site {
	const or, addu, add = 0x16, 0x18, 0x1c
	site := Site{Trap: trap}
	for ; len(before) > 0; before = before[4:] {
		word := binary.BigEndian.Uint32(before)
		op, to, from := word>>26, int(word>>21&31), int(word>>16&31)
		switch constant := (op == or || op == addu || op == add) && from == 0 || op == or && from == to; {
		case constant && (to == 9 || to == 13):
			site.Register, site.Number = to, word&0xffff
		case constant && to == 8:
			site.Vendor = word & 0xffff
		}
	}
	return site
}

// CallAt names the call that a site makes, if the dispatcher has a row for it.
func (d *Dispatcher) CallAt(site Site) (name string, implemented bool) {
	for _, t := range d.tables() {
		if t.Trap == site.Trap && (t.Vendor == 0 || t.Vendor == site.Vendor) && site.Number < uint32(len(t.Rows)) {
			return t.Rows[site.Number].Name, t.Rows[site.Number].Do != nil
		}
	}
	return "", false
}
