// Package expr is the debugger's expressions: C's integer operators over numbers,
// $-registers, symbols and memory.
package expr

import (
	"errors"
	"fmt"
	"strings"

	"aviion/internal/input"
)

// The limits on an expression.
const (
	MaxLength = 1024
	MaxDepth  = 64
)

// ErrDivision is the only evaluation error that does not come from the World.
var ErrDivision = errors.New("division by zero")

// World gives an expression access to registers, symbols and memory.
type World interface {
	// Register returns false if there is no register with that name.
	Register(name string) (int64, bool)
	// Variable returns false if no convenience variable has that name.
	Variable(name string) (int64, bool)
	Symbol(name string) (uint32, error)
	Load(address uint32, size int) (uint32, error)
	Physical(address uint32) (uint32, error)
}

// Expr is a parsed expression. Its names are looked up each time it is called.
type Expr func(World) (int64, error)

// Parse reads the longest expression at the start of text, and returns what follows.
func Parse(text string) (e Expr, rest string, err error) {
	if len(text) > MaxLength {
		return nil, "", fmt.Errorf("an expression may have no more than %d characters", MaxLength)
	}
	p := &parser{rest: text}
	e = p.binary(0)
	return e, strings.TrimSpace(p.rest), p.err
}

type parser struct {
	rest  string
	depth int
	err   error
}

func (p *parser) fail(format string, args ...any) Expr {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.rest = ""
	return nil
}

// peek returns the next token: a word, an operator, or "" at the end.
func (p *parser) peek() string {
	p.rest = strings.TrimLeft(p.rest, " \t")
	n := len(p.rest) - len(strings.TrimLeftFunc(p.rest, inWord))
	if n == 0 && len(p.rest) >= 2 && precedence(p.rest[:2]) > 0 {
		n = 2
	}
	return p.rest[:min(max(n, 1), len(p.rest))]
}

func inWord(r rune) bool {
	return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r >= 0x80 || strings.ContainsRune("_.$@", r)
}

func (p *parser) next() string {
	token := p.peek()
	p.rest = p.rest[len(token):]
	return token
}

func (p *parser) accept(token string) bool { return p.peek() == token && p.next() == token }

func precedence(operator string) int {
	for level, operators := range [...]string{" || ", " && ", " | ", " ^ ", " & ", " == != ", " < <= > >= ", " << >> ", " + - ", " * / % "} {
		if operator != "" && !strings.Contains(operator, " ") && strings.Contains(operators, " "+operator+" ") {
			return level + 1
		}
	}
	return 0
}

func (p *parser) binary(above int) Expr {
	left := p.unary()
	for precedence(p.peek()) > above {
		operator := p.next()
		left = join(operator, left, p.binary(precedence(operator)))
	}
	return left
}

func (p *parser) unary() Expr {
	p.depth++
	if p.depth > MaxDepth {
		return p.fail("an expression may be nested no more than %d deep", MaxDepth)
	}
	defer func() { p.depth-- }()
	switch token := p.next(); token {
	case "":
		return p.fail("a value is missing at the end")
	case "+", "&": // a symbol is its address already
		return p.unary()
	case "-":
		return apply(p.unary(), func(_ World, v int64) (int64, error) { return -v, nil })
	case "~":
		return apply(p.unary(), func(_ World, v int64) (int64, error) { return ^v, nil })
	case "!":
		return apply(p.unary(), func(_ World, v int64) (int64, error) { return truth(v == 0), nil })
	case "*":
		return p.load()
	case "(":
		if t, ok := p.cast(); ok {
			return apply(p.unary(), func(_ World, v int64) (int64, error) { return t.convert(v), nil })
		}
		return p.enclosed()
	case "'":
		if len(p.rest) < 2 || p.rest[1] != '\'' {
			return p.fail("a character is written as 'A'")
		}
		char := p.rest[0]
		p.rest = p.rest[2:]
		return constant(int64(char))
	default:
		return p.word(token)
	}
}

func (p *parser) enclosed() Expr {
	e := p.binary(0)
	if !p.accept(")") {
		return p.fail("a ) is missing")
	}
	return e
}

func (p *parser) load() Expr {
	t := cType{size: 4}
	if before := p.rest; p.accept("(") {
		if cast, ok := p.cast(); ok && cast.pointer {
			t = cType{size: cast.size, signed: cast.signed}
		} else {
			p.rest = before
		}
	}
	return apply(p.unary(), func(w World, a int64) (int64, error) {
		value, err := w.Load(uint32(a), t.size)
		return t.convert(int64(value)), err
	})
}

func (p *parser) word(token string) Expr {
	switch first := token[0]; {
	case !inWord(rune(first)):
		return p.fail("%q is not the start of a value", token)
	case first >= '0' && first <= '9':
		n, err := input.Number(token, 63)
		if err != nil {
			return p.fail("%w", err)
		}
		return constant(int64(n))
	case first == '$':
		n, notNumber := input.Number(token, 63)
		name := strings.ToLower(token[1:])
		return func(w World) (int64, error) {
			if value, ok := w.Register(name); ok {
				return value, nil
			} else if value, ok := w.Variable(token[1:]); ok {
				return value, nil
			} else if notNumber != nil {
				return 0, fmt.Errorf("%.40q is neither a register, a variable nor a hexadecimal number", token)
			}
			return int64(n), nil
		}
	case token == "phys" && p.accept("("):
		return apply(p.enclosed(), func(w World, a int64) (int64, error) {
			physical, err := w.Physical(uint32(a))
			return int64(physical), err
		})
	default:
		return func(w World) (int64, error) {
			a, err := w.Symbol(token)
			if err != nil {
				if value, ok := w.Register(strings.ToLower(token)); ok {
					return value, nil
				}
			}
			return int64(a), err
		}
	}
}

// cType is one of C's integer types, or a pointer to one.
type cType struct {
	size            int
	signed, pointer bool
}

// cast reads the rest of a cast, if one follows the ( just read.
func (p *parser) cast() (t cType, ok bool) {
	before := p.rest
	t = cType{size: 4, signed: true}
	for {
		switch word := p.next(); {
		case word == "char":
			t.size = 1
		case word == "short":
			t.size = 2
		case word == "unsigned":
			t.signed = false
		case word == "int" || word == "long" || word == "signed" || word == "void":
		case word == "*" && ok:
			t.pointer = true
		case word == ")" && ok:
			return t, true
		default:
			p.rest = before
			return t, false
		}
		ok = true
	}
}

func (t cType) convert(v int64) int64 {
	switch spare := 64 - 8*t.size; {
	case t.pointer:
		return int64(uint32(v))
	case t.signed:
		return v << spare >> spare
	default:
		return int64(uint64(v) << spare >> spare)
	}
}

// Target reads the *ADDRESS or *(TYPE*)ADDRESS with which gdb's users name memory.
// It returns the text of the address, and the size if a type gives one.
func Target(text string) (address string, size int) {
	p := &parser{rest: text}
	p.accept("*")
	address = p.rest
	if p.accept("(") {
		if t, ok := p.cast(); ok && t.pointer {
			return p.rest, t.size
		}
	}
	return address, 0
}

func constant(v int64) Expr { return func(World) (int64, error) { return v, nil } }

func apply(e Expr, f func(World, int64) (int64, error)) Expr {
	return func(w World) (int64, error) {
		v, err := e(w)
		if err != nil {
			return 0, err
		}
		return f(w, v)
	}
}

func join(operator string, left, right Expr) Expr {
	return apply(left, func(w World, a int64) (int64, error) {
		if operator == "&&" && a == 0 || operator == "||" && a != 0 {
			return truth(a != 0), nil
		}
		b, err := right(w)
		if err != nil {
			return 0, err
		} else if b == 0 && (operator == "/" || operator == "%") {
			return 0, ErrDivision
		}
		return operate(operator, a, b), nil
	})
}

func operate(operator string, a, b int64) int64 {
	switch operator {
	case "&&", "||":
		return truth(b != 0)
	case "|":
		return a | b
	case "^":
		return a ^ b
	case "&":
		return a & b
	case "==", "!=":
		// Registers are unsigned, but $r2 == -1 should still match 0xffffffff.
		equal := a == b || (a < 0) != (b < 0) && uint32(a) == uint32(b)
		return truth(equal == (operator == "=="))
	case "<":
		return truth(a < b)
	case "<=":
		return truth(a <= b)
	case ">":
		return truth(a > b)
	case ">=":
		return truth(a >= b)
	case "<<":
		return a << uint64(b)
	case ">>":
		return a >> uint64(b)
	case "+":
		return a + b
	case "-":
		return a - b
	case "*":
		return a * b
	case "/":
		return a / b
	default:
		return a % b
	}
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
