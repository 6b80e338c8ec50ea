// Package cexpr evaluates the debugger's C expressions, and prints their values as gdb does.
package cexpr

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"aviion/internal/debuginfo"
)

// Type is a C type.
type Type = debuginfo.Type

// MaxSize is the size of the largest value that can be read.
const MaxSize = 1 << 20

// Memory is the address space that values are in.
type Memory interface {
	// Read may return some of the bytes with its error.
	Read(address, n uint32) ([]byte, error)
	Write(address uint32, data []byte) error
	// Describe names an address as "main+0x10", or returns "".
	Describe(address uint32) string
}

// Value is a C value. One that is in memory is read only when it is needed, so an
// expression can take the address of an object, or one member, without reading the rest.
type Value struct {
	Type *Type
	// Memory holds the object, if it is InMemory, and anything that it points to.
	Memory   Memory
	InMemory bool
	Address  uint32
	// Data is the value of one that is not in memory. Err says why it has none.
	Data []byte
	Err  error
	// Store, if not nil, changes one that is not in memory, such as a register.
	Store func(Value) error
	// Untyped says that it takes the type of whatever is assigned to it.
	Untyped bool

	firstBit, bits uint8 // of a bit field
}

func integer(name string, size uint32, signed bool) *Type {
	return &Type{Kind: debuginfo.Integer, Name: name, Size: size, Signed: signed}
}

// Int returns the type int.
func Int() *Type { return integer("int", 4, true) }

// Unsigned returns the type unsigned int.
func Unsigned() *Type { return integer("unsigned int", 4, false) }

// LongLong returns the type long long.
func LongLong() *Type { return integer("long long", 8, true) }

// Char returns the type char.
func Char() *Type { return integer("char", 1, true) }

// Void returns the type void.
func Void() *Type { return &Type{Kind: debuginfo.Void, Name: "void"} }

// Function returns the type of a function about which nothing is known.
func Function() *Type { return &Type{Kind: debuginfo.Func, Size: 1, Elem: Int(), Variadic: true} }

func double() *Type { return &Type{Kind: debuginfo.Float, Name: "double", Size: 8} }

// Number returns a value of an integer or a pointer type.
func Number(t *Type, n int64) Value {
	return Value{Type: t, Data: binary.BigEndian.AppendUint64(nil, uint64(n))[8-min(t.Sizeof(), 8):]}
}

func floating(t *Type, x float64) Value {
	if t.Sizeof() == 4 {
		return Number(t, int64(math.Float32bits(float32(x))))
	}
	return Number(t, int64(math.Float64bits(x)))
}

func truth(b bool) Value {
	if b {
		return Number(Int(), 1)
	}
	return Number(Int(), 0)
}

// At returns the object of a type at an address.
func At(m Memory, t *Type, address uint32) Value {
	return Value{Type: t, Memory: m, InMemory: true, Address: address}
}

// In returns v with its pointers referring to m.
func (v Value) In(m Memory) Value {
	v.Memory = m
	return v
}

// Kind returns the kind of v's underlying type.
func (v Value) Kind() debuginfo.Kind { return v.Type.Underlying().Kind }

func (v Value) isInteger() bool { return v.Kind() >= debuginfo.Integer && v.Kind() <= debuginfo.Enum }

func (v Value) isScalar() bool { return v.Kind() >= debuginfo.Integer && v.Kind() <= debuginfo.Pointer }

func (v Value) isRecord() bool { return v.Kind() == debuginfo.Struct || v.Kind() == debuginfo.Union }

// Extent returns how many bytes hold the value.
func (v Value) Extent() uint32 {
	if v.bits != 0 {
		return (uint32(v.firstBit) + uint32(v.bits) + 7) / 8
	}
	return v.Type.Sizeof()
}

func (v Value) raw() ([]byte, error) {
	switch size := v.Extent(); {
	case v.Err != nil:
		return nil, v.Err
	case size > MaxSize:
		return nil, fmt.Errorf("a value of %d bytes is larger than the limit of %d", size, MaxSize)
	case v.InMemory:
		return v.Memory.Read(v.Address, size)
	case uint32(len(v.Data)) < size:
		return nil, errors.New("that is outside the value")
	default:
		return v.Data[:size], nil
	}
}

// Bytes returns the value as memory would hold it.
func (v Value) Bytes() ([]byte, error) {
	data, err := v.raw()
	if err != nil || v.bits == 0 {
		return data, err
	}
	var n int64
	for i := range int(v.bits) {
		bit := int(v.firstBit) + i
		n = n<<1 | int64(data[bit/8]>>(7-bit%8)&1)
	}
	if t := v.Type.Underlying(); t.Signed && t.Kind != debuginfo.Enum {
		n = n << (64 - v.bits) >> (64 - v.bits)
	}
	return Number(v.Type, n).Data, nil
}

// Load returns a copy of the value, which later stores do not change.
func (v Value) Load() (Value, error) {
	if v.Kind() == debuginfo.Func || v.Kind() == debuginfo.Array && v.Extent() == 0 {
		return v, nil
	}
	data, err := v.Bytes()
	return Value{Type: v.Type, Memory: v.Memory, Data: data}, err
}

// Int returns the value of a scalar, or the address of an array or a function.
func (v Value) Int() (int64, error) {
	v = v.decay()
	if v.Kind() == debuginfo.Float {
		x, err := v.Float()
		return int64(x), err
	} else if !v.isScalar() {
		return 0, fmt.Errorf("a value of type %v is not a number", v.Type)
	}
	data, err := v.Bytes()
	if err != nil {
		return 0, err
	}
	return extend(data, v.Type.Underlying().Signed), nil
}

func extend(data []byte, signed bool) (n int64) {
	if signed && len(data) > 0 && data[0] >= 0x80 {
		n = -1
	}
	for _, b := range data {
		n = n<<8 | int64(b)
	}
	return n
}

// Float returns the value of a scalar.
func (v Value) Float() (float64, error) {
	if v.Kind() != debuginfo.Float {
		n, err := v.Int()
		if !v.Type.Underlying().Signed {
			return float64(uint64(n)), err
		}
		return float64(n), err
	}
	data, err := v.Bytes()
	if len(data) == 4 {
		return float64(math.Float32frombits(binary.BigEndian.Uint32(data))), err
	}
	return math.Float64frombits(uint64(extend(data, false))), err
}

// True reports whether a scalar is not zero.
func (v Value) True() (bool, error) {
	x, err := v.Float()
	return x != 0, err
}

// decay turns an array or a function into a pointer.
func (v Value) decay() Value {
	switch t := v.Type.Underlying(); {
	case t.Kind == debuginfo.Array && v.InMemory:
		return v.pointer(t.Elem)
	case t.Kind == debuginfo.Func:
		return v.pointer(v.Type)
	}
	return v
}

func (v Value) pointer(to *Type) Value {
	return Number(debuginfo.PointerTo(to), int64(v.Address)).In(v.Memory)
}

// Deref returns what a pointer points to. As in gdb, an integer points to an int.
func (v Value) Deref() (Value, error) {
	if v.Kind() == debuginfo.Array {
		return v.Element(0), nil
	}
	v = v.decay()
	target := Int()
	if v.Kind() == debuginfo.Pointer {
		target = v.Type.Underlying().Elem
	} else if !v.isInteger() {
		return v, fmt.Errorf("a value of type %v is not a pointer", v.Type)
	}
	if target.Underlying().Kind == debuginfo.Void {
		return v, errors.New("a void pointer must be cast before it is dereferenced")
	}
	address, err := v.Int()
	return At(v.Memory, target, uint32(address)), err
}

// part returns the object of a type at an offset within v.
func (v Value) part(t *Type, offset uint32) Value {
	if v.InMemory {
		return At(v.Memory, t, v.Address+offset)
	}
	return Value{Type: t, Memory: v.Memory, Err: v.Err, Data: v.Data[min(offset, uint32(len(v.Data))):]}
}

// Element returns an element of an array.
func (v Value) Element(i int64) Value {
	t := v.Type.Underlying().Elem
	return v.part(t, uint32(i)*t.Sizeof())
}

// Field returns a member of a structure or a union.
func (v Value) Field(f debuginfo.Field) Value {
	member := v.part(f.Type, f.Offset)
	member.firstBit, member.bits = f.FirstBit, f.Bits
	return member
}

// member finds a member by name, in anonymous members too.
func (v Value) member(name string, seen *[]*Type) (Value, bool) {
	t := v.Type.Underlying()
	if slices.Contains(*seen, t) { // only damaged debug information has a structure within itself
		return v, false
	}
	*seen = append(*seen, t)
	for _, f := range t.Fields() {
		if f.Name == name {
			return v.Field(f), true
		} else if f.Name != "" {
			continue
		}
		if inner, ok := v.Field(f).member(name, seen); ok {
			return inner, true
		}
	}
	return v, false
}

// Convert returns the value that a cast gives.
func (v Value) Convert(t *Type) (Value, error) {
	to := Value{Type: t}
	switch {
	case to.Kind() == debuginfo.Void:
		return to, nil
	case to.Kind() == debuginfo.Float:
		x, err := v.Float()
		return floating(t, x), err
	case to.Kind() == debuginfo.Boolean:
		set, err := v.True()
		return Number(t, extend(truth(set).Data, false)), err
	case to.isScalar():
		n, err := v.Int()
		return Number(t, n).In(v.Memory), err
	case v.InMemory && v.bits == 0 || t.Sizeof() == v.Type.Sizeof():
		return v.part(t, 0), nil
	default:
		return v, fmt.Errorf("a value of type %v cannot be converted to %v", v.Type, t)
	}
}

// Assign stores a value in v, and returns what was stored.
func (v Value) Assign(from Value) (_ Value, err error) {
	if !v.InMemory && v.Store == nil {
		return v, errors.New("the left side of an assignment must be a variable, memory or a register")
	}
	if v.Untyped && from.Kind() == debuginfo.Func {
		from = from.decay()
	} else if !v.Untyped && v.isScalar() {
		from, err = from.Convert(v.Type)
	}
	if err == nil {
		from, err = from.Load()
	}
	switch {
	case err != nil:
		return v, err
	case !v.InMemory:
		return from, v.Store(from)
	case v.bits != 0:
		return v, v.storeBits(extend(from.Data, false))
	case from.Kind() != v.Kind() || from.Extent() > v.Extent() || from.Extent() < v.Extent() && v.Kind() != debuginfo.Array:
		return v, fmt.Errorf("a value of type %v cannot be assigned to one of type %v", from.Type, v.Type)
	default:
		return from, v.Memory.Write(v.Address, from.Data)
	}
}

func (v Value) storeBits(n int64) error {
	data, err := v.raw()
	if err != nil {
		return err
	}
	for i := range int(v.bits) {
		bit := int(v.firstBit) + i
		shift := 7 - bit%8
		data[bit/8] = data[bit/8]&^(1<<shift) | byte(n>>(int(v.bits)-1-i)&1)<<shift
	}
	return v.Memory.Write(v.Address, data)
}

// Text returns up to limit bytes of the string that an array holds or a pointer points
// to, and whether that is all of it.
func (v Value) Text(limit uint32) (text []byte, whole bool, err error) {
	if v.Kind() == debuginfo.Array && !v.InMemory {
		text, err = v.Bytes()
	} else {
		var address int64
		address, err = v.Int()
		if err == nil {
			text, err = v.Memory.Read(uint32(address), limit)
		}
	}
	if end := slices.Index(text, 0); end >= 0 {
		return text[:end], true, nil
	}
	return text, v.Kind() == debuginfo.Array && !v.InMemory, err
}
