package lower

import (
	"math"
	"strings"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// builtin expands a call of one of GCC's built-in functions.
func (l *lowerer) builtin(e *cc.PostfixExpression, args []cc.ExpressionNode) (_ value, ok bool) {
	callee, ok := unwrap(e.PostfixExpression).(*cc.PrimaryExpression)
	if !ok || callee.Case != cc.PrimaryExpressionIdent {
		return value{}, false
	}
	name, reserved := strings.CutPrefix(callee.Token.SrcStr(), "__builtin_")
	if !reserved && (len(args) != 1 || !l.isExpanded(callee, name)) {
		return value{}, false
	}
	arg := func(i int) cc.ExpressionNode {
		if i >= len(args) {
			l.fail(e, "%s needs more arguments", callee.Token.Src())
		}
		return args[i]
	}
	switch name {
	case "alloca":
		return value{typ: l.ast.PVoid, low: l.alloca(l.convert(e, l.expr(arg(0)), l.ast.UInt).low)}, true
	case "start_arguments":
		l.startArguments(e, l.expr(arg(0)).low)
	case "next_argument":
		pointer := l.typeOf(arg(1))
		return value{typ: pointer, low: l.nextArgument(e, l.expr(arg(0)).low, pointee(pointer))}, true
	case "expect":
		return l.convert(e, l.expr(arg(0)), l.ast.Long), true
	case "constant_p":
		return l.literal(e, e.Value(), l.ast.Int), true
	case "choose_expr":
		if n, _ := l.constant(arg(0)).number(); n == 0 {
			return l.expr(arg(2)), true
		}
		return l.expr(arg(1)), true
	case "inf", "huge_val", "infl", "huge_vall":
		return value{typ: l.ast.Double, low: ir.Float(math.Inf(1), 8)}, true
	case "inff", "huge_valf":
		return value{typ: l.ast.Float, low: ir.Float(math.Inf(1), 4)}, true
	case "nan", "nanl":
		return value{typ: l.ast.Double, low: ir.Float(math.NaN(), 8)}, true
	case "nanf":
		return value{typ: l.ast.Float, low: ir.Float(math.NaN(), 4)}, true
	case "abs", "labs":
		v := l.convert(e, l.expr(arg(0)), l.ast.Int)
		return value{typ: v.typ, low: l.withSign(v.low, l.Op(ir.ShrS, v.low, ir.Word(31)))}, true
	case "llabs", "imaxabs":
		v := l.convert(e, l.expr(arg(0)), l.ast.LongLong)
		sign := l.shiftLong(ir.ShrS, v, 63)
		return l.binary(e, "-", l.binary(e, "^", v, sign), sign), true
	case "fabs", "fabsl":
		return l.withSignBit(l.convert(e, l.expr(arg(0)), l.ast.Double), ir.And, ir.Word(math.MaxInt32)), true
	case "fabsf":
		return l.withSignBit(l.convert(e, l.expr(arg(0)), l.ast.Float), ir.And, ir.Word(math.MaxInt32)), true
	case "prefetch":
		l.expr(arg(0))
	case "unreachable":
	case "trap":
		l.callOnWords(e, "abort")
	default:
		// One that is declared stands for the library's function of the same name.
		if d, ok := callee.ResolvedTo().(*cc.Declarator); !ok || d.IsSynthetic() {
			l.fail(e, "%s is not supported", callee.Token.Src())
		}
		return value{}, false
	}
	return value{typ: l.ast.Void}, true
}

// isExpanded reports whether a call by a plain name is of a library function that needs no call.
func (l *lowerer) isExpanded(callee *cc.PrimaryExpression, name string) bool {
	result, known := map[string]cc.Type{
		"alloca": nil, "abs": l.ast.Int, "labs": l.ast.Long, "llabs": l.ast.LongLong, "imaxabs": l.ast.LongLong, "fabs": l.ast.Double,
	}[name]
	d, _ := callee.ResolvedTo().(*cc.Declarator)
	if g := l.globals[name]; !known || d == nil || g != nil && g.Linkage == ir.Local {
		return false
	}
	// An old program may have a function of its own with such a name, and other types.
	f, isFunction := d.Type().(*cc.FunctionType)
	return isFunction && (result == nil || f.Result().Kind() == result.Kind())
}

// alloca takes some bytes from the stack, until the function returns.
func (l *lowerer) alloca(size ir.Value) ir.Value {
	const align = 16
	l.Dynamic = true
	address := l.Op(ir.Alloca, l.Op(ir.And, l.Op(ir.Add, size, ir.Word(align-1)), ir.Word(-align)))
	l.Move(l.stackTop, ir.In(ir.StackPointer), false)
	return address
}
