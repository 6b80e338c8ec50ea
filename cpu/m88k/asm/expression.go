package asm

import (
	"errors"
	"fmt"
	"math"

	"aviion/internal/link"
)

// The operators that are written as calls. Their right operand is not used.
const (
	opHigh = "hi16"
	opLow  = "lo16"
)

// Likewise those that follow a name.
const opGOTEntry, opToGOT, opPLT = "#got_rel", "#abdiff", "#plt"

// These bound the symbols and the operators between an expression and its numbers.
const (
	maxDefinitionDepth = 10_000
	maxOperatorDepth   = 200_000
)

// depth is how far an evaluation has recursed.
type depth struct{ symbols, operators int }

// cachedValue is the value of a deferred symbol, until another symbol that it may depend
// on is defined. Without it a chain of definitions would take quadratic time.
type cachedValue struct {
	value
	err        error
	generation int
	finishing  bool
}

// expression is a number, a symbol, or an operator and its operands.
type expression struct {
	op          string
	left, right *expression
	symbol      *symbol
	n           int64
}

func number(n int64) *expression { return &expression{n: n} }

func (e *expression) isNumber() bool { return e.op == "" && e.symbol == nil }

// combine builds an operator's expression, folding it if both operands are
// numbers.
func combine(op string, left, right *expression) (*expression, error) {
	if left.isNumber() && right.isNumber() {
		n, err := arithmetic(op, left.n, right.n)
		return number(n), err
	}
	return &expression{op: op, left: left, right: right}, nil
}

func negate(op byte, e *expression) (*expression, error) {
	switch op {
	case '-':
		return combine("-", number(0), e)
	case '~':
		return combine("^", e, number(-1))
	case '!':
		zero, _ := combine("==", e, number(0))
		return combine("-", number(0), zero)
	}
	return e, nil
}

// arithmetic follows GNU: a true comparison is -1, but && and || give 1.
func arithmetic(op string, x, y int64) (int64, error) {
	truth := func(holds bool) int64 {
		if holds {
			return -1
		}
		return 0
	}
	switch op {
	case opHigh:
		return x >> 16 & 0xffff, nil
	case opLow:
		return x & 0xffff, nil
	case "+":
		return x + y, nil
	case "-":
		return x - y, nil
	case "*":
		return x * y, nil
	case "/", "%":
		if y == 0 {
			return 0, errors.New("division by zero")
		} else if op == "%" {
			return x % y, nil
		}
		return x / y, nil
	case "<<":
		return x << uint64(y), nil
	case ">>":
		if x < 0 && x >= math.MinInt32 {
			x = int64(uint32(x))
		}
		return int64(uint64(x) >> uint64(y)), nil
	case "&":
		return x & y, nil
	case "|":
		return x | y, nil
	case "^":
		return x ^ y, nil
	case "&&":
		return -truth(x != 0 && y != 0), nil
	case "||":
		return -truth(x != 0 || y != 0), nil
	case "==":
		return truth(x == y), nil
	case "<":
		return truth(x < y), nil
	case "<=":
		return truth(x <= y), nil
	case ">":
		return truth(x > y), nil
	case ">=":
		return truth(x >= y), nil
	}
	return truth(x != y), nil
}

// value is a number, an offset in a section, or an offset from a symbol that is not defined.
type value struct {
	n       int64
	section *section
	symbol  *symbol // the one that it came from, if any
}

func (v value) isNumber() bool { return v.section == nil && v.symbol == nil }

// errNeedsAddresses is for an expression that has no value until the link.
var errNeedsAddresses = errors.New("the value depends on addresses that are not known yet")

// evaluator evaluates expressions before the link, or during it if address is
// set.
type evaluator struct {
	*assembler
	address func(*link.Symbol) uint32
}

func (ev evaluator) evaluate(e *expression, d depth) (value, error) {
	if e.op == "" {
		return ev.leaf(e, d)
	}
	if e.op == opGOTEntry || e.op == opToGOT {
		return value{}, fmt.Errorf("%s must stand alone, or in hi16 or lo16", e.op)
	}
	d.operators++
	if d.operators > maxOperatorDepth {
		return value{}, limitError{"a symbol is defined by itself, or its operators are nested more deeply", fmt.Sprint(maxOperatorDepth)}
	}
	x, err := ev.evaluate(e.left, d)
	if err != nil || e.op == opPLT {
		return x, err
	}
	y, err := ev.evaluate(e.right, d)
	if err != nil {
		return y, err
	}
	together := x.section == y.section && (x.section != nil || x.symbol == y.symbol)
	switch {
	case x.isNumber() && y.isNumber(), together && (e.op == "-" || precedence(e.op) == precedence("==")):
		x.section, x.symbol = nil, nil
	case y.isNumber() && (e.op == "+" || e.op == "-"):
	case x.isNumber() && e.op == "+":
		x, y = y, x
	default:
		return x, errNeedsAddresses
	}
	x.n, err = arithmetic(e.op, x.n, y.n)
	return x, err
}

func (ev evaluator) deferred(s *symbol, d depth) (value, error) {
	beforeLink := ev.address == nil
	if c := s.cached; c != nil && beforeLink && c.generation == ev.generation && c.finishing == ev.finishing {
		return c.value, c.err
	}
	d.symbols++
	if d.symbols > maxDefinitionDepth {
		return value{}, limitError{"a symbol is defined by itself, or through more symbols", fmt.Sprint(maxDefinitionDepth)}
	}
	if err := ev.spend(1, s.cost); err != nil {
		return value{}, err
	}
	v, err := ev.evaluate(s.expression, d)
	if beforeLink {
		s.cached = &cachedValue{v, err, ev.generation, ev.finishing}
	}
	return v, err
}

func (ev evaluator) leaf(e *expression, d depth) (value, error) {
	s := e.symbol
	switch {
	case s == nil:
		return value{n: e.n}, nil
	case s.state == deferred:
		return ev.deferred(s, d)
	case s.state == registerAlias:
		return value{}, fmt.Errorf("%s is a register, not a value", s.Name)
	case s.isConstant():
		return value{n: s.n}, nil
	case s.state == undefined && s.temporary && ev.finishing:
		return value{}, fmt.Errorf("undefined label %s", s.Name)
	}
	s.evaluated = true
	v := value{s.n, s.section, s}
	if ev.address != nil {
		base, offset := v.base()
		return value{n: int64(ev.address(base)) + offset}, nil
	}
	return v, nil
}

// base returns the value as a linker symbol and an addend.
func (v value) base() (*link.Symbol, int64) {
	switch {
	case v.isNumber():
		return nil, v.n
	case v.section == nil || v.symbol.exported:
		return &v.symbol.Symbol, v.n - v.symbol.n
	}
	return &v.section.symbol, v.n
}

func (a *assembler) evaluate(e *expression) (value, error) {
	return evaluator{a, nil}.evaluate(e, depth{})
}

func (a *assembler) parse(text string) (*expression, error) { return a.parseWith(text, a.refer) }

func (a *assembler) parseWith(text string, lookup func(string) (*expression, error)) (*expression, error) {
	p := parser{text: text, lookup: lookup}
	e, err := p.whole()
	if err != nil || e.isNumber() {
		return e, err
	}
	return e, a.keep(p.terms)
}

// constant returns a number that must be known at this point of the source.
func (a *assembler) constant(text string) (int64, error) {
	e, err := a.parse(text)
	if err != nil {
		return 0, err
	}
	v, err := a.evaluate(e)
	if errors.Is(err, errNeedsAddresses) || err == nil && !v.isNumber() {
		return 0, fmt.Errorf("%.40s must be a number that is known at this point", text)
	}
	return v.n, err
}

// bounded is like constant, but the number must be from 0 to limit.
func (a *assembler) bounded(what, text string, limit int64) (int64, error) {
	n, err := a.constant(text)
	if err == nil && (n < 0 || n > limit) {
		return 0, fmt.Errorf("the %s, %d, is not from 0 to %d", what, n, limit)
	}
	return n, err
}
