package link

import (
	"encoding/binary"
	"fmt"
)

// Field is a kind of relocation. The values are ELF's R_88K numbers.
type Field uint8

// The fields. Those of 16 bits are addressed directly, displacements by their instruction.
const (
	Byte   Field = 4
	Disp16 Field = 8
	Disp26 Field = 10
	Word   Field = 32
	High16 Field = 34
	Low16  Field = 35
	Half   Field = 36
)

// fieldOf returns what serves for an ELF relocation.
func fieldOf(number uint32) (_ Field, _ Addressing, known bool) {
	how := Direct
	switch group := number &^ 7; group {
	case 24:
		how, number = ToGOT, number-group+uint32(Word)
	case 72, 80: // the second is for functions
		how, number = GOTEntry, number-group+uint32(Word)
	}
	switch f := Field(number); f {
	case Byte, Disp16, Disp26, Word, High16, Low16, Half:
		return f, how, true
	case 14: // through the procedure linkage table, which the linker uses whenever it must
		return Disp26, how, true
	case 33: // unaligned
		return Word, how, true
	}
	return 0, how, false
}

// Relocation is a field that cannot be filled in until addresses are known.
type Relocation struct {
	Offset     uint32
	Field      Field
	Addressing Addressing
	Symbol     *Symbol // nil stands for address 0
	Addend     int32
	Place      Place

	// Compute, if set, gives the value in place of Symbol and Addend. An object
	// cannot hold such a relocation.
	Compute func(address func(*Symbol) uint32) (int64, error)
}

// Size returns how many bytes hold the field.
func (f Field) Size() uint32 {
	switch f {
	case Byte:
		return 1
	case High16, Low16, Half:
		return 2
	}
	return 4
}

// Relative reports whether the field holds a distance from its own instruction.
func (f Field) Relative() bool { return f == Disp16 || f == Disp26 }

// Put stores a value, or a distance, in the field at the start of data.
func (f Field) Put(data []byte, value int64) error {
	switch f {
	case Disp16, Disp26:
		return f.putDistance(data, value)
	case High16:
		value = value >> 16 & 0xffff
	case Low16:
		value &= 0xffff
	}
	size := f.Size()
	if bits := 8 * size; value < -1<<(bits-1) || value >= 1<<bits {
		return fmt.Errorf("%#x does not fit in %d bits", value, bits)
	}
	for i := range size {
		data[size-1-i] = byte(value >> (8 * i))
	}
	return nil
}

func (f Field) putDistance(data []byte, distance int64) error {
	bits := 26
	if f == Disp16 {
		bits = 16
	}
	distance = int64(int32(distance)) // addresses wrap around
	if distance%4 != 0 {
		return fmt.Errorf("the branch's target is not on a word boundary")
	}
	if reach := int64(2) << bits; distance < -reach || distance >= reach {
		return fmt.Errorf("the branch's target is %d bytes away, beyond its reach of %d", distance, reach)
	}
	mask := uint32(1)<<bits - 1
	binary.BigEndian.PutUint32(data, binary.BigEndian.Uint32(data)&^mask|uint32(distance>>2)&mask)
	return nil
}
