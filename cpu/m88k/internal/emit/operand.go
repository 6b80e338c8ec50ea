package emit

// Register is one of the host's general registers. Each back end maps these
// numbers to its own.
type Register uint8

// The registers. A back end has Homes more, from FirstHome on.
const (
	T0     Register = iota // a temporary
	T1                     // a temporary that a back end may use too: see Emitter
	Frame                  // points to the guest's registers
	Budget                 // counts instructions down
	Stack                  // the stack of return addresses, which grows down
	FirstHome

	// None is a base or an index that is absent.
	None Register = 0xff
)

// Floats is the number of floating-point registers.
const Floats = 15

// Kind says where an operand is.
type Kind uint8

// The kinds.
const (
	InRegister Kind = iota
	InMemory
	Constant
	InFloat
)

// Operand is a register, a place in memory or a constant.
type Operand struct {
	Kind        Kind
	Size        uint8 // in bytes
	Base, Index Register
	Scale       uint8 // of the index, as a shift
	Value       int64 // the displacement or the constant
}

// Reg returns the low 32 bits of a register. Writing them clears the rest.
func Reg(r Register) Operand { return Operand{Kind: InRegister, Size: 4, Base: r, Index: None} }

// Float returns a floating-point register.
func Float(n uint8) Operand { return Operand{Kind: InFloat, Size: 8, Base: Register(n), Index: None} }

// Imm returns a constant. A 64-bit operation extends its sign.
func Imm(v uint32) Operand {
	return Operand{Kind: Constant, Size: 4, Base: None, Index: None, Value: int64(int32(v))}
}

// Pointer returns a 64-bit constant, which only Move accepts.
func Pointer(p uintptr) Operand {
	return Operand{Kind: Constant, Size: 8, Base: None, Index: None, Value: int64(p)}
}

// At returns the 32 bits of memory at a register plus a displacement.
func At(base Operand, displacement int32) Operand { return Indexed(base, Imm(0), 0, displacement) }

// Indexed returns the 32 bits of memory at base + index<<scale + displacement.
// The base and the index are each a register or a constant.
func Indexed(base, index Operand, scale uint8, displacement int32) Operand {
	sum := int32(base.Value+index.Value<<scale) + displacement
	return Operand{Kind: InMemory, Size: 4, Base: base.Base, Index: index.Base, Scale: scale, Value: int64(sum)}
}

// Plus returns the memory some bytes further on.
func (o Operand) Plus(displacement int32) Operand {
	o.Value += int64(displacement)
	return o
}

// Sized returns the same place with another size.
func (o Operand) Sized(bytes uint8) Operand {
	o.Size = bytes
	return o
}

// Wide returns the same place with a size of 64 bits.
func (o Operand) Wide() Operand { return o.Sized(8) }

// Uses reports whether o is in a general register, or has it in its address.
func (o Operand) Uses(r Register) bool { return o.Kind != InFloat && (o.Base == r || o.Index == r) }
