package debug

import (
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/event"
)

// Line is one instruction.
type Line struct {
	Address addr.Logical
	Symbol  string
	Word    uint32
	// Text is the instruction. If there is none, Error says why.
	Text, Error string
	// Present marks the instruction that runs next. Breakpoint marks an
	// instruction that has an enabled breakpoint.
	Present, Breakpoint bool
	Source              SourceLine
}

func (d *Debugger) line(p Place) Line {
	l := Line{Address: p.logical(), Symbol: d.Describe(p), Source: d.SourceAt(p)}
	d.updateSites()
	r, _ := d.Registers(0)
	l.Present = p.logical() == r.PC && p.Space != Physical && p.addrSpace() == r.PSR.Space()
	l.Breakpoint = slices.ContainsFunc(d.points, func(b *Point) bool {
		return b.Kind == Break && !b.Disabled && slices.Contains(b.addresses(), l.Address)
	})
	data, err := d.read(p, 4, event.CodeUnit)
	if err != nil {
		l.Error = err.Error()
		return l
	}
	l.Word = uint32(bigEndian(data))
	l.Text = string(isa.Decode(l.Word).AppendText(nil, l.Address, d.symbolsAt(p).Describe))
	return l
}

// Disassemble returns n instructions from a place.
func (d *Debugger) Disassemble(p Place, n int) (lines []Line) {
	p.Address &^= 3
	p = d.Resolve(p)
	for i := range uint32(max(n, 0)) {
		lines = append(lines, d.line(p.plus(4*i)))
	}
	return lines
}

// Code returns the next instruction, with the given numbers of instructions
// before and after it.
func (d *Debugger) Code(before, after int) []Line {
	r, _ := d.Registers(0)
	before = min(before, int(r.PC/4))
	return d.Disassemble(logical(r.PC-4*addr.Logical(before), r.PSR.Space(), 0), before+1+after)
}

// instructionAt decodes the instruction at a in the current address space. An
// unreadable word decodes as an illegal instruction.
func (d *Debugger) instructionAt(a addr.Logical) isa.Instruction {
	word, ok := d.word(logical(a, d.processor().CPU.PSR().Space(), 0), event.CodeUnit)
	if !ok {
		word = 1<<32 - 1
	}
	return isa.Decode(word)
}
