package trace

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/input"
)

// Filter narrows a trace. The zero Filter passes everything.
type Filter struct {
	PIDs Ranges
	// Addresses passes only the events that concern one of them. They are logical,
	// except in DMA.
	Addresses Ranges
	Counts    Ranges
}

// Range is an inclusive range of numbers.
type Range struct{ First, Last uint64 }

// Ranges is a set of numbers, and can be used as a flag's value. An empty
// Ranges matches every number.
type Ranges []Range

// Set adds a list such as "3,10-20,0x1000+0x100,5000-".
func (rs *Ranges) Set(list string) error {
	for item := range strings.SplitSeq(strings.ReplaceAll(list, "..", "-"), ",") {
		r, ok := parseRange(strings.TrimSpace(item))
		if !ok {
			return fmt.Errorf("%.40q is not N, FIRST-LAST, FIRST-, -LAST or FIRST+LENGTH", item)
		}
		*rs = append(*rs, r)
	}
	return nil
}

func parseRange(text string) (r Range, ok bool) {
	ok = text != "" && text != "-"
	number := func(text string, absent uint64) uint64 {
		if text == "" {
			return absent
		}
		n, err := input.Number(text, 64)
		ok = ok && err == nil
		return n
	}
	if first, last, span := strings.Cut(text, "-"); span {
		r = Range{number(first, 0), number(last, math.MaxUint64)}
	} else {
		first, length, _ := strings.Cut(text, "+")
		r.First = number(first, 0)
		size := number(length, 1)
		r.Last, ok = r.First+size-1, ok && size > 0
	}
	return r, ok && r.First <= r.Last
}

func (rs *Ranges) String() string { return rs.format("%d") }

// Type names the value in a command's help.
func (*Ranges) Type() string { return "RANGES" }

func (rs Ranges) format(verb string) string {
	items := make([]string, len(rs))
	for i, r := range rs {
		items[i] = fmt.Sprintf(verb, r.First)
		if r.Last == math.MaxUint64 {
			items[i] += "-"
		} else if r.Last != r.First {
			items[i] += "-" + fmt.Sprintf(verb, r.Last)
		}
	}
	return strings.Join(items, ",")
}

// overlaps reports whether any of the length numbers that start at first is in
// the set.
func (rs Ranges) overlaps(first, length uint64) bool {
	for _, r := range rs {
		if first <= r.Last && (first >= r.First || r.First-first < length) {
			return true
		}
	}
	return len(rs) == 0
}

// nextEdge returns the first number after n at which a range starts or has
// ended.
func (rs Ranges) nextEdge(n uint64) uint64 {
	edge := uint64(math.MaxUint64)
	for _, r := range rs {
		if r.First > n {
			edge = min(edge, r.First)
		} else if r.Last >= n && r.Last < edge {
			edge = r.Last + 1
		}
	}
	return edge
}

func (f *Filter) equal(g Filter) bool {
	return slices.Equal(f.PIDs, g.PIDs) && slices.Equal(f.Addresses, g.Addresses) && slices.Equal(f.Counts, g.Counts)
}

func (f *Filter) passesCountAndPID(count uint64, pid int) bool {
	return f.Counts.overlaps(count, 1) && f.PIDs.overlaps(uint64(pid), 1)
}

// Passes reports whether a record is wanted. A stop always is.
func (f *Filter) Passes(r *Record) bool {
	return r.Kind == event.KindStop || f.passesCountAndPID(r.Count, r.PID) && (len(f.Addresses) == 0 || f.passesAddress(r))
}

func (f *Filter) passesAddress(r *Record) bool {
	name, length := "address", int64(1)
	switch r.Kind {
	case event.KindInstruction:
		name = "pc"
	case event.KindException:
		name = "sxip"
	case event.KindVMCall:
		name = "caller"
	case event.KindAccess:
		length = r.Fields.Number("size")
	case event.KindMapping:
		length = r.Fields.Number("length")
	case event.KindDMA, event.KindTransfer:
		name, length = "physical", r.Fields.Number("length")
	case event.KindFill, event.KindMark, event.KindPaging, event.KindWire:
		name, length = "page", addr.PageSize
	case event.KindFlush:
		length = addr.PageSize
		if r.Fields.Get("scope") == "segment" {
			length = 1 << 22
		} else if r.Fields.Get("scope") == "all" {
			length = 1 << 32
		}
	}
	first, err := strconv.ParseUint(r.Fields.Get(name), 0, 32)
	if r.Kind == event.KindException {
		first &^= 3 // V and E
	}
	return err == nil && f.Addresses.overlaps(first, uint64(length))
}
