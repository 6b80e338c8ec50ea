package debuginfo

import (
	"cmp"
	"fmt"
	"strings"
)

// Kind is a kind of C type.
type Kind uint8

// The kinds. An Alias is a typedef, and a Qualified type is const or volatile.
const (
	Void Kind = iota
	Integer
	Boolean
	Enum
	Float
	Pointer
	Array
	Struct
	Union
	Func
	Alias
	Qualified
)

// Type is a C type. Following Elem always comes to an end.
type Type struct {
	Kind Kind
	// Name is a basic type's, a typedef's, a tag, or a qualifier.
	Name   string
	Size   uint32 // see Sizeof
	Signed bool
	// Elem is what a pointer points to, an array holds, a function returns, or an Alias or
	// a Qualified type stands for.
	Elem        *Type
	Length      uint32 // of an array, or 0 if that is not known
	Parameters  []*Type
	Variadic    bool
	Enumerators []Enumerator

	node   *node // a structure's or a union's
	fields []Field
}

// Enumerator is a constant of an enumerated type.
type Enumerator struct {
	Name  string
	Value int64
}

// Field is a member of a structure or a union.
type Field struct {
	Name   string
	Type   *Type
	Offset uint32
	// A bit field has Bits bits, which start FirstBit bits below the top of the byte at Offset.
	FirstBit, Bits uint8
}

// PointerTo returns the type of a pointer to t.
func PointerTo(t *Type) *Type { return &Type{Kind: Pointer, Size: 4, Elem: t} }

// ArrayOf returns the type of an array of t.
func ArrayOf(t *Type, length uint32) *Type { return &Type{Kind: Array, Elem: t, Length: length} }

// Underlying removes typedefs and qualifiers. It completes a structure that this unit
// only declares, if another unit defines it.
func (t *Type) Underlying() *Type {
	for t.Kind == Alias || t.Kind == Qualified {
		t = t.Elem
	}
	if t.Incomplete() {
		if n := t.node.unit.file.define(t.node.key()); n != nil && n.Tag == t.node.Tag {
			return n.asType()
		}
	}
	return t
}

// Incomplete reports whether t is a structure or a union whose members are not known.
func (t *Type) Incomplete() bool { return t.node != nil && !t.node.isDefinition() }

// Sizeof returns the size in bytes, or 0 if that is not known.
func (t *Type) Sizeof() uint32 {
	t = t.Underlying()
	if t.Kind == Array {
		return t.Length * t.Elem.Sizeof()
	}
	return t.Size
}

// String returns the type as a cast spells it.
func (t *Type) String() string { return t.Declare("") }

// Declare returns the declaration of a name that has this type.
func (t *Type) Declare(name string) string {
	const maxNesting = 4
	return t.declare(name, maxNesting)
}

// declare lists the parameters of functions that are nested up to the given depth.
func (t *Type) declare(name string, depth int) string {
	if strings.HasPrefix(name, "*") && (t.Kind == Array || t.Kind == Func) {
		name = "(" + name + ")"
	}
	switch t.Kind {
	case Pointer:
		return t.Elem.declare("*"+name, depth)
	case Array:
		if t.Length == 0 {
			return t.Elem.declare(name+"[]", depth)
		}
		return t.Elem.declare(fmt.Sprintf("%s[%d]", name, t.Length), depth)
	case Func:
		var list []string
		for i := 0; i < len(t.Parameters) && depth > 0; i++ {
			list = append(list, t.Parameters[i].declare("", depth-1))
		}
		if t.Variadic || depth == 0 {
			list = append(list, "...")
		}
		return t.Elem.declare(name+"("+cmp.Or(strings.Join(list, ", "), "void")+")", depth)
	case Qualified:
		if t.Elem.Kind == Pointer {
			return t.Elem.declare(strings.TrimRight(" "+t.Name+" "+name, " "), depth)
		}
		return t.Name + " " + t.Elem.declare(name, depth)
	}
	keyword := map[Kind]string{Struct: "struct ", Union: "union ", Enum: "enum "}[t.Kind]
	return strings.TrimSpace(keyword + cmp.Or(t.Name, "{...}") + " " + name)
}
