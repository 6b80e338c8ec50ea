package lower

import (
	"encoding/binary"
	"math/big"
	"strings"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// expr evaluates an expression.
func (l *lowerer) expr(n cc.ExpressionNode) value {
	n = unwrap(n)
	if object, ok := l.object(n); ok {
		return l.load(n, object)
	}
	if op, x, y := operandsOf(n); op != "" {
		return l.operation(n, op, x, y)
	}
	switch e := n.(type) {
	case *cc.PrimaryExpression:
		return l.primary(e)
	case *cc.PostfixExpression:
		if e.Case == cc.PostfixExpressionCall {
			return l.call(e)
		}
		return l.increment(e.PostfixExpression, e.Token.SrcStr(), true)
	case *cc.UnaryExpression:
		return l.unary(e)
	case *cc.CastExpression:
		l.fixLengths(e.TypeName.Type())
		return l.cast(e, l.expr(e.CastExpression), e.TypeName.Type())
	case *cc.ConditionalExpression:
		return l.conditional(e)
	case *cc.AssignmentExpression:
		return l.assignment(e)
	case *cc.ExpressionList:
		if l.static {
			l.fail(e, "a comma expression is not a constant")
		}
		for ; e.ExpressionList != nil; e = e.ExpressionList {
			l.expr(e.AssignmentExpression)
		}
		return l.expr(e.AssignmentExpression)
	}
	l.fail(n, "this kind of expression is not supported")
	return value{}
}

// operandsOf takes a binary expression apart. For any other, op is empty.
func operandsOf(n cc.ExpressionNode) (op operator, x, y cc.ExpressionNode) {
	switch e := n.(type) {
	case *cc.MultiplicativeExpression:
		return operator(e.Token.SrcStr()), e.MultiplicativeExpression, e.CastExpression
	case *cc.AdditiveExpression:
		return operator(e.Token.SrcStr()), e.AdditiveExpression, e.MultiplicativeExpression
	case *cc.ShiftExpression:
		return operator(e.Token.SrcStr()), e.ShiftExpression, e.AdditiveExpression
	case *cc.RelationalExpression:
		return operator(e.Token.SrcStr()), e.RelationalExpression, e.ShiftExpression
	case *cc.EqualityExpression:
		return operator(e.Token.SrcStr()), e.EqualityExpression, e.RelationalExpression
	case *cc.AndExpression:
		return "&", e.AndExpression, e.EqualityExpression
	case *cc.ExclusiveOrExpression:
		return "^", e.ExclusiveOrExpression, e.AndExpression
	case *cc.InclusiveOrExpression:
		return "|", e.InclusiveOrExpression, e.ExclusiveOrExpression
	case *cc.LogicalAndExpression:
		return "&&", e.LogicalAndExpression, e.InclusiveOrExpression
	case *cc.LogicalOrExpression:
		return "||", e.LogicalOrExpression, e.LogicalAndExpression
	default:
		return "", nil, nil
	}
}

// condOf returns an operator's condition, or 0 if it is no comparison.
func condOf(op operator) ir.Cond {
	return map[operator]ir.Cond{"==": ir.EQ, "!=": ir.NE, "<": ir.LT, "<=": ir.LE, ">": ir.GT, ">=": ir.GE}[op]
}

func (l *lowerer) operation(n cc.ExpressionNode, op operator, left, right cc.ExpressionNode) value {
	if op == "&&" || op == "||" {
		return l.logical(n, op, left, right)
	}
	x := l.expr(left)
	y := l.expr(right)
	if cond := condOf(op); cond != 0 {
		x, y = l.comparable(n, x, y)
		return l.compare(cond, x, y)
	}
	return l.binary(n, op, x, y)
}

// truth returns 1 if a scalar is not zero, and otherwise 0.
func (l *lowerer) truth(at cc.Node, v value) value {
	l.needScalar(at, v)
	return l.compare(ir.NE, v, value{typ: v.typ})
}

func (l *lowerer) needScalar(at cc.Node, v value) {
	if class := l.classOf(at, v.typ); class == void || class == aggregate {
		l.fail(at, "a number or a pointer is needed here, not %s", v.typ)
	}
}

func (l *lowerer) logical(n cc.ExpressionNode, op operator, left, right cc.ExpressionNode) value {
	if l.static {
		if x := l.truth(left, l.expr(left)); !x.low.Number() || (x.low.Imm != 0) == (op == "||") {
			return x
		}
		return l.truth(right, l.expr(right))
	}
	result, yes, done := l.NewReg(false), new(ir.Block), new(ir.Block)
	l.Move(result, ir.Word(0), false)
	l.branch(n, yes, done)
	l.Start(yes)
	l.Move(result, ir.Word(1), false)
	l.Start(done)
	return value{typ: l.ast.Int, low: ir.In(result)}
}

// branch evaluates a condition, and ends the block.
func (l *lowerer) branch(n cc.ExpressionNode, yes, no *ir.Block) {
	n = unwrap(n)
	if e, ok := n.(*cc.UnaryExpression); ok && e.Case == cc.UnaryExpressionNot {
		l.branch(e.CastExpression, no, yes)
		return
	}
	op, left, right := operandsOf(n)
	cond := condOf(op)
	var x, y value
	switch {
	case op == "&&" || op == "||":
		second := new(ir.Block)
		if op == "&&" {
			l.branch(left, second, no)
		} else {
			l.branch(left, yes, second)
		}
		l.Start(second)
		l.branch(right, yes, no)
		return
	case cond != 0:
		x = l.expr(left)
		x, y = l.comparable(n, x, l.expr(right))
	default:
		x = l.expr(n)
		l.needScalar(n, x)
		cond, y = ir.NE, value{typ: x.typ}
	}
	cond, a, b := l.comparison(cond, x, y)
	l.Branch(cond, floatSize(x.typ), a, b, yes, no)
}

func (l *lowerer) conditional(e *cc.ConditionalExpression) value {
	if l.static {
		return l.constantConditional(e)
	}
	yes, no, done := new(ir.Block), new(ir.Block), new(ir.Block)
	var x value
	if e.ExpressionList == nil { // GNU's a ?: b
		x = l.expr(e.LogicalOrExpression)
		l.Branch(ir.NE, 0, l.truth(e, x).low, ir.Word(0), yes, no)
		l.Start(yes)
	} else {
		l.branch(e.LogicalOrExpression, yes, no)
		l.Start(yes)
		x = l.expr(e.ExpressionList)
	}
	// The result's type depends on both arms, so the first is finished after the second.
	yes = l.Block
	l.Place(no)
	y := l.expr(e.ConditionalExpression)
	no = l.Block
	t := l.armType(e, x, y)
	held := t
	if l.classOf(e, t) == aggregate || t.Kind() == cc.Void {
		held, x.typ, y.typ = l.ast.UInt, l.ast.UInt, l.ast.UInt
	}
	result := l.newVariable(held)
	for _, arm := range []struct {
		block *ir.Block
		value value
	}{{no, y}, {yes, x}} {
		l.Block = arm.block
		if t.Kind() != cc.Void {
			l.store(e, result, l.convert(e, arm.value, held))
		}
		l.Jump(done)
	}
	l.Start(done)
	v := l.load(e, result)
	v.typ = t
	if held != t && (x.align != 0 || y.align != 0) {
		v.align = min(inMemory(t, x.low, x.align).align, inMemory(t, y.low, y.align).align)
	}
	return v
}

func (l *lowerer) constantConditional(e *cc.ConditionalExpression) value {
	x := l.expr(e.LogicalOrExpression)
	test := l.truth(e, x)
	if !test.low.Number() {
		return test
	}
	if e.ExpressionList != nil {
		x = l.expr(e.ExpressionList)
	}
	y := l.expr(e.ConditionalExpression)
	t := l.armType(e, x, y)
	if test.low.Imm == 0 {
		x = y
	}
	return l.convert(e, x, t)
}

// armType returns the type of a conditional expression.
func (l *lowerer) armType(at cc.Node, x, y value) cc.Type {
	isNull := func(v value) bool {
		return v.low == ir.Word(0) && (!isPointer(v.typ) || pointee(v.typ).Kind() == cc.Void)
	}
	switch {
	case x.typ.Kind() == cc.Void || y.typ.Kind() == cc.Void:
		return l.ast.Void
	case l.classOf(at, x.typ) == aggregate:
		return l.convert(at, y, x.typ).typ
	case isPointer(x.typ) && (!isPointer(y.typ) || isNull(y) || pointee(x.typ).Kind() == cc.Void && !isNull(x)):
		return x.typ
	case isPointer(y.typ):
		return y.typ
	default:
		return l.common(at, x.typ, y.typ)
	}
}

func (l *lowerer) assignment(e *cc.AssignmentExpression) value {
	// The right side goes first, so that no address is held across a call in it.
	v := l.expr(e.AssignmentExpression)
	to := l.assignee(e.UnaryExpression)
	if e.Case == cc.AssignmentExpressionAssign {
		return l.store(e, to, l.assignable(e, v, to.typ))
	}
	op := operator(strings.TrimSuffix(e.Token.SrcStr(), "="))
	return l.store(e, to, l.convert(e, l.binary(e, op, l.load(e, to), v), to.typ))
}

func (l *lowerer) increment(n cc.ExpressionNode, token string, postfix bool) value {
	object := l.assignee(n)
	old := l.load(n, object)
	kept := old
	if postfix && object.low != ir.None {
		kept.low, kept.high = l.Copy(old.low, isDouble(old.typ)), l.Copy(old.high, false)
	}
	changed := l.store(n, object, l.convert(n, l.binary(n, operator(token[:1]), old, l.integer(l.ast.Int, 1)), object.typ))
	if postfix {
		return kept
	}
	return changed
}

func (l *lowerer) unary(e *cc.UnaryExpression) value {
	switch e.Case {
	case cc.UnaryExpressionInc, cc.UnaryExpressionDec:
		return l.increment(e.UnaryExpression, e.Token.SrcStr(), false)
	case cc.UnaryExpressionAddrof:
		object, ok := l.object(e.CastExpression)
		if !ok || object.low != ir.None || object.width != 0 {
			l.fail(e, "this expression has no address")
		}
		return value{typ: object.typ.Pointer(), low: object.address}
	case cc.UnaryExpressionPlus:
		v := l.expr(e.CastExpression)
		return l.convert(e, v, l.common(e, v.typ, v.typ))
	case cc.UnaryExpressionMinus:
		return l.negate(e, l.expr(e.CastExpression))
	case cc.UnaryExpressionCpl:
		return l.binary(e, "^", l.expr(e.CastExpression), l.integer(l.ast.Int, -1))
	case cc.UnaryExpressionNot:
		v := l.expr(e.CastExpression)
		l.needScalar(e, v)
		return l.compare(ir.EQ, v, value{typ: v.typ})
	case cc.UnaryExpressionSizeofExpr:
		return value{typ: l.ast.UInt, low: l.sizeOf(e, l.typeOf(e.UnaryExpression))}
	case cc.UnaryExpressionSizeofType:
		return value{typ: l.ast.UInt, low: l.sizeOf(e, e.TypeName.Type())}
	case cc.UnaryExpressionAlignofExpr, cc.UnaryExpressionAlignofType:
		return l.literal(e, e.Value(), l.ast.UInt)
	case cc.UnaryExpressionLabelAddr:
		return value{typ: l.ast.PVoid, low: l.addressOf(l.label(e, e.Token2.SrcStr()).block)}
	}
	l.fail(e, "complex numbers are not supported")
	return value{}
}

// typeOf returns the type of an expression that is not evaluated.
func (l *lowerer) typeOf(n cc.ExpressionNode) cc.Type {
	defer func(b *ir.Builder, static bool) { l.Builder, l.static = b, static }(l.Builder, l.static)
	l.Builder, l.static = ir.NewBuilder(), false
	if object, ok := l.object(n); ok {
		return object.typ
	}
	return l.expr(n).typ
}

// cast also allows GNU's conversion to a union.
func (l *lowerer) cast(at cc.Node, v value, to cc.Type) value {
	if to.Kind() != cc.Union || v.typ.Kind() == cc.Union {
		return l.convert(at, v, to)
	}
	union := l.newSlot(at, to, 0)
	if v.typ.Size() > to.Size() {
		l.fail(at, "%s is not a member of %s", v.typ, to)
	}
	l.store(at, l.part(union, v.typ, 0, nil), v)
	return l.load(at, union)
}

func (l *lowerer) primary(e *cc.PrimaryExpression) value {
	if e.Case == cc.PrimaryExpressionStmt {
		return l.statementExpression(e.CompoundStatement)
	}
	t := e.Type()
	if _, enumerator := e.ResolvedTo().(*cc.Enumerator); enumerator && t.Size() <= 4 {
		t = l.ast.Int
	}
	return l.literal(e, e.Value(), t)
}

// literal returns a constant that the front end has read.
func (l *lowerer) literal(at cc.Node, v cc.Value, t cc.Type) value {
	l.classOf(at, t)
	switch v := v.(type) {
	case cc.Int64Value:
		return l.integer(t, int64(v))
	case cc.UInt64Value:
		return l.integer(t, int64(v))
	case cc.Float64Value:
		return value{typ: t, low: ir.Float(float64(v), floatSize(t))}
	case *cc.LongDoubleValue:
		x, _ := (*big.Float)(v).Float64()
		return value{typ: t, low: ir.Float(x, floatSize(t))}
	}
	l.fail(at, "this constant is not supported")
	return value{}
}

// stringBytes returns the bytes of a string literal, with its final zero, and the size of a character.
func stringBytes(n cc.ExpressionNode) (data []byte, size int64, ok bool) {
	e, ok := unwrap(n).(*cc.PrimaryExpression)
	if !ok || e.Case != cc.PrimaryExpressionString && e.Case != cc.PrimaryExpressionLString {
		return nil, 0, false
	}
	if wide, ok := e.Value().(cc.UTF32StringValue); ok {
		for _, c := range wide {
			data = binary.BigEndian.AppendUint32(data, uint32(c))
		}
		return data, 4, true
	}
	text, ok := e.Value().(cc.StringValue)
	return []byte(text), 1, ok
}

// constant evaluates an integer constant expression.
func (l *lowerer) constant(n cc.ExpressionNode) value {
	var v value
	l.statically(func() { v = l.expr(n) })
	if _, known := v.number(); !cc.IsIntegerType(v.typ) || !known {
		l.fail(n, "this is not an integer constant")
	}
	return v
}

// statically evaluates expressions that must be constants. What they emit is dropped.
func (l *lowerer) statically(do func()) {
	defer func(b *ir.Builder, static bool) { l.Builder, l.static = b, static }(l.Builder, l.static)
	l.Builder, l.static = ir.NewBuilder(), true
	do()
}
