package kernel

import (
	"fmt"

	"aviion/cpu/m88k"
)

// The vectors that programs trap to.
const (
	trapSystem       m88k.Vector = 128 // the calls of the chosen System
	trapSignalReturn m88k.Vector = 448
	trapLocal        m88k.Vector = 449 // sys_local: extensions to the BCS, by vendor
	trapBCS          m88k.Vector = 450
	trapSyncCaches   m88k.Vector = 502
	trapZeroDivide   m88k.Vector = 503
	trapFirstDebug   m88k.Vector = 504
)

// System is one operating system's own calls, which trap 128 reaches.
type System struct {
	Name  string // as --os spells it
	Title string
	Calls []Syscall
}

// Syscall is one row of a table. The tables drive dispatch, tracing and the
// reference page.
type Syscall struct {
	Number uint32 // small, as it indexes an array
	Name   string
	// Args names the arguments, with spaces between. A suffix says how to show
	// one: ":x" in hex, ":o" in octal, ":u" unsigned, ":s" as the path that the call
	// read, ":b" as bytes that the next argument counts, ":r" as bytes that the
	// result counts. With none it is a signed number.
	Args string
	// Gaps says where the call falls short of the real system's.
	Gaps string
	// Do returns the result, or an error that has an errno. It is nil for a call
	// that we lack.
	Do func(*Call) (uint32, error)
}

// callNumber is all that a program gives to choose a call.
type callNumber struct {
	trap   m88k.Vector `state:"trap"`
	vendor uint32      `state:"vendor"`
	number uint32      `state:"number"`
}

func (n callNumber) String() string {
	if n.trap == trapLocal {
		return fmt.Sprintf("trap %d, vendor %d, number %d", n.trap, n.vendor, n.number)
	}
	return fmt.Sprintf("trap %d, number %d", n.trap, n.number)
}

// table is the calls of one trap, or for sys_local of one vendor.
type table struct {
	title  string
	trap   m88k.Vector
	vendor uint32
	calls  []Syscall
}

func tables(systems ...System) []table {
	all := []table{
		{"88open BCS", trapBCS, 0, bcsCalls()},
		{"BCS networking supplement", trapLocal, 1, networkCalls()},
		{"BCS symbolic links", trapLocal, 2, linkCalls()},
	}
	for _, s := range systems {
		all = append(all, table{s.Title, trapSystem, 0, s.Calls})
	}
	return all
}

// callIndex is the tables of one system, each with its rows at their numbers.
type callIndex []table

func indexCalls(s System) callIndex {
	index := tables(s)
	for i, t := range index {
		last := uint32(0)
		for _, row := range t.calls {
			last = max(last, row.Number)
		}
		index[i].calls = make([]Syscall, last+1)
		for _, row := range t.calls {
			index[i].calls[row.Number] = row
		}
	}
	return index
}

// find returns nil for a number that has no row.
func (index callIndex) find(n callNumber) *Syscall {
	for i := range index {
		if t := &index[i]; t.trap == n.trap && t.vendor == n.vendor && n.number < uint32(len(t.calls)) && t.calls[n.number].Name != "" {
			return &t.calls[n.number]
		}
	}
	return nil
}
