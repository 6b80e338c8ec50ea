package asm

import (
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"

	"aviion/cpu/m88k/isa"
	"aviion/internal/link"
)

// field is somewhere to put a value: a datum, or an instruction's operand.
type field struct {
	kind          link.Field // if it can hold an address
	inInstruction bool
	operand       isa.Operand
	width         bool // it is the width alone of a BitField
}

// fixup is a field whose value is not known when it is assembled.
type fixup struct {
	field
	section    *section
	offset     uint32 // of the datum or the instruction
	expression *expression
	place      link.Place
}

// set fills a field now if it can, and otherwise at the end.
func (a *assembler) set(offset uint32, f field, e *expression) error {
	fix := fixup{f, a.current, offset, e, a.userLine()}
	if e.isNumber() && !f.kind.Relative() {
		return fix.put(e.n)
	}
	a.fixups = append(a.fixups, fix)
	return nil
}

func (f *field) check(n int64) error {
	if !f.inInstruction || f.kind.Relative() {
		return nil
	}
	_, greatest := f.operand.Range()
	if f.width {
		greatest = 32
	}
	switch {
	case n >= 0 && n <= int64(greatest):
		return nil
	case f.operand != isa.Imm16:
		return fmt.Errorf("%d is out of range: the operand is from 0 to %d", n, greatest)
	case n < 0:
		return fmt.Errorf("%d is out of range: an immediate is unsigned, so subtract instead, or use lo16(%d)", n, n)
	}
	return fmt.Errorf("%#x is out of range: an immediate has 16 bits, so take it in halves, with hi16 and lo16", n)
}

func (f *fixup) put(n int64) error {
	data := f.section.Data[f.offset:]
	if !f.inInstruction || f.kind.Relative() {
		return f.kind.Put(data, n)
	}
	if err := f.check(n); err != nil {
		return err
	}
	if f.width {
		n <<= 5
	}
	alone := isa.Row{Value: binary.BigEndian.Uint32(data), Operands: []isa.Operand{f.operand}}
	binary.BigEndian.PutUint32(data, alone.Encode(int32(n)))
	return nil
}

func (a *assembler) finishFixups() {
	for i := range a.fixups {
		if f := &a.fixups[i]; f.section.isLinked() && !a.errs.Full() {
			a.place = f.place
			a.check(a.resolve(f))
		}
	}
}

// resolve fills a field, or leaves it to the linker.
func (a *assembler) resolve(f *fixup) error {
	r := link.Relocation{Offset: f.offset, Field: f.kind, Place: f.place}
	if f.inInstruction && f.kind == link.Half {
		r.Offset += 2
	}
	v, err := a.evaluate(f.withoutSuffix(&r))
	if e := f.expression; errors.Is(err, errNeedsAddresses) && f.kind == link.Half && (e.op == opHigh || e.op == opLow) {
		if v, err = a.evaluate(e.left); err == nil && e.op == opHigh {
			r.Field = link.High16
		} else if err == nil {
			r.Field = link.Low16
		}
	}
	switch {
	case err != nil && !errors.Is(err, errNeedsAddresses):
		return err
	case err == nil && v.isNumber() && !f.kind.Relative() && r.Addressing == link.Direct:
		return f.put(v.n)
	case f.kind == 0 && v.section == nil && v.symbol != nil:
		return fmt.Errorf("undefined symbol %s: this operand must be a number that the source defines", v.symbol.Name)
	case f.kind == 0:
		return errors.New("this operand must be a number, not an address")
	case err != nil:
		r.Compute = a.atLink(f)
	case v.section != nil && !v.section.isLoaded() && (!v.section.IsDebug() || !f.section.IsDebug()):
		return fmt.Errorf("%s is not loaded, so nothing in it has an address", v.section.Name)
	case v.n != int64(int32(v.n)) && v.n != int64(uint32(v.n)):
		return fmt.Errorf("%#x does not fit in 32 bits", v.n)
	case f.kind.Relative() && v.section == f.section && v.symbol.Bind != elf.STB_WEAK && (f.expression.op != opPLT || !v.symbol.exported):
		return f.put(v.n - int64(f.offset))
	default:
		symbol, addend := v.base()
		r.Symbol, r.Addend = symbol, int32(addend)
	}
	f.section.Relocations = append(f.section.Relocations, r)
	return nil
}

// withoutSuffix returns the name in an operand such as hi16(name#got_rel), and notes the rest
// in the relocation. It returns any other expression as it is.
func (f *fixup) withoutSuffix(r *link.Relocation) *expression {
	e, field := f.expression, f.kind
	if half, isHalf := map[string]link.Field{opHigh: link.High16, opLow: link.Low16}[e.op]; isHalf && field == link.Half {
		e, field = e.left, half
	}
	how := map[string]link.Addressing{opGOTEntry: link.GOTEntry, opToGOT: link.ToGOT}[e.op]
	if how == link.Direct || field < link.Word {
		return f.expression
	}
	r.Field, r.Addressing = field, how
	return e.left
}

// atLink returns a function with which the linker evaluates an expression that
// ELF has no relocation for, such as "table>>12".
func (a *assembler) atLink(f *fixup) func(func(*link.Symbol) uint32) (int64, error) {
	return func(address func(*link.Symbol) uint32) (int64, error) {
		v, err := evaluator{a, address}.evaluate(f.expression, depth{})
		if err != nil {
			return 0, err
		}
		return v.n, f.check(v.n)
	}
}
