package emit

import (
	"encoding/binary"
	"math"
)

// Label is a place in the code, which may be used before it is bound. The zero
// Label is none.
type Label int32

const unbound = math.MinInt

// Buffer holds code that will be placed at a known address.
type Buffer struct {
	Bytes  []byte
	Fixups []Fixup

	origin uintptr
	labels []int // offsets from origin
}

// Fixup is a use of a label, for an emitter's Finish to fill in.
type Fixup struct {
	At   int // an offset in Bytes
	To   Label
	Kind uint8 // the emitter's own
}

// Code lets an emitter implement that method by embedding a Buffer.
func (b *Buffer) Code() *Buffer { return b }

// Reset empties the buffer, for code that will be placed at origin.
func (b *Buffer) Reset(origin uintptr) {
	*b = Buffer{b.Bytes[:0], b.Fixups[:0], origin, append(b.labels[:0], unbound)}
}

// Word appends 32 little-endian bits.
func (b *Buffer) Word(v uint32) { b.Bytes = binary.LittleEndian.AppendUint32(b.Bytes, v) }

// Refer records a use of a label by what is appended next.
func (b *Buffer) Refer(to Label, kind uint8) {
	b.Fixups = append(b.Fixups, Fixup{len(b.Bytes), to, kind})
}

// NewLabel returns an unbound label.
func (b *Buffer) NewLabel() Label {
	b.labels = append(b.labels, unbound)
	return Label(len(b.labels) - 1)
}

// Bind makes a label stand for the next instruction.
func (b *Buffer) Bind(l Label) { b.labels[l] = len(b.Bytes) }

// Alias makes a label stand for the same place as one that is bound.
func (b *Buffer) Alias(l, bound Label) { b.labels[l] = b.labels[bound] }

// Next returns the address of the next instruction.
func (b *Buffer) Next() uintptr { return b.origin + uintptr(len(b.Bytes)) }

// Here returns a new label for the next instruction.
func (b *Buffer) Here() Label { return b.LabelAt(b.Next()) }

// LabelAt returns a label for code that is in place already.
func (b *Buffer) LabelAt(address uintptr) Label {
	b.labels = append(b.labels, int(address-b.origin))
	return Label(len(b.labels) - 1)
}

// Offset returns a bound label's distance from the start of the buffer.
func (b *Buffer) Offset(l Label) int {
	if b.labels[l] == unbound {
		panic("emit: a label was used and never bound")
	}
	return b.labels[l]
}

// AddressOf returns where a bound label will be.
func (b *Buffer) AddressOf(l Label) uintptr { return b.origin + uintptr(b.Offset(l)) }
