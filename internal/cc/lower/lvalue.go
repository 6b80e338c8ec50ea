package lower

import (
	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// lvalue is an object: in memory, in a bit-field, or in registers.
type lvalue struct {
	typ     cc.Type
	address ir.Value
	align   int64 // of the address
	// A bit-field starts this many bits after the address, counting from the top of a byte.
	bit, width int64

	low, high ir.Reg // if it is in registers
	// machine is the register that an asm statement must find the variable in, or 0.
	machine ir.Reg
}

func inMemory(t cc.Type, address ir.Value, align int64) lvalue {
	if align == 0 {
		align = alignOf(t)
	}
	return lvalue{typ: t, address: address, align: align}
}

// part returns the member or element at an offset.
func (l *lowerer) part(of lvalue, t cc.Type, offset int64, f *cc.Field) lvalue {
	if f == nil || !f.IsBitfield() {
		return inMemory(t, l.Op(ir.Add, of.address, ir.Word(offset)), alignAt(of.align, offset))
	}
	// The address stays aligned, so that the field is reached in units of its declared type.
	unit := min(of.align, f.Type().Size(), 4)
	start := offset &^ (unit - 1)
	field := inMemory(f.Type(), l.Op(ir.Add, of.address, ir.Word(start)), unit)
	field.bit, field.width = 8*(offset-start)+firstBit(f), f.ValueBits()
	return field
}

// newVariable returns a scalar that lives in registers.
func (l *lowerer) newVariable(t cc.Type) lvalue {
	v := lvalue{typ: t, low: l.NewReg(isDouble(t))}
	if isLong(t) {
		v.high = l.NewReg(false)
	}
	return v
}

// newSlot returns an object in the frame.
func (l *lowerer) newSlot(at cc.Node, t cc.Type, align int64) lvalue {
	const maxAlign = 16
	align = max(align, alignOf(t))
	if align > maxAlign {
		l.fail(at, "an object on the stack cannot be aligned to more than %d bytes", maxAlign)
	}
	return inMemory(t, ir.Address(l.NewSlot(l.fixedSize(at, t), align)), align)
}

// inPieces reports whether a scalar must be accessed in smaller units.
func (v lvalue) inPieces() bool {
	return v.width != 0 || v.align < v.typ.Size() && (!isLong(v.typ) || v.align < 4)
}

// load reads an object. An array or a function gives its address.
func (l *lowerer) load(at cc.Node, from lvalue) value {
	t := from.typ
	switch class := l.classOf(at, t); {
	case t.Kind() == cc.Array:
		return value{typ: t.(*cc.ArrayType).Elem().Pointer(), low: from.address, align: from.align}
	case t.Kind() == cc.Function:
		return value{typ: t.Pointer(), low: from.address}
	case class == void:
		return value{typ: t}
	case class == aggregate:
		return value{typ: t, low: from.address, align: from.align}
	case from.low.Virtual():
		return value{typ: t, low: ir.In(from.low), high: ir.In(from.high)}
	case from.low != ir.None:
		return value{typ: t, low: l.Copy(ir.In(from.low), false)}
	case from.inPieces():
		return l.loadBits(at, from)
	case class == long:
		high := l.Load(from.address, 4, false)
		return value{typ: t, high: high, low: l.Load(l.Op(ir.Add, from.address, ir.Word(4)), 4, false)}
	default:
		return value{typ: t, low: l.Load(from.address, t.Size(), isSigned(t))}
	}
}

// store writes a value of the object's type, and returns what the object then holds.
func (l *lowerer) store(at cc.Node, to lvalue, v value) value {
	switch class := l.classOf(at, to.typ); {
	case class == aggregate:
		l.copyBytes(at, to, inMemory(v.typ, v.low, v.align), true)
		return l.load(at, to)
	case class == long && to.low != ir.None:
		if v.low.Reg == to.high {
			v.low = l.Copy(v.low, false)
		}
		l.Move(to.high, v.high, false)
		fallthrough
	case to.low != ir.None:
		l.Move(to.low, v.low, isDouble(to.typ))
		return l.load(at, to)
	case to.inPieces():
		return l.storeBits(at, to, v)
	case class == long:
		l.Store(to.address, 4, v.high)
		l.Store(l.Op(ir.Add, to.address, ir.Word(4)), 4, v.low)
	default:
		l.Store(to.address, to.typ.Size(), v.low)
	}
	return v
}

// piece is the bits of a field that lie in one unit of memory.
type piece struct {
	address       ir.Value
	unit          int64 // in bytes
	width, offset int64 // within the unit
	below         int64 // how many bits of the field come after it
}

func (l *lowerer) pieces(v lvalue) (all []piece) {
	unit, width := min(v.align, 4), v.width
	if width == 0 {
		width = 8 * v.typ.Size()
	}
	for at, end := v.bit, v.bit+width; at < end; {
		unitEnd := (at/(8*unit) + 1) * 8 * unit
		stop := min(unitEnd, end)
		all = append(all, piece{l.Op(ir.Add, v.address, ir.Word(unitEnd/8-unit)), unit, stop - at, unitEnd - stop, end - stop})
		at = stop
	}
	return all
}

func (l *lowerer) loadBits(at cc.Node, from lvalue) value {
	raw := value{typ: l.integerType(from.typ.Size(), false)}
	for i, p := range l.pieces(from) {
		// Only the first piece holds the sign.
		signed := isSigned(from.typ) && i == 0
		bits := value{typ: l.integerType(4, signed), low: l.Extract(l.Load(p.address, p.unit, false), p.width, p.offset, signed)}
		raw = l.binary(at, "|", raw, l.shift(at, "<<", l.convert(at, bits, raw.typ), l.integer(l.ast.Int, p.below)))
	}
	return l.asField(from, l.fromBits(raw, from.typ))
}

// asField gives a bit-field's value the type that it is promoted to.
func (l *lowerer) asField(field lvalue, v value) value {
	if field.width != 0 && field.width <= 32 {
		return value{typ: l.integerType(4, field.width < 32 || isSigned(field.typ)), low: v.low}
	}
	return v
}

func (l *lowerer) storeBits(at cc.Node, to lvalue, v value) value {
	raw := l.bitsOf(v)
	raw = l.convert(at, raw, l.integerType(raw.typ.Size(), false))
	for _, p := range l.pieces(to) {
		bits := l.shift(at, ">>", raw, l.integer(l.ast.Int, p.below)).low
		if p.width < 8*p.unit {
			mask := (int64(1)<<p.width - 1) << p.offset
			rest := l.Op(ir.And, l.Load(p.address, p.unit, false), ir.Word(^mask))
			bits = l.Op(ir.Or, rest, l.Op(ir.Shl, l.Extract(bits, p.width, 0, false), ir.Word(p.offset)))
		}
		l.Store(p.address, p.unit, bits)
	}
	if to.width > 32 {
		v.high = l.Extract(v.high, to.width-32, 0, isSigned(to.typ))
	} else if to.width != 0 {
		v.low = l.Extract(v.low, to.width, 0, isSigned(to.typ))
	}
	return l.asField(to, v)
}

// maxUnrolled is the most accesses that a copy or a clearing makes without a loop or a call.
const maxUnrolled = 16

// copyBytes copies an aggregate. A call would overwrite outgoing arguments, so for those it loops.
func (l *lowerer) copyBytes(at cc.Node, to, from lvalue, mayCall bool) {
	size := l.fixedSize(at, to.typ)
	unit := alignAt(min(to.align, from.align, 8), size)
	move := func(offset ir.Value) {
		l.Store(l.Op(ir.Add, to.address, offset), unit, l.Load(l.Op(ir.Add, from.address, offset), unit, false))
	}
	switch {
	case size/unit <= maxUnrolled:
		for offset := int64(0); offset < size; offset += unit {
			move(ir.Word(offset))
		}
	case mayCall:
		l.callOnWords(at, "memcpy", to.address, from.address, ir.Word(size))
	default:
		offset, again, done := l.NewReg(false), new(ir.Block), new(ir.Block)
		l.Move(offset, ir.Word(size), false)
		l.Start(again)
		l.Move(offset, l.Op(ir.Sub, ir.In(offset), ir.Word(unit)), false)
		move(ir.In(offset))
		l.Branch(ir.NE, 0, ir.In(offset), ir.Word(0), again, done)
		l.Start(done)
	}
}

func (l *lowerer) clear(at cc.Node, object lvalue) {
	size := l.fixedSize(at, object.typ)
	unit := alignAt(min(object.align, 4), size)
	if size/unit > maxUnrolled {
		l.callOnWords(at, "memset", object.address, ir.Word(0), ir.Word(size))
		return
	}
	for offset := int64(0); offset < size; offset += unit {
		l.Store(l.Op(ir.Add, object.address, ir.Word(offset)), unit, ir.Word(0))
	}
}

// unwrap looks through parentheses, and the nodes that only hold another.
func unwrap(n cc.ExpressionNode) cc.ExpressionNode {
	for {
		switch e := n.(type) {
		case *cc.ConstantExpression:
			n = e.ConditionalExpression
		case *cc.ExpressionList:
			if e.ExpressionList != nil {
				return n
			}
			n = e.AssignmentExpression
		case *cc.PrimaryExpression:
			switch e.Case {
			case cc.PrimaryExpressionGeneric:
				n = e.GenericSelection.Associated().AssignmentExpression
			case cc.PrimaryExpressionExpr:
				n = e.ExpressionList
			default:
				return n
			}
		default:
			return n
		}
	}
}

// declaratorOf returns the declarator that an expression names, or nil.
func declaratorOf(n cc.ExpressionNode) (d *cc.Declarator) {
	if name, ok := unwrap(n).(*cc.PrimaryExpression); ok && name.Case == cc.PrimaryExpressionIdent {
		d, _ = name.ResolvedTo().(*cc.Declarator)
	}
	return d
}

// object returns what an expression designates, if it is an lvalue. If not, it emits nothing.
func (l *lowerer) object(n cc.ExpressionNode) (_ lvalue, ok bool) {
	switch e := unwrap(n).(type) {
	case *cc.PrimaryExpression:
		if d := declaratorOf(e); d != nil {
			return l.variable(e, d), true
		}
		if data, align, isString := stringBytes(e); isString {
			return inMemory(e.Type().Undecay(), l.stringLiteral(data, align), align), true
		}
	case *cc.UnaryExpression:
		if e.Case == cc.UnaryExpressionDeref {
			return l.target(e, l.expr(e.CastExpression)), true
		}
	case *cc.PostfixExpression:
		switch e.Case {
		case cc.PostfixExpressionIndex:
			array := l.expr(e.PostfixExpression)
			return l.target(e, l.binary(e, "+", array, l.expr(e.ExpressionList))), true
		case cc.PostfixExpressionSelect:
			v := l.expr(e.PostfixExpression)
			return l.member(e, inMemory(v.typ, v.low, v.align)), true
		case cc.PostfixExpressionPSelect:
			return l.member(e, l.target(e, l.expr(e.PostfixExpression))), true
		case cc.PostfixExpressionComplit:
			return l.compoundLiteral(e), true
		}
	}
	return lvalue{}, false
}

// assignee is object for an expression that is to be assigned.
func (l *lowerer) assignee(n cc.ExpressionNode) lvalue {
	object, ok := l.object(n)
	switch {
	case !ok || object.typ.Kind() == cc.Array || object.typ.Kind() == cc.Function:
		l.fail(n, "this expression cannot be assigned")
	case l.static:
		l.fail(n, "an assignment is not a constant")
	case declaratorOf(n) != nil && isConst(declaratorOf(n)) && declaratorOf(n).Type().Undecay().Kind() != cc.Array:
		l.fail(n, "%s is const, so it cannot be assigned", declaratorOf(n).Name())
	}
	return object
}

func (l *lowerer) target(at cc.Node, pointer value) lvalue {
	if !isPointer(pointer.typ) {
		l.fail(at, "%s is not a pointer", pointer.typ)
	}
	return inMemory(pointee(pointer.typ), pointer.low, pointer.align)
}

func (l *lowerer) member(e *cc.PostfixExpression, of lvalue) lvalue {
	f, offset := findMember(of.typ, e.Token2.SrcStr())
	if f == nil {
		l.fail(e, "%s has no member called %s", of.typ, e.Token2.Src())
	}
	return l.part(of, f.Type(), offset, f)
}

// findMember looks inside anonymous structures and unions too.
func findMember(t cc.Type, name string) (_ *cc.Field, offset int64) {
	r, ok := t.(record)
	for i := 0; ok && i < r.NumFields(); i++ {
		f := r.FieldByIndex(i)
		if f.Name() == name {
			return f, f.Offset()
		}
		if f.Name() == "" {
			if inner, offset := findMember(f.Type(), name); inner != nil {
				return inner, f.Offset() + offset
			}
		}
	}
	return nil, 0
}
