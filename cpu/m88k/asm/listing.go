package asm

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"sort"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/input"
	"aviion/object"
)

// Listing chooses what List shows. The zero value is all the code.
type Listing struct {
	Data        bool         // the segments that are not code, too
	Start, Stop addr.Logical // a Stop of 0 is the end of memory
}

// item is a word of a segment, or a shorter run of bytes where a word does not
// fit.
type item struct {
	address addr.Logical
	labels  object.Symbols
	bytes   []byte
	zeros   uint32 // if it is a run of the segment's zero-filled tail
}

// items cuts a segment at each word and at each symbol.
func items(s *object.Segment, symbols object.Symbols) iter.Seq[item] {
	return func(yield func(item) bool) {
		symbols := symbols[sort.Search(len(symbols), func(i int) bool { return symbols[i].Address >= s.Address }):]
		for offset := uint32(0); offset < s.Size; {
			it, room := item{address: s.Address + addr.Logical(offset)}, s.Size-offset
			for ; len(symbols) > 0 && (symbols[0].Address == it.address || symbols[0].Kind == object.Absolute); symbols = symbols[1:] {
				if symbols[0].Kind != object.Absolute {
					it.labels = append(it.labels, symbols[0])
				}
			}
			if len(symbols) > 0 {
				room = min(room, uint32(symbols[0].Address-it.address))
			}
			if filled := uint32(len(s.Data)); offset < filled {
				room = min(room, filled-offset, 4-uint32(it.address)%4)
				it.bytes = s.Data[offset : offset+room]
			} else {
				it.zeros = room
			}
			offset += room
			if !yield(it) {
				return
			}
		}
	}
}

// instruction decodes the item, unless it is certainly not code.
func (it *item) instruction(s *object.Segment, symbols object.Symbols) (isa.Instruction, bool) {
	if within, _ := symbols.At(it.address); len(it.bytes) != 4 || s.Permissions&object.Execute == 0 || within.Kind == object.Variable {
		return isa.Instruction{}, false
	}
	in := isa.Decode(binary.BigEndian.Uint32(it.bytes))
	return in, in.Op != isa.Illegal && in.Word != 0
}

// appendData appends the directive that gives the item's bytes.
func (it *item) appendData(text []byte) []byte {
	switch len(it.bytes) {
	case 0:
		return fmt.Appendf(text, ".zero %d", it.zeros)
	case 4:
		return fmt.Appendf(text, ".word %#x", it.bytes)
	}
	for i, b := range it.bytes {
		text = fmt.Appendf(text, "%s0x%02x", [...]string{".byte ", ","}[min(i, 1)], b)
	}
	return text
}

// List writes an image's addresses, words, labels and instructions, for people to read.
func List(w io.Writer, im *object.Image, l Listing) error {
	out, symbols := bufio.NewWriter(w), im.Symbols()
	fmt.Fprintf(out, "; %s: %v, entry %v\n", input.Printable(im.Name), im.Format, im.Entry)
	stop := uint64(l.Stop-1) + 1
	for i := range im.Segments {
		s := &im.Segments[i]
		if s.Permissions&object.Execute == 0 && !l.Data || s.End() <= uint64(l.Start) || uint64(s.Address) >= stop {
			continue
		}
		fmt.Fprintf(out, "\n; segment %v, %d bytes, %v\n", s.Address, s.Size, s.Permissions)
		lister := lister{out: out, segment: s, symbols: symbols}
		for it := range items(s, symbols) {
			if uint64(it.address) >= stop {
				break
			}
			if uint64(it.address)+uint64(it.zeros)+uint64(len(it.bytes)) > uint64(l.Start) {
				lister.write(&it)
			}
		}
	}
	return out.Flush()
}

type lister struct {
	out     *bufio.Writer
	segment *object.Segment
	symbols object.Symbols
	text    []byte
	upper   [32]uint32 // what or.u has just put in each register, or 0
}

func (l *lister) write(it *item) {
	if len(it.labels) > 0 {
		fmt.Fprintln(l.out)
		clear(l.upper[:])
	}
	for _, label := range it.labels {
		fmt.Fprintf(l.out, "%s:\n", label.Name)
	}
	var note string
	if in, ok := it.instruction(l.segment, l.symbols); ok {
		l.text, note = in.AppendText(l.text[:0], it.address, l.symbols.Describe), l.note(in, it.address)
	} else {
		l.text, note = it.appendData(l.text[:0]), characters(it.bytes)
	}
	if note == "" {
		fmt.Fprintf(l.out, "%08x  %-8x  %s\n", uint32(it.address), it.bytes, l.text)
	} else {
		fmt.Fprintf(l.out, "%08x  %-8x  %-31s ; %s\n", uint32(it.address), it.bytes, l.text, note)
	}
}

// note gives the address of a named target, or the address that an or.u began.
func (l *lister) note(in isa.Instruction, pc addr.Logical) (note string) {
	if target, ok := in.Target(pc); ok && l.symbols.Describe(target) != "" {
		note = target.String()
	}
	addsLow := in.Is(isa.Immediate) && !in.Is(isa.Upper) && (in.Size > 0 || in.Op == isa.Or || in.Op == isa.Addu)
	if upper := l.upper[in.S1()]; addsLow && upper != 0 {
		whole := addr.Logical(upper + in.Constant())
		note = trim(whole.String() + " " + l.symbols.Describe(whole))
	}
	for r := range l.upper {
		if in.Writes()>>r&1 != 0 {
			l.upper[r] = 0
		}
	}
	if in.Op == isa.Or && in.Is(isa.Upper) && in.S1() == 0 && in.D() != 0 {
		l.upper[in.D()] = in.Constant()
	}
	return note
}

// characters shows bytes as text, if any of them is printable.
func characters(bytes []byte) string {
	text, some := make([]byte, len(bytes)), false
	for i, b := range bytes {
		text[i] = '.'
		if b >= ' ' && b <= '~' {
			text[i], some = b, true
		}
	}
	if !some {
		return ""
	}
	return `"` + string(text) + `"`
}
