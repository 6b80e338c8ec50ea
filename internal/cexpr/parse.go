package cexpr

import (
	"errors"
	"fmt"
	"strings"

	"aviion/internal/debuginfo"
)

// The limits on an expression.
const (
	maxLength = 1024
	maxDepth  = 64
)

// Scope gives the names in an expression their meaning.
type Scope interface {
	Memory
	// Lookup finds a variable, a function or an enumerator. If within is not empty, it
	// is the function or the file that was written before "::".
	Lookup(within, name string) (Value, error)
	// Type finds a typedef, or a tag such as "struct proc". It returns nil if there is none.
	Type(name string) *Type
	// Dollar finds a register or a convenience variable, by its name without the first $.
	Dollar(name string) (Value, error)
	// Physical translates an address.
	Physical(address uint32) (uint32, error)
}

// Evaluate evaluates the longest expression at the start of text, and returns what follows
// it. There is no comma operator, since a comma separates a command's arguments.
func Evaluate(s Scope, text string) (v Value, rest string, err error) {
	p := parser{scope: s, rest: text}
	err = p.run(func() { v = p.assignment() })
	return v, p.rest, err
}

// TypeOf returns the type of an expression, or the type that the text names. It reads no
// memory and changes nothing. The flag says that the text was a type's name.
func TypeOf(s Scope, text string) (t *Type, named bool, err error) {
	p := parser{scope: s, rest: text, skipping: true}
	err = p.run(func() {
		t = p.typeName()
		named = t != nil
		if !named {
			t = p.assignment().Type
		}
		if p.peek() != "" {
			p.failf("%.40q follows the expression", p.rest)
		}
	})
	return t, named, err
}

// parser evaluates as it parses, because C cannot be parsed without knowing which names are types.
type parser struct {
	scope Scope
	rest  string
	depth int
	// skipping is set in an operand that C does not evaluate. Only its type matters.
	skipping bool
}

// failure is the panic with which the parser gives up.
type failure struct{ error }

func (p *parser) run(parse func()) (err error) {
	if len(p.rest) > maxLength {
		return fmt.Errorf("an expression may have no more than %d characters", maxLength)
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	parse()
	p.rest = strings.TrimSpace(p.rest)
	return nil
}

func (p *parser) failf(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

func must[T Value | bool | int64 | uint32](result T, err error) T {
	if err != nil {
		panic(failure{err})
	}
	return result
}

func (p *parser) peek() string {
	p.rest = strings.TrimLeft(p.rest, " \t")
	return p.rest[:tokenLength(p.rest)]
}

func (p *parser) next() string {
	token := p.peek()
	p.rest = p.rest[len(token):]
	return token
}

func (p *parser) accept(token string) bool { return p.peek() == token && p.next() == token }

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.failf("a %s is missing", token)
	}
}

// operand readies a value for an operator. In a skipped operand every scalar is 1, so that no
// read and no division fails.
func (p *parser) operand(v Value) Value {
	if p.skipping && v.isScalar() && (v.InMemory || v.Err != nil) {
		v = Number(v.Type, 1).In(v.Memory)
	}
	if v.Memory == nil {
		v.Memory = p.scope
	}
	return v
}

// skipIf parses an operand, which is not evaluated if skip is set.
func (p *parser) skipIf(skip bool, parse func() Value) Value {
	defer func(was bool) { p.skipping = was }(p.skipping)
	p.skipping = p.skipping || skip
	return parse()
}

func (p *parser) assignment() Value {
	left := p.conditional()
	operator, assigns := strings.CutSuffix(p.peek(), "=")
	if !assigns {
		return left
	}
	p.next()
	right := p.assignment()
	if operator != "" {
		right = p.apply(operator, left, right)
	}
	return p.assign(left, right)
}

func (p *parser) assign(left, right Value) Value {
	if p.skipping {
		return left
	}
	return must(left.Assign(p.operand(right)))
}

func (p *parser) conditional() Value {
	test := p.binary(0)
	if !p.accept("?") {
		return test
	}
	first := must(p.operand(test).True())
	yes := p.skipIf(!first, p.assignment)
	p.expect(":")
	no := p.skipIf(first, p.conditional)
	if first {
		return yes
	}
	return no
}

func precedence(operator string) int {
	for level, operators := range [...]string{" || ", " && ", " | ", " ^ ", " & ", " == != ", " < <= > >= ", " << >> ", " @ ", " + - ", " * / % "} {
		if len(operator) > 0 && len(operator) <= 2 && strings.Contains(operators, " "+operator+" ") {
			return level + 1
		}
	}
	return 0
}

func (p *parser) binary(above int) Value {
	left := p.unary()
	for precedence(p.peek()) > above {
		operator := p.next()
		right := func() Value { return p.binary(precedence(operator)) }
		if operator != "&&" && operator != "||" {
			left = p.apply(operator, left, right())
			continue
		}
		result := must(p.operand(left).True())
		decided := result == (operator == "||")
		if second := p.skipIf(decided, right); !decided {
			result = must(p.operand(second).True())
		}
		left = truth(result)
	}
	return left
}

func (p *parser) apply(operator string, left, right Value) Value {
	if operator == "@" {
		return must(repeat(left, p.operand(right)))
	}
	v, err := operate(operator, p.operand(left), p.operand(right))
	if p.skipping && errors.Is(err, errDivision) {
		return v
	}
	return must(v, err)
}

func (p *parser) unary() Value {
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > maxDepth {
		p.failf("an expression may be nested no more than %d deep", maxDepth)
	}
	before := p.rest
	switch token := p.next(); token {
	case "+", "-":
		v := p.unary()
		if v.Kind() == debuginfo.Float { // so that -0.0 keeps its sign
			return p.apply("*", v, must(parseSign(token).Convert(v.Type)))
		}
		return p.apply(token, Number(Int(), 0), v)
	case "~":
		return p.apply("^", p.unary(), Number(Int(), -1))
	case "!":
		return truth(!must(p.operand(p.unary()).True()))
	case "*":
		return must(p.operand(p.unary()).Deref())
	case "&":
		return must(addressOf(p.unary()))
	case "++", "--":
		v := p.unary()
		return p.assign(v, p.apply(token[:1], v, Number(Int(), 1)))
	case "sizeof":
		t := p.enclosedType("(", ")")
		if t == nil {
			t = p.skipIf(true, p.unary).Type
		}
		return Number(Unsigned(), int64(t.Sizeof()))
	}
	p.rest = before
	if t := p.enclosedType("(", ")"); t != nil {
		return must(p.operand(p.unary()).Convert(t))
	} else if t := p.enclosedType("{", "}"); t != nil { // gdb's {TYPE} ADDRESS
		v := p.operand(p.unary())
		return At(v.Memory, t, uint32(must(v.Int())))
	}
	return p.postfix(p.primary())
}

func parseSign(token string) Value {
	if token == "-" {
		return Number(Int(), -1)
	}
	return Number(Int(), 1)
}

func (p *parser) postfix(v Value) Value {
	for {
		switch token := p.peek(); token {
		case "[":
			p.next()
			index := p.assignment()
			p.expect("]")
			v = p.index(v, index)
		case ".", "->":
			p.next()
			v = p.member(v, p.next())
		case "++", "--":
			p.next()
			old := must(p.operand(v).Load())
			p.assign(v, p.apply(token[:1], old, Number(Int(), 1)))
			v = old
		case "(":
			if v.Kind() == debuginfo.Func {
				p.failf("the debugger cannot call the program's functions")
			}
			return v
		default:
			return v
		}
	}
}

func (p *parser) index(v, index Value) Value {
	if v.Kind() == debuginfo.Array {
		return v.Element(must(p.operand(index).Int()))
	}
	sum := p.apply("+", v, index)
	if sum.Kind() != debuginfo.Pointer {
		p.failf("a value of type %v cannot be indexed", v.Type)
	}
	return must(sum.Deref())
}

// member treats . and -> alike, as gdb does.
func (p *parser) member(v Value, name string) Value {
	if v.Kind() == debuginfo.Pointer || v.Kind() == debuginfo.Array {
		v = must(p.operand(v).Deref())
	}
	member, found := v.member(name, new([]*Type))
	switch {
	case !isName(name):
		p.failf("a member's name is missing")
	case !v.isRecord():
		p.failf("a value of type %v is not a structure or a union", v.Type)
	case v.Type.Underlying().Incomplete():
		p.failf("the debug information does not define %v", v.Type)
	case !found:
		p.failf("%v has no member %.60q", v.Type, name)
	}
	return member
}

func (p *parser) primary() Value {
	switch token := p.next(); {
	case token == "":
		p.failf("a value is missing at the end")
	case token == "(":
		v := p.assignment()
		p.expect(")")
		return v
	case isNumber(token):
		return must(parseNumber(token))
	case token[0] == '"' || token[0] == '\'':
		return p.quoted(token)
	case (token == "phys" || token == "$_streq" || token == "$_strlen") && p.accept("("):
		return p.builtin(token)
	case token[0] == '$':
		return must(p.scope.Dollar(token[1:]))
	case isName(token):
		return p.name(token)
	default:
		p.failf("%.40q is not the start of a value", token)
	}
	return Value{}
}

func (p *parser) name(name string) Value {
	if p.accept("::") {
		return must(p.scope.Lookup(name, p.next()))
	}
	return must(p.scope.Lookup("", name))
}

// quoted returns a string, a character, or as in gdb a name in single quotes.
func (p *parser) quoted(token string) Value {
	data, _, err := Unquote(token)
	switch {
	case err != nil:
		panic(failure{err})
	case token[0] == '"':
		return stringValue(data)
	case len(data) == 1:
		return Number(Char(), int64(data[0]))
	default:
		return p.name(string(data))
	}
}

// builtin calls one of the debugger's own functions, whose ( has been read.
func (p *parser) builtin(name string) Value {
	const maxString = 4096
	first := p.operand(p.assignment())
	second := first
	if name == "$_streq" {
		p.expect(",")
		second = p.operand(p.assignment())
	}
	p.expect(")")
	if p.skipping {
		return Number(Unsigned(), 1)
	} else if name == "phys" {
		if first.isRecord() {
			first = must(addressOf(first))
		}
		return Number(Unsigned(), int64(must(p.scope.Physical(uint32(must(first.Int()))))))
	}
	a, _, errA := first.Text(maxString)
	b, _, errB := second.Text(maxString)
	if name == "$_strlen" {
		return must(Number(Int(), int64(len(a))), errA)
	}
	return must(truth(string(a) == string(b)), errors.Join(errA, errB))
}
