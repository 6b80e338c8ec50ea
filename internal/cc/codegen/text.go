package codegen

import (
	"fmt"
	"slices"
	"strconv"

	"aviion/internal/cc/ir"
)

// line is an instruction, or if op is empty a label or some text as it stands.
type line struct {
	op, operands  string
	reads, writes uint32 // sets of registers
	memory        bool   // it accesses memory, or may trap
	fixed         bool   // no instruction may move past it
	pos           ir.Pos
}

func maskOf(r ir.Reg) uint32 { return 1 << r &^ 1 }

// operand is the last of an instruction's, with the comma or bracket before it.
type operand struct {
	text  string
	reads uint32
}

func name(r ir.Reg) string { return "%r" + strconv.Itoa(int(r)) }

func reg(r ir.Reg) operand    { return operand{"," + name(r), maskOf(r)} }
func scaled(r ir.Reg) operand { return operand{"[" + name(r) + "]", maskOf(r)} }
func number(n int64) operand  { return operand{text: "," + strconv.FormatInt(n, 10)} }

func field(width, offset int64) operand {
	return operand{text: fmt.Sprintf(",%d<%d>", width&31, offset&31)}
}

// expression returns a constant that is not in the frame, as the assembler reads it.
func expression(v ir.Value) string {
	switch {
	case v.Sym == nil:
		return strconv.FormatInt(v.Imm, 10)
	case v.Imm == 0:
		return v.Sym.Name
	default:
		return fmt.Sprintf("%s%+d", v.Sym.Name, v.Imm)
	}
}

func highHalf(v ir.Value) operand {
	if v.Sym == nil {
		return number(v.Imm >> 16 & 0xffff)
	}
	return operand{text: ",%hi16(" + expression(v) + ")"}
}

func lowHalf(v ir.Value) operand {
	if v.Sym == nil {
		return number(v.Imm & 0xffff)
	}
	return operand{text: ",%lo16(" + expression(v) + ")"}
}

func (e *emitter) add(l line) {
	l.pos = e.pos
	e.lines = append(e.lines, l)
}

func (e *emitter) last() *line { return &e.lines[len(e.lines)-1] }

func (e *emitter) label(text string) {
	e.lines = append(e.lines, line{operands: text + ":", fixed: true})
}

// debugLabel marks a place that the debugging information refers to.
func (e *emitter) debugLabel(kind string) {
	if e.debug {
		e.lines = append(e.lines, line{operands: ".L" + kind + "." + e.global.Name + ":", fixed: true})
	}
}

// op adds an instruction with a result and two operands.
func (e *emitter) op(op string, d, s1 ir.Reg, s2 operand) {
	e.add(line{op: op, operands: name(d) + "," + name(s1) + s2.text, reads: maskOf(s1) | s2.reads, writes: maskOf(d)})
}

func (e *emitter) move(to, from ir.Reg) {
	if to != from {
		e.op("or", to, ir.None, reg(from))
	}
}

// access adds a load or a store.
func (e *emitter) access(op ir.Op, size uint8, signed bool, data, base ir.Reg, offset operand) {
	suffix := [...]string{1: ".b", 2: ".h", 8: ".d"}[size]
	if op == ir.Load && size < 4 && !signed {
		suffix += "u"
	}
	e.op("ld"+suffix, data, base, offset)
	l := e.last()
	l.memory = true
	if size == 8 {
		l.writes |= l.writes << 1
	}
	if op == ir.Store {
		l.op, l.reads, l.writes = "st"+suffix, l.reads|l.writes, 0
	}
}

// transfer adds a jump, a branch or a call. If fill is set, it moves into the delay slot
// an earlier instruction that nothing on the way depends on.
func (e *emitter) transfer(jump line, fill bool) {
	const maxDistance = 6
	jump.fixed = true
	// An instruction in the slot of a call sees the new r1.
	reads, writes, memory := jump.reads, jump.writes, false
	for i := len(e.lines) - 1; fill && i >= max(len(e.lines)-maxDistance, 0) && !e.lines[i].fixed; i-- {
		l := e.lines[i]
		if l.writes&(reads|writes) == 0 && l.reads&writes == 0 && (!l.memory || !memory) {
			jump.op, l.fixed = jump.op+".n", true
			e.lines = slices.Delete(e.lines, i, i+1)
			e.add(jump)
			e.lines = append(e.lines, l)
			return
		}
		reads, writes, memory = reads|l.reads, writes|l.writes, memory || l.memory
	}
	e.add(jump)
}
