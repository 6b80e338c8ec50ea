package lower

import (
	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// Convention is a way to pass arguments. docs/guides/c.md describes both.
type Convention uint8

// The conventions.
const (
	// Standard is 88open's: each argument has its words on the stack, even if it goes in registers.
	Standard Convention = iota
	// OpenBSD is that of its GCC: an argument uses up registers or the stack, never both.
	OpenBSD
)

// cursor counts the words that the arguments so far have used up.
type cursor struct{ registers, stack int64 }

// placement is an argument's first word, among r2 to r9 or on the stack.
type placement struct {
	word        int64
	inRegisters bool
}

func (p placement) register() ir.Reg { return ir.FirstArg + ir.Reg(p.word) }

// passedInMemory reports whether a type is a structure or union other than one aligned word.
func passedInMemory(t cc.Type) bool {
	return (t.Kind() == cc.Struct || t.Kind() == cc.Union) && (t.Size() != 4 || alignOf(t) != 4)
}

// wordsOf returns the size and the alignment of an argument, in words.
func (l *lowerer) wordsOf(at cc.Node, t cc.Type) (size, align int64) {
	return (l.fixedSize(at, t) + 3) / 4, (min(alignOf(t), 8) + 3) / 4
}

// place returns where an argument goes, and moves next past it.
func (l *lowerer) place(at cc.Node, t cc.Type, next *cursor) placement {
	size, align := l.wordsOf(at, t)
	p := placement{word: (next.registers + align - 1) & -align}
	p.inRegisters = p.word+size <= ir.ArgWords && !passedInMemory(t)
	switch {
	case l.Convention == Standard:
		next.registers, next.stack = p.word+size, p.word+size
	case p.inRegisters:
		next.registers = p.word + size
	default:
		p.word = (next.stack + align - 1) & -align
		next.stack = p.word + size
	}
	return p
}

// A va_list is GCC's: a count of words, the arguments on the stack, and a copy of those
// that came in registers.
const vaWords, vaStack, vaRegisters = 0, 4, 8

func (l *lowerer) fieldOf(list ir.Value, offset int) ir.Value {
	return l.Op(ir.Add, list, ir.Word(offset))
}

func (l *lowerer) startArguments(at cc.Node, list ir.Value) {
	if l.registerArguments == nil {
		l.fail(at, "va_start is used in a function that has no variable arguments")
	}
	stack := &ir.Symbol{Incoming: true}
	if l.Convention == OpenBSD {
		stack.Offset = 4 * l.named.stack
	}
	l.Store(l.fieldOf(list, vaWords), 4, ir.Word(l.named.registers))
	l.Store(l.fieldOf(list, vaStack), 4, ir.Address(stack))
	l.Store(l.fieldOf(list, vaRegisters), 4, ir.Address(l.registerArguments))
}

// nextArgument is place at run time. It returns the address of the next argument, which has a given type.
func (l *lowerer) nextArgument(at cc.Node, list ir.Value, t cc.Type) ir.Value {
	size, align := l.wordsOf(at, t)
	roundUp := func(v ir.Value, to int64) ir.Value { return l.Op(ir.And, l.Op(ir.Add, v, ir.Word(to-1)), ir.Word(-to)) }
	load := func(field int) ir.Value { return l.Load(l.fieldOf(list, field), 4, false) }
	first, address := roundUp(load(vaWords), align), l.NewReg(false)
	next := l.Op(ir.Add, first, ir.Word(size))
	takeByCount := func(area int) {
		l.Move(address, l.Op(ir.Add, load(area), l.Op(ir.Mul, first, ir.Word(4))), false)
		l.Store(l.fieldOf(list, vaWords), 4, next)
	}
	inRegisters, onStack, done := new(ir.Block), new(ir.Block), new(ir.Block)
	if !passedInMemory(t) {
		l.Branch(ir.LS, 0, next, ir.Word(ir.ArgWords), inRegisters, onStack)
		l.Start(inRegisters)
		takeByCount(vaRegisters)
		l.Jump(done)
	}
	l.Start(onStack)
	if l.Convention == Standard {
		takeByCount(vaStack)
	} else {
		l.Move(address, roundUp(load(vaStack), 4*align), false)
		l.Store(l.fieldOf(list, vaStack), 4, l.Op(ir.Add, ir.In(address), ir.Word(4*size)))
	}
	l.Start(done)
	if cc.IsIntegerType(t) && t.Size() < 4 { // it was promoted
		return l.Op(ir.Add, ir.In(address), ir.Word(4-t.Size()))
	}
	return ir.In(address)
}
