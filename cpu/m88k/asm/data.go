package asm

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"

	"aviion/internal/link"
)

func bigEndian(n uint64, size int64) []byte { return binary.BigEndian.AppendUint64(nil, n)[8-size:] }

// each returns a directive that does something with each of its operands.
func each(do func(operand string) error) func(string) error {
	return func(operands string) error {
		for _, operand := range split(operands) {
			if err := do(operand); err != nil {
				return err
			}
		}
		return nil
	}
}

func (a *assembler) integers(kind link.Field) func(string) error {
	return each(func(operand string) error {
		if kind == link.Byte && strings.HasPrefix(operand, `"`) {
			return a.strings("")(operand)
		}
		e, err := a.parse(operand)
		offset := a.current.Size
		if err := cmp.Or(a.fill(int64(kind.Size()), 0), err); err != nil {
			return err
		}
		if a.current.ZeroFilled {
			if e.isNumber() && e.n == 0 {
				return nil
			}
			return a.errZeroFilled()
		}
		return a.set(offset, field{kind: kind}, e)
	})
}

func (a *assembler) quads(operands string) error {
	return each(func(operand string) error {
		n, err := a.constant(operand)
		return cmp.Or(err, a.emit(bigEndian(uint64(n), 8)))
	})(operands)
}

func (a *assembler) floats(bits int) func(string) error {
	return each(func(operand string) error {
		text := strings.ToLower(operand)
		for _, prefix := range []string{"0f", "0d", "0r"} {
			text = strings.TrimPrefix(text, prefix)
		}
		f, err := strconv.ParseFloat(text, bits)
		if err != nil {
			return fmt.Errorf("%.40q is not a floating-point number of %d bits", operand, bits)
		}
		if math.IsNaN(f) {
			return a.emit(bigEndian(1<<(bits-1)-1, int64(bits/8)))
		} else if bits == 32 {
			return a.emit(bigEndian(uint64(math.Float32bits(float32(f))), 4))
		}
		return a.emit(bigEndian(math.Float64bits(f), 8))
	})
}

func (a *assembler) strings(terminator string) func(string) error {
	return each(func(operand string) error {
		text, err := unquote(operand)
		return cmp.Or(err, a.emit([]byte(text+terminator)))
	})
}

// fillByte reads the optional byte that a directive pads with.
func (a *assembler) fillByte(text string) (byte, error) {
	var b [1]byte
	n, err := a.constant(cmp.Or(text, "0"))
	err = cmp.Or(err, link.Byte.Put(b[:], n))
	return b[0], err
}

// space implements "space SIZE, FILL".
func (a *assembler) space(operands string) error {
	list := append(split(operands), "", "")
	size, err := a.bounded("size", list[0], math.MaxUint32)
	if err != nil {
		return err
	}
	b, err := a.fillByte(list[1])
	return cmp.Or(err, a.fill(size, b))
}

// fillValues implements "fill COUNT, SIZE, VALUE".
func (a *assembler) fillValues(operands string) error {
	list := append(split(operands), "", "", "")
	count, countErr := a.bounded("count", list[0], math.MaxUint32)
	size, sizeErr := a.bounded("size", cmp.Or(list[1], "1"), 8)
	n, err := a.constant(cmp.Or(list[2], "0"))
	if err = cmp.Or(countErr, sizeErr, err); err != nil {
		return err
	}
	return a.repeat(count*size, bigEndian(uint64(n), size))
}

// includeBytes implements "incbin FILE, SKIP, COUNT".
func (a *assembler) includeBytes(operands string) error {
	list := append(split(operands), "", "", "")
	_, data, err := a.open(list[0])
	if err != nil {
		return err
	}
	skip, err := a.bounded("offset", cmp.Or(list[1], "0"), int64(len(data)))
	data = data[skip:]
	if err != nil || list[2] == "" {
		return cmp.Or(err, a.emit(data))
	}
	count, err := a.bounded("count", list[2], int64(len(data)))
	return cmp.Or(err, a.emit(data[:count]))
}
