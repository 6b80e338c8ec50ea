package lower

import (
	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// toRegisters puts an argument or a result in the registers from first on, and returns them.
func (l *lowerer) toRegisters(at cc.Node, first ir.Reg, v value) []ir.Value {
	switch class := l.classOf(at, v.typ); class {
	case long:
		l.Move(first, v.high, false)
		l.Move(first+1, v.low, false)
	case aggregate:
		l.Move(first, l.load(at, inMemory(l.ast.UInt, v.low, v.align)).low, false)
	default:
		l.Move(first, v.low, isDouble(v.typ))
	}
	if v.typ.Size() == 8 {
		return []ir.Value{ir.In(first), ir.In(first + 1)}
	}
	return []ir.Value{ir.In(first)}
}

// fromRegisters is the reverse of toRegisters.
func (l *lowerer) fromRegisters(at cc.Node, first ir.Reg, t cc.Type) value {
	v := value{typ: t, low: l.Copy(ir.In(first), isDouble(t))}
	switch l.classOf(at, t) {
	case long:
		v.high, v.low = v.low, l.Copy(ir.In(first+1), false)
	case aggregate:
		slot := l.newSlot(at, t, 0)
		l.Store(slot.address, 4, v.low)
		return l.load(at, slot)
	}
	return v
}

func (l *lowerer) call(e *cc.PostfixExpression) value {
	var args []cc.ExpressionNode
	for list := e.ArgumentExpressionList; list != nil; list = list.ArgumentExpressionList {
		args = append(args, list.AssignmentExpression)
	}
	if v, ok := l.builtin(e, args); ok {
		return v
	}
	callee := l.expr(e.PostfixExpression)
	if !isPointer(callee.typ) || pointee(callee.typ).Kind() != cc.Function {
		l.fail(e, "%s is not a function", callee.typ)
	}
	t := pointee(callee.typ).(*cc.FunctionType)
	parameters, prototyped := parametersOf(t)
	if g := l.calleeOf(e); g != nil && g.oldStyle {
		parameters, prototyped = nil, false
	}
	if prototyped && (len(args) < len(parameters) || len(args) > len(parameters) && !t.IsVariadic()) {
		l.fail(e, "the function takes %d arguments, not %d", len(parameters), len(args))
	}
	values := make([]value, len(args))
	for i, arg := range args {
		v := l.expr(arg)
		if i >= len(parameters) {
			values[i] = l.convert(arg, v, l.promotedArgument(v.typ))
		} else {
			v = l.assignable(arg, v, parameters[i].Type().Decay())
			values[i] = l.convert(arg, v, l.promoted(v.typ))
		}
		if v.typ.Kind() == cc.Void {
			l.fail(arg, "the argument has no value")
		}
	}
	return l.emitCall(e, callee.low, t.Result(), values)
}

// calleeOf returns the function that a call names, or nil.
func (l *lowerer) calleeOf(e *cc.PostfixExpression) *global {
	if d := declaratorOf(e.PostfixExpression); d != nil && d.Type().Kind() == cc.Function {
		return l.globals[d.Name()]
	}
	return nil
}

// parametersOf returns a function's parameters, and whether its type gives them.
func parametersOf(t *cc.FunctionType) (_ []*cc.Parameter, prototyped bool) {
	all := t.Parameters()
	if len(all) == 1 && all[0].Type().Kind() == cc.Void {
		return nil, true
	}
	return all, len(all) > 0
}

// callHelper calls a routine of the library's that the program need not have declared.
func (l *lowerer) callHelper(at cc.Node, name string, result cc.Type, args ...value) value {
	return l.emitCall(at, ir.Address(&l.global(name).Symbol), result, args)
}

func (l *lowerer) callOnWords(at cc.Node, name string, words ...ir.Value) {
	args := make([]value, len(words))
	for i, w := range words {
		args[i] = value{typ: l.ast.UInt, low: w}
	}
	l.callHelper(at, name, l.ast.Void, args...)
}

func (l *lowerer) emitCall(at cc.Node, target ir.Value, result cc.Type, args []value) value {
	var next cursor
	places := make([]placement, len(args))
	for i, v := range args {
		places[i] = l.place(at, v.typ, &next)
		if places[i].inRegisters {
			continue
		}
		to := inMemory(v.typ, l.Op(ir.Add, ir.In(ir.StackPointer), ir.Word(4*places[i].word)), alignAt(8, 4*places[i].word))
		if l.classOf(at, v.typ) == aggregate {
			l.copyBytes(at, to, inMemory(v.typ, v.low, v.align), false)
		} else {
			l.store(at, to, v)
		}
	}
	l.Outgoing = max(l.Outgoing, 4*max(next.stack, ir.ArgWords))

	call := ir.Instr{Op: ir.Call, Args: []ir.Value{target}}
	for i, v := range args {
		if places[i].inRegisters {
			call.Args = append(call.Args, l.toRegisters(at, places[i].register(), v)...)
		}
	}
	if passedInMemory(result) {
		slot := l.newSlot(at, result, 0)
		l.Move(ir.StructResult, slot.address, false)
		call.Args = append(call.Args, ir.In(ir.StructResult))
		l.Append(call)
		return l.load(at, slot)
	}
	l.Append(call)
	if result.Kind() == cc.Void {
		return value{typ: result}
	}
	v := l.fromRegisters(at, ir.FirstArg, result)
	v.low = l.narrow(v.low, result)
	return v
}
