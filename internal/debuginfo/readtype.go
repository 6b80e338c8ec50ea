package debuginfo

import (
	"debug/dwarf"
	"errors"
	"slices"
)

// The encodings of basic types.
const encodingBoolean, encodingFloat, encodingSigned, encodingSignedChar = 2, 4, 5, 6

func void() *Type { return &Type{Kind: Void, Name: "void"} }

// typeOf returns the type that an entry has, which is void if it names none.
func (n *node) typeOf() *Type {
	offset, typed := attribute[dwarf.Offset](n, dwarf.AttrType)
	if target := n.unit.nodes[offset]; target != nil {
		return target.asType()
	} else if typed {
		n.unit.file.fail(errors.New("an entry refers to a type that does not exist"))
	}
	return void()
}

// asType returns the type that an entry describes. Package debug/dwarf has a reader of
// types too, but that overflows the stack on a typedef that refers to itself.
func (n *node) asType() *Type {
	if n.building {
		n.unit.file.fail(errors.New("a type is defined in terms of itself"))
		return void()
	}
	if n.typ == nil {
		n.building = true
		n.typ, n.building = n.buildType(), false
	}
	return n.typ
}

func (n *node) buildType() *Type {
	t := &Type{Name: n.name(), Size: uint32(n.number(dwarf.AttrByteSize))}
	switch n.Tag {
	case dwarf.TagBaseType:
		n.describeBasic(t)
	case dwarf.TagEnumerationType:
		t.Kind, t.Signed, t.Size = Enum, true, min(max(t.Size, 1), 8)
		for _, child := range n.children {
			t.Enumerators = append(t.Enumerators, Enumerator{child.name(), child.number(dwarf.AttrConstValue)})
		}
	case dwarf.TagStructType:
		t.Kind, t.node = Struct, n
	case dwarf.TagUnionType:
		t.Kind, t.node = Union, n
	case dwarf.TagTypedef:
		t.Kind, t.Elem = Alias, n.typeOf()
	case dwarf.TagConstType:
		t.Kind, t.Name, t.Elem = Qualified, "const", n.typeOf()
	case dwarf.TagVolatileType:
		t.Kind, t.Name, t.Elem = Qualified, "volatile", n.typeOf()
	case dwarf.TagPointerType:
		return PointerTo(n.typeOf())
	case dwarf.TagArrayType:
		return n.array()
	case dwarf.TagSubroutineType, dwarf.TagSubprogram:
		t.Kind, t.Size, t.Elem = Func, 1, n.typeOf()
		for _, child := range n.children {
			if child.Tag == dwarf.TagFormalParameter {
				t.Parameters = append(t.Parameters, child.typeOf())
			}
			t.Variadic = t.Variadic || child.Tag == dwarf.TagUnspecifiedParameters
		}
	default:
		return n.typeOf()
	}
	return t
}

func (n *node) describeBasic(t *Type) {
	switch encoding := n.number(dwarf.AttrEncoding); {
	case encoding == encodingFloat && (t.Size == 4 || t.Size == 8):
		t.Kind = Float
	case t.Size == 0 || t.Size > 8: // such as a complex number, which is shown as bytes
		t.Kind, t.Elem = Alias, ArrayOf(&Type{Kind: Integer, Name: "unsigned char", Size: 1}, t.Size)
	case encoding == encodingBoolean:
		t.Kind = Boolean
	default:
		t.Kind, t.Signed = Integer, encoding == encodingSigned || encoding == encodingSignedChar
	}
}

func (n *node) array() *Type {
	t := n.typeOf()
	for _, dimension := range slices.Backward(n.children) {
		last, bounded := attribute[int64](dimension, dwarf.AttrUpperBound)
		if !bounded {
			last = -1
		}
		t = ArrayOf(t, uint32(last+1))
	}
	if len(n.children) == 0 {
		return ArrayOf(t, 0)
	}
	return t
}

// Fields returns the members of a structure or a union.
func (t *Type) Fields() []Field {
	if t.fields == nil && t.node != nil {
		for _, n := range t.node.children {
			if n.Tag == dwarf.TagMember {
				t.fields = append(t.fields, n.field())
			}
		}
	}
	return t.fields
}

func (n *node) field() Field {
	f := Field{Name: n.name(), Type: n.typeOf(), Offset: uint32(n.number(dwarf.AttrDataMemberLoc))}
	if code, _ := attribute[[]byte](n, dwarf.AttrDataMemberLoc); len(code) > 1 && code[0] == opPlusConstant {
		code = code[1:]
		f.Offset = leb128(&code, false)
	}
	if bits := n.number(dwarf.AttrBitSize); bits > 0 && bits <= 64 {
		first := n.number(dwarf.AttrBitOffset)
		f.Offset, f.FirstBit, f.Bits = f.Offset+uint32(first>>3), uint8(first&7), uint8(bits)
	}
	return f
}
