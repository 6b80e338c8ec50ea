package lower

import (
	"encoding/binary"
	"maps"
	"slices"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// leaf is one expression of an initialiser, and the part of the object that it is for.
type leaf struct {
	expr   cc.ExpressionNode
	typ    cc.Type
	field  *cc.Field // or nil
	offset int64
	count  int64 // of elements, for GNU's [first ... last]
}

func leavesOf(n *cc.Initializer, leaves []leaf) []leaf {
	if n.Case == cc.InitializerExpr {
		return append(leaves, leaf{n.AssignmentExpression, n.Type(), n.Field(), n.Offset(), max(n.Len(), 1)})
	}
	first := len(leaves)
	leaves = leavesOfList(n.InitializerList, leaves)
	for i, last := int64(1), len(leaves); i < n.Len(); i++ {
		for _, repeated := range leaves[first:last] {
			repeated.offset += i * n.Type().Size()
			leaves = append(leaves, repeated)
		}
	}
	return leaves
}

func leavesOfList(list *cc.InitializerList, leaves []leaf) []leaf {
	for ; list != nil; list = list.InitializerList {
		leaves = leavesOf(list.Initializer, leaves)
	}
	return leaves
}

// text returns the bytes that a string puts in an array.
func (f leaf) text() (_ []byte, ok bool) {
	data, _, ok := stringBytes(f.expr)
	if !ok || f.typ.Kind() != cc.Array {
		return nil, false
	}
	if f.typ.IsIncomplete() || f.field != nil && f.field.IsFlexibleArrayMember() {
		return data, true
	}
	return data[:min(int64(len(data)), f.typ.Size())], true
}

func (l *lowerer) compoundLiteral(e *cc.PostfixExpression) lvalue {
	t, leaves := e.Type().Undecay(), leavesOfList(e.InitializerList, nil)
	if l.static {
		g := l.anonymous(".Lliteral", l.fixedSize(e, t), alignOf(t))
		l.initialiseStatic(g, leaves)
		return inMemory(t, ir.Address(&g.Symbol), 0)
	}
	object := l.newSlot(e, t, 0)
	l.initialise(e, object, leaves, false)
	return object
}

// initialise gives an automatic object its value. If whole is set, one expression is for all of it.
func (l *lowerer) initialise(at cc.Node, object lvalue, leaves []leaf, whole bool) {
	if l.classOf(at, object.typ) != aggregate {
		v := l.integer(l.ast.Int, 0)
		if len(leaves) > 0 {
			v = l.expr(leaves[0].expr)
		}
		l.store(at, object, l.assignable(at, v, object.typ))
		return
	}
	if !whole || object.typ.Kind() == cc.Array {
		l.clear(at, object)
	}
	for _, f := range leaves {
		if data, ok := f.text(); ok {
			for i := range f.count {
				l.callOnWords(at, "memcpy", l.Op(ir.Add, object.address, ir.Word(f.offset+i*f.typ.Size())), l.stringLiteral(data, 1), ir.Word(len(data)))
			}
			continue
		}
		v := l.assignable(f.expr, l.expr(f.expr), f.typ)
		if f.offset+f.count*f.typ.Size() > object.typ.Size() && (f.field == nil || !f.field.IsBitfield()) {
			l.fail(f.expr, "this initialiser lies outside the object")
		}
		for i := range f.count {
			l.store(f.expr, l.part(object, f.typ, f.offset+i*f.typ.Size(), f.field), v)
		}
	}
}

// image is the contents of a static object: the chunks that are not all zeros, and the addresses in it.
type image struct {
	chunks    map[int64]*[chunkSize]byte
	addresses map[int64]ir.Value
	end       int64
}

const chunkSize = 64

func (m *image) at(offset int64) *byte {
	if m.chunks[offset/chunkSize] == nil {
		m.chunks[offset/chunkSize] = new([chunkSize]byte)
	}
	m.end = max(m.end, offset+1)
	return &m.chunks[offset/chunkSize][offset%chunkSize]
}

func (m *image) write(offset int64, data []byte) {
	for i, b := range data {
		*m.at(offset + int64(i)) = b
		delete(m.addresses, offset+int64(i))
	}
}

func (l *lowerer) initialiseStatic(g *ir.Global, leaves []leaf) {
	m := &image{chunks: map[int64]*[chunkSize]byte{}, addresses: map[int64]ir.Value{}}
	l.statically(func() { l.fill(m, 0, leaves) })
	g.Size, g.Data = max(g.Size, m.end), nil // a flexible array member may add to it
	for _, chunk := range slices.Sorted(maps.Keys(m.chunks)) {
		for at := chunk * chunkSize; at < min((chunk+1)*chunkSize, g.Size); at++ {
			last := len(g.Data) - 1
			switch address, isAddress := m.addresses[at]; {
			case isAddress:
				g.Data = append(g.Data, ir.Datum{Offset: at, Address: address})
			case last >= 0 && g.Data[last].Bytes == nil && at < g.Data[last].Offset+4:
			case last >= 0 && g.Data[last].Bytes != nil && at == g.Data[last].Offset+int64(len(g.Data[last].Bytes)):
				g.Data[last].Bytes = append(g.Data[last].Bytes, *m.at(at))
			case *m.at(at) != 0:
				g.Data = append(g.Data, ir.Datum{Offset: at, Bytes: []byte{*m.at(at)}})
			}
		}
	}
}

func (l *lowerer) fill(m *image, base int64, leaves []leaf) {
	const maxRepeated = 64 << 20
	for _, f := range leaves {
		if f.count*f.typ.Size() > maxRepeated && f.count > 1 {
			l.fail(f.expr, "this range of elements is too large")
		}
		for i := range f.count {
			l.fillLeaf(m, base+f.offset+i*f.typ.Size(), f)
		}
	}
}

func (l *lowerer) fillLeaf(m *image, offset int64, f leaf) {
	if data, ok := f.text(); ok {
		m.write(offset, data)
		return
	}
	if l.classOf(f.expr, f.typ) == aggregate {
		literal, ok := unwrap(f.expr).(*cc.PostfixExpression)
		if !ok || literal.Case != cc.PostfixExpressionComplit {
			l.fail(f.expr, "this initialiser is not a constant")
		}
		l.fill(m, offset, leavesOfList(literal.InitializerList, nil))
		return
	}
	v := l.bitsOf(l.assignable(f.expr, l.expr(f.expr), f.typ))
	n, known := v.number()
	switch size, isField := f.typ.Size(), f.field != nil && f.field.IsBitfield(); {
	case v.low.Sym != nil && !v.low.Sym.InFrame() && size == 4 && !isField:
		m.write(offset, make([]byte, size))
		m.addresses[offset] = v.low
	case !known:
		l.fail(f.expr, "this initialiser is not a constant")
	case isField:
		for i, width := int64(0), f.field.ValueBits(); i < width; i++ {
			bit := 8*offset + firstBit(f.field) + i
			b := m.at(bit / 8)
			*b = *b&^(0x80>>(bit%8)) | byte(n>>(width-1-i)&1)<<(7-bit%8)
		}
	default:
		m.write(offset, binary.BigEndian.AppendUint64(nil, uint64(n))[8-size:])
	}
}
