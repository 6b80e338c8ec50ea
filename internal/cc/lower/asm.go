package lower

import (
	"slices"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// asmText returns the string of an asm statement or label.
func (l *lowerer) asmText(n *cc.Asm) string {
	text, ok := unquote(n.Token3.SrcStr())
	if !ok {
		l.fail(n, "the text of this asm is not a plain string")
	}
	return text
}

// unquote reads a string literal that the front end has left as a token.
func unquote(token string) (_ string, ok bool) {
	var text []byte
	for rest := strings.TrimSuffix(strings.TrimPrefix(token, `"`), `"`); rest != ""; {
		if strings.HasPrefix(rest, `\'`) || strings.HasPrefix(rest, `\?`) || rest[0] != '\\' {
			rest = strings.TrimPrefix(rest, `\`)
			text, rest = append(text, rest[0]), rest[1:]
			continue
		}
		c, _, tail, err := strconv.UnquoteChar(rest, '"')
		if err != nil {
			return "", false
		}
		text, rest = append(text, byte(c)), tail
	}
	return string(text), true
}

func parseRegister(name string) (_ ir.Reg, ok bool) {
	digits, ok := strings.CutPrefix(strings.TrimLeft(name, "%#"), "r")
	n, err := strconv.Atoi(digits)
	return ir.Reg(n), ok && err == nil && n > 0 && n < int(ir.FirstVirtual)
}

func (l *lowerer) registerNamed(label *cc.Asm, t cc.Type) ir.Reg {
	r, ok := parseRegister(l.asmText(label))
	if !ok || t.Size() > 4 || l.classOf(label, t) == aggregate {
		l.fail(label, "a register variable needs one of r1 to r31, and a type that fits in it")
	}
	return r
}

// asmOperand is "constraint" (expression), perhaps with a [name].
type asmOperand struct {
	name, constraint string
	expr             cc.ExpressionNode

	index  int // among the Template's Outputs, or among the instruction's Args
	isArg  bool
	memory bool
}

// asmStatement is one being lowered.
type asmStatement struct {
	in       ir.Instr
	operands []*asmOperand
	// Machine registers are loaded after all operands are evaluated, and read before any is stored.
	loads, reads, stores []func()
}

func (l *lowerer) asm(n *cc.Asm) {
	s := &asmStatement{in: ir.Instr{Op: ir.Asm, Asm: new(ir.Template)}}
	const outputs, inputs, clobbers = 0, 1, 2
	section := outputs
	for lists := n.AsmArgList; lists != nil; lists, section = lists.AsmArgList, section+1 {
		for list := lists.AsmExpressionList; list != nil; list = list.AsmExpressionList {
			switch section {
			case outputs:
				l.asmOutput(s, l.asmOperand(s, list))
			case inputs:
				l.asmInput(s, l.asmOperand(s, list))
			case clobbers:
				l.asmClobber(s, list.AssignmentExpression)
			default:
				l.fail(n, "asm goto is not supported")
			}
		}
	}
	s.in.Asm.Parts = []ir.Part{{Text: l.asmText(n), Operand: -1}}
	if n.AsmArgList != nil {
		s.in.Asm.Parts = l.asmParts(n, s)
	}
	for _, step := range slices.Concat(s.loads, []func(){func() { l.Append(s.in) }}, s.reads, s.stores) {
		step()
	}
}

func asmString(n cc.ExpressionNode) (_ string, ok bool) {
	data, _, ok := stringBytes(n)
	return strings.TrimSuffix(string(data), "\x00"), ok
}

func (l *lowerer) asmOperand(s *asmStatement, list *cc.AsmExpressionList) *asmOperand {
	// The front end parses an operand as a call of its constraint.
	call, ok := list.AssignmentExpression.(*cc.PostfixExpression)
	o := new(asmOperand)
	if ok && call.Case == cc.PostfixExpressionCall && call.ArgumentExpressionList != nil {
		o.constraint, _ = asmString(call.PostfixExpression)
		o.expr = call.ArgumentExpressionList.AssignmentExpression
	}
	if o.constraint == "" {
		l.fail(list, `an operand of asm must be "constraint" (expression)`)
	}
	if list.AsmIndex != nil {
		o.name = strings.TrimSpace(cc.NodeSource(list.AsmIndex.ExpressionList))
	}
	s.operands = append(s.operands, o)
	return o
}

func (o *asmOperand) allows(letters string) bool { return strings.ContainsAny(o.constraint, letters) }

func (s *asmStatement) addArg(o *asmOperand, v ir.Value) {
	o.index, o.isArg, s.in.Args = len(s.in.Args), true, append(s.in.Args, v)
}

// asmRegister returns the register for an operand: a register variable's own, or a new one.
func (l *lowerer) asmRegister(o *asmOperand, t cc.Type) ir.Reg {
	if d := declaratorOf(o.expr); d != nil {
		if object := l.variable(o.expr, d); object.machine != ir.None {
			return object.machine
		} else if object.low != ir.None && !object.low.Virtual() {
			return object.low
		}
	}
	if class := l.classOf(o.expr, t); class == void || class == aggregate {
		l.fail(o.expr, "%s does not fit in a register", t)
	}
	return l.NewReg(t.Size() == 8)
}

// loadOperand has a value put in an operand's register just before the statement.
func (l *lowerer) loadOperand(s *asmStatement, to ir.Reg, v value) {
	if isLong(v.typ) {
		v = l.fromBits(v, l.ast.Double)
	}
	s.loads = append(s.loads, func() { l.Move(to, v.low, isDouble(v.typ)) })
}

func (l *lowerer) asmOutput(s *asmStatement, o *asmOperand) {
	if !o.allows("=+") {
		l.fail(o.expr, "the constraint of an output needs = or +")
	}
	object := l.assignee(o.expr)
	if !o.allows("rgX") {
		l.asmMemory(s, o, object)
		return
	}
	r := l.asmRegister(o, object.typ)
	o.index, s.in.Asm.Outputs = len(s.in.Asm.Outputs), append(s.in.Asm.Outputs, r)
	if o.allows("+") {
		l.loadOperand(s, r, l.load(o.expr, object))
		s.in.Args = append(s.in.Args, ir.In(r))
	}
	v := value{typ: object.typ}
	s.reads = append(s.reads, func() { v.low = l.Copy(ir.In(r), object.typ.Size() == 8) })
	s.stores = append(s.stores, func() {
		if isLong(v.typ) {
			v.high, v.low = l.Op(ir.High, v.low), l.Op(ir.Low, v.low)
		}
		v.low = l.narrow(v.low, v.typ)
		l.store(o.expr, object, v)
	})
}

// asmMemory passes an object's address. One that lives in registers visits the frame.
func (l *lowerer) asmMemory(s *asmStatement, o *asmOperand, object lvalue) {
	if !o.allows("moV") || object.width != 0 {
		l.fail(o.expr, "the constraint %q cannot be met", o.constraint)
	}
	if variable := object; variable.low != ir.None {
		object = l.newSlot(o.expr, variable.typ, 0)
		l.store(o.expr, object, l.load(o.expr, variable))
		s.stores = append(s.stores, func() { l.store(o.expr, variable, l.load(o.expr, object)) })
	}
	address := l.NewReg(false)
	l.Move(address, object.address, false)
	s.addArg(o, ir.In(address))
	o.memory = true
}

func (l *lowerer) asmInput(s *asmStatement, o *asmOperand) {
	if n, err := strconv.Atoi(strings.TrimLeft(o.constraint, "%")); err == nil {
		if n < 0 || n >= len(s.operands)-1 || s.operands[n].isArg {
			l.fail(o.expr, "the constraint %q names no output in a register", o.constraint)
		}
		o.index = s.operands[n].index
		r := s.in.Asm.Outputs[o.index]
		v := l.expr(o.expr)
		if (v.typ.Size() == 8) != (r.Virtual() && l.Wide[r]) {
			l.fail(o.expr, "this input is not the size of its output")
		}
		l.loadOperand(s, r, v)
		s.in.Args = append(s.in.Args, ir.In(r))
		return
	}
	if !o.allows("rgXinsIJKLMNOP") {
		object, ok := l.object(o.expr)
		if !ok {
			l.fail(o.expr, "the constraint %q cannot be met", o.constraint)
		}
		l.asmMemory(s, o, object)
		return
	}
	switch v := l.expr(o.expr); {
	case v.low.Constant() && !v.low.Sym.InFrame() && !isFloat(v.typ) && o.takesConstant(v.low):
		s.addArg(o, v.low)
	case o.allows("rgX"):
		r := l.asmRegister(o, v.typ)
		l.loadOperand(s, r, v)
		s.addArg(o, ir.In(r))
	default:
		l.fail(o.expr, "the constraint %q needs a constant that suits it", o.constraint)
	}
}

// takesConstant applies the constraint letters of GCC's m88k port.
func (o *asmOperand) takesConstant(v ir.Value) bool {
	n := v.Imm
	return o.allows("is") || v.Number() && (o.allows("nLMN") || o.allows("I") && n >= 0 && n <= 0xffff ||
		o.allows("J") && n <= 0 && n >= -0xffff || o.allows("K") && n >= 0 && n < 32 || o.allows("P") && n >= 0)
}

func (l *lowerer) asmClobber(s *asmStatement, n cc.ExpressionNode) {
	name, _ := asmString(n)
	if r, ok := parseRegister(name); ok && r < ir.FramePointer {
		s.in.Asm.Clobbers = append(s.in.Asm.Clobbers, r)
	} else if name != "memory" && name != "cc" { // no access is ever moved or left out
		l.fail(n, "%q is not a register that asm may change", name)
	}
}

// asmParts splits the text at each reference to an operand.
func (l *lowerer) asmParts(n *cc.Asm, s *asmStatement) (parts []ir.Part) {
	for rest, unique := l.asmText(n), strings.TrimPrefix(l.unique(""), "."); ; {
		text, after, found := strings.Cut(rest, "%")
		part := ir.Part{Text: text, Operand: -1}
		switch {
		case !found:
			return append(parts, part)
		case strings.HasPrefix(after, "%"), strings.HasPrefix(after, "#"):
			part.Text, rest = text+"%", after[1:]
		case strings.HasPrefix(after, "="):
			part.Text, rest = text+unique, after[1:]
		default:
			rest = l.asmReference(n, s, &part, after)
		}
		parts = append(parts, part)
	}
}

// asmReference reads what follows a %: perhaps a letter, and then a number or a [name].
func (l *lowerer) asmReference(n *cc.Asm, s *asmStatement, part *ir.Part, text string) (rest string) {
	part.Next = strings.HasPrefix(text, "d")
	reference := strings.TrimLeft(text[:min(len(text), 1)], "dr") + text[min(len(text), 1):]
	rest = strings.TrimLeft(reference, "0123456789")
	number, err := strconv.Atoi(reference[:len(reference)-len(rest)])
	if name, after, ok := strings.Cut(reference, "]"); ok && reference[0] == '[' {
		number, rest, err = slices.IndexFunc(s.operands, func(o *asmOperand) bool { return o.name == name[1:] }), after, nil
	}
	if err != nil || number < 0 || number >= len(s.operands) {
		l.fail(n, "%%%.8s names no operand of this asm; write %%%% for a percent sign", text)
	}
	o := s.operands[number]
	part.Operand, part.Memory = o.index, o.memory
	if o.isArg {
		part.Operand += len(s.in.Asm.Outputs)
	}
	return rest
}
