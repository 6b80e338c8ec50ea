package lower

import (
	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// function is the state of the function that is being lowered.
type function struct {
	*ir.Builder
	// static tells that expressions must be constants.
	static bool

	result       lvalue // in registers, or where the caller wants a structure
	exit         *ir.Block
	labels       []map[string]*label // by scope of __label__; the first is the function's
	loop         loop
	cases        *cases
	indirect     []*ir.Block // those that end with a computed goto
	addressTaken []*ir.Block
	lengths      map[cc.ExpressionNode]ir.Value // of variable length arrays
	// stackTop holds the stack pointer after the last allocation that is still in scope.
	stackTop ir.Reg
	// statementExpressions counts them, as one cannot be lowered twice.
	statementExpressions int

	// For variable arguments: where r2 to r9 are saved, and what the named ones use up.
	registerArguments *ir.Symbol
	named             cursor
}

func newFunction() *function {
	return &function{Builder: ir.NewBuilder(), exit: new(ir.Block), labels: []map[string]*label{{}}, lengths: map[cc.ExpressionNode]ir.Value{}}
}

// parameterList returns the declarator that has a function's own parameters.
func parameterList(d *cc.Declarator) (list *cc.DirectDeclarator) {
	for direct := d.DirectDeclarator; direct != nil; {
		switch direct.Case {
		case cc.DirectDeclaratorDecl:
			direct = direct.Declarator.DirectDeclarator
			continue
		case cc.DirectDeclaratorFuncParam, cc.DirectDeclaratorFuncIdent:
			list = direct
		}
		direct = direct.DirectDeclarator
	}
	return list
}

func (l *lowerer) define(n *cc.FunctionDefinition) {
	d := n.Declarator
	t, ok := d.Type().(*cc.FunctionType)
	if !ok {
		l.fail(d, "%s has a body, but is not a function", d.Name())
	}
	g := l.declare(d, nil)
	if g.Defined && !g.inlineOnly {
		l.fail(d, "%s is defined twice", d.Name())
	}
	l.defineFunction(g, d)
	l.static, l.Func.Pos = false, l.position(d)
	l.at(d)
	l.debug.function(g, d, l.Func)
	l.receive(d, t, g.oldStyle)
	l.compound(n.CompoundStatement)

	l.at(&n.CompoundStatement.Token2)
	if d.Name() == "main" && l.result.low != ir.None {
		l.store(d, l.result, l.convert(d, l.integer(l.ast.Int, 0), l.result.typ))
	}
	l.Start(l.exit)
	var results []ir.Value
	if l.result.typ != nil {
		v := l.load(d, l.result)
		if passedInMemory(v.typ) {
			v = value{typ: l.ast.PVoid, low: v.low}
		}
		results = l.toRegisters(d, ir.FirstArg, v)
	}
	l.End(ir.Instr{Op: ir.Return, Args: results})
	l.checkLabels(l.labels[0])
	for _, b := range l.indirect {
		b.Succs = l.addressTaken
	}
	g.Func = l.Func
}

// receive takes the arguments out of their registers, before anything can change those.
func (l *lowerer) receive(d *cc.Declarator, t *cc.FunctionType, oldStyle bool) {
	switch result := t.Result(); {
	case passedInMemory(result):
		l.result = inMemory(result, l.Copy(ir.In(ir.StructResult), false), 0)
	case l.classOf(d, result) == aggregate:
		l.result = l.newSlot(d, result, 0)
	case result.Kind() != cc.Void:
		l.result = l.newVariable(result)
	}
	parameters, _ := parametersOf(t)
	values := make([]value, len(parameters))
	variadic := t.IsVariadic()
	for i, p := range parameters {
		if p.Name() == "__builtin_va_alist" { // <varargs.h> names the first variable argument
			variadic, parameters = true, parameters[:i]
			break
		}
		passed := l.promoted(p.Type().Decay())
		if oldStyle {
			passed = l.promotedArgument(passed)
		}
		if place := l.place(d, passed, &l.named); place.inRegisters {
			values[i] = l.fromRegisters(d, place.register(), passed)
		} else {
			values[i] = l.load(d, inMemory(passed, ir.Address(&ir.Symbol{Incoming: true, Offset: 4 * place.word}), 0))
		}
	}
	if variadic {
		l.registerArguments = l.NewSlot(4*ir.ArgWords, 8)
		for word := l.named.registers; word < ir.ArgWords; word++ {
			l.Store(ir.Value{Sym: l.registerArguments, Imm: 4 * word}, 4, l.Copy(ir.In(ir.FirstArg+ir.Reg(word)), false))
		}
	}
	l.stackTop = l.Copy(ir.In(ir.StackPointer), false).Reg
	for i, p := range parameters {
		if p.Declarator != nil {
			l.parameter(p.Declarator, p.Type().Decay(), values[i])
		}
	}
	for _, p := range parameters {
		l.fixLengths(p.Type().Undecay())
	}
}

func (l *lowerer) parameter(d *cc.Declarator, t cc.Type, v value) {
	object := inMemory(t, v.low, v.align) // a structure stays where it is
	if l.classOf(d, t) != aggregate || l.Debug {
		object = l.automatic(d, t)
		l.store(d, object, l.convert(d, v, t))
	}
	l.objects[d] = object
	l.debug.variable(d, object, true)
}
