package cexpr

import (
	"slices"
	"strings"

	"aviion/internal/debuginfo"
)

// enclosedType reads a type's name between brackets. It returns nil, and reads nothing,
// if there is none.
func (p *parser) enclosedType(opening, closing string) *Type {
	before := p.rest
	if p.accept(opening) {
		if t := p.typeName(); t != nil {
			p.expect(closing)
			return t
		}
	}
	p.rest = before
	return nil
}

// typeName reads a type's name, or returns nil.
func (p *parser) typeName() *Type {
	var t *Type
	var words []string
	for {
		switch token := p.peek(); token {
		case "const", "volatile":
		case "void", "char", "short", "int", "long", "signed", "unsigned", "float", "double", "_Bool":
			words = append(words, token)
		case "struct", "union", "enum":
			p.next()
			t = p.scope.Type(token + " " + p.peek())
			if t == nil {
				p.failf("there is no %s %.60q", token, p.peek())
			}
		default:
			switch {
			case words != nil:
				return p.declarator(basicType(words))
			case t != nil:
				return p.declarator(t)
			case !isName(token) || token[0] == '$':
				return nil
			}
			t = p.scope.Type(token)
			if t == nil {
				return nil
			}
		}
		p.next()
	}
}

func basicType(words []string) *Type {
	has := func(word string) bool { return slices.Contains(words, word) }
	name, size := "int", uint32(4)
	switch {
	case has("void"):
		return Void()
	case has("double"):
		return double()
	case has("float"):
		return &Type{Kind: debuginfo.Float, Name: "float", Size: 4}
	case has("_Bool"):
		return &Type{Kind: debuginfo.Boolean, Name: "_Bool", Size: 1}
	case has("char"):
		name, size = "char", 1
	case has("short"):
		name, size = "short", 2
	case strings.Count(strings.Join(words, " "), "long") > 1:
		name, size = "long long", 8
	case has("long"):
		name = "long"
	}
	if has("unsigned") {
		return integer("unsigned "+name, size, false)
	}
	return integer(name, size, true)
}

// declarator reads the stars and brackets that follow a base type.
func (p *parser) declarator(t *Type) *Type {
	for p.accept("*") {
		t = debuginfo.PointerTo(t)
		_ = p.accept("const") || p.accept("volatile")
	}
	stars := 0 // as in (*)[4]
	if p.accept("(") {
		for p.accept("*") {
			stars++
		}
		p.expect(")")
	}
	t = p.suffixes(t)
	for range stars {
		t = debuginfo.PointerTo(t)
	}
	return t
}

func (p *parser) suffixes(t *Type) *Type {
	switch {
	case p.accept("["):
		length := must(must(parseNumber(p.next())).Int())
		p.expect("]")
		return debuginfo.ArrayOf(p.suffixes(t), uint32(length))
	case p.accept("("):
		function := &Type{Kind: debuginfo.Func, Size: 1, Elem: t}
		for parameter := p.typeName(); parameter != nil; parameter = p.typeName() {
			function.Parameters = append(function.Parameters, parameter)
			p.accept(",")
		}
		p.expect(")")
		return function
	}
	return t
}
