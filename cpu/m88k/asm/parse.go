package asm

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"aviion/internal/input"
)

// maxParentheses bounds the nesting of parentheses and unary operators.
const maxParentheses = 200

// parser reads one expression.
type parser struct {
	text   string // what is left
	lookup func(name string) (*expression, error)
	depth  int
	terms  int // read so far
}

func (p *parser) whole() (*expression, error) {
	e, err := p.binary(1)
	if err == nil && p.text != "" {
		return nil, fmt.Errorf("unexpected %.20q in an expression", p.text)
	}
	return e, err
}

// precedence is GNU's, in which shifts bind as tightly as multiplication. It is 0 for no operator.
func precedence(op string) int {
	switch op {
	case "||":
		return 1
	case "&&":
		return 2
	case "==", "!=", "<>", "<", "<=", ">", ">=":
		return 3
	case "+", "-":
		return 4
	case "|", "&", "^":
		return 5
	case "*", "/", "%", "<<", ">>":
		return 6
	}
	return 0
}

// binary reads operands joined by operators of at least that precedence.
func (p *parser) binary(minPrecedence int) (*expression, error) {
	left, err := p.unary()
	for err == nil {
		p.text = trim(p.text)
		op := p.text[:min(2, len(p.text))]
		if precedence(op) == 0 {
			op = op[:min(1, len(op))]
		}
		if precedence(op) < minPrecedence {
			break
		}
		p.text = p.text[len(op):]
		var right *expression
		if right, err = p.binary(precedence(op) + 1); err == nil {
			left, err = combine(op, left, right)
		}
	}
	return left, err
}

func (p *parser) unary() (*expression, error) {
	p.text = trim(p.text)
	if p.text == "" {
		return nil, errors.New("a value is missing")
	}
	p.terms++
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > maxParentheses {
		return nil, fmt.Errorf("the expression is nested more deeply than the limit of %d", maxParentheses)
	}
	switch first := p.text[0]; first {
	case '-', '+', '~', '!':
		p.text = p.text[1:]
		e, err := p.unary()
		if err != nil {
			return nil, err
		}
		return negate(first, e)
	case '(':
		p.text = p.text[1:]
		e, err := p.binary(1)
		var closed bool
		p.text, closed = strings.CutPrefix(p.text, ")")
		if err == nil && !closed {
			return nil, errors.New("a closing parenthesis is missing")
		}
		return e, err
	case '\'':
		n := quoted(p.text)
		c, _ := unescape(p.text[1:] + " ")
		p.text = p.text[n:]
		return number(int64(c)), nil
	case '*':
		p.text = p.text[1:]
		return p.lookup(".")
	}
	return p.word()
}

// word reads a number, a name, or a call of hi16 or lo16.
// suffixed reads what follows a name and a # in position-independent code.
func (p *parser) suffixed(name, text string) (*expression, error) {
	suffix, rest := cutName(text)
	op := map[string]string{"got_rel": opGOTEntry, "gotp_rel": opGOTEntry, "abdiff": opToGOT, "plt": opPLT}[suffix]
	if op == "" {
		return nil, fmt.Errorf("#%.20s is not supported: the suffixes are #got_rel, #gotp_rel, #abdiff and #plt", suffix)
	}
	p.text = rest
	e, err := p.lookup(name)
	return &expression{op: op, left: e, right: number(0)}, err
}

func (p *parser) word() (*expression, error) {
	marked := strings.HasPrefix(p.text, "%")
	name, rest := cutName(unmarked(p.text))
	if op := strings.ToLower(name); (op == opHigh || op == opLow) && strings.HasPrefix(rest, "(") {
		p.text = rest
		e, err := p.unary()
		if err != nil {
			return nil, err
		}
		return combine(op, e, number(0))
	}
	if name == "" || marked {
		return nil, fmt.Errorf("expected a value, not %.20q", p.text)
	}
	p.text = rest
	if suffix, ok := strings.CutPrefix(p.text, "#"); ok {
		return p.suffixed(name, suffix)
	}
	digits := span(name, isDigit)
	switch {
	case digits == 0 && !isDollarNumber(name), digits == len(name)-1 && strings.ContainsAny(name[digits:], "bfBF"):
		return p.lookup(name)
	case digits == len(name) && name[0] == '0':
		n, err := strconv.ParseUint(name, 8, 64)
		if err != nil {
			return nil, fmt.Errorf("%.40s starts with 0 but is not an octal number", name)
		}
		return number(int64(n)), nil
	}
	n, err := input.Number(name, 64)
	return number(int64(n)), err
}

// unmarked removes the mark that GNU (%) or System V Release 4 (#) puts before a reserved name.
func unmarked(text string) string {
	if text != "" && (text[0] == '%' || text[0] == '#') {
		return text[1:]
	}
	return text
}
