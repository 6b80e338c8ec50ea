package state

import (
	"math/bits"
	"reflect"
	"strings"
)

// Enum holds the stored names of a type's constants, so that their values may
// change. A type has one if it has the method "StateEnum() Enum".
type Enum struct {
	names map[uint64]string
	flags bool
}

type unsigned interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Values names the constants of a type that holds one of them at a time.
func Values[T unsigned](names map[T]string) Enum {
	e := Enum{names: map[uint64]string{}}
	for value, name := range names {
		e.names[uint64(value)] = name
	}
	return e
}

// Flags names the bits of a type that holds a set of them. It is stored as "a|b".
func Flags[T unsigned](names map[T]string) Enum {
	e := Values(names)
	e.flags = true
	return e
}

func enumOf(t reflect.Type) *Enum {
	if zero := reflect.Zero(t); zero.CanUint() {
		if e, ok := reflect.TypeAssert[interface{ StateEnum() Enum }](zero); ok {
			return new(e.StateEnum())
		}
	}
	return nil
}

func (e *Enum) format(value uint64) (_ string, ok bool) {
	if !e.flags {
		name, ok := e.names[value]
		return name, ok
	}
	var names []string
	for ; value != 0; value &= value - 1 {
		name, ok := e.names[1<<bits.TrailingZeros64(value)]
		if !ok {
			return "", false
		}
		names = append(names, name)
	}
	return strings.Join(names, "|"), true
}

func (e *Enum) parse(text string) (value uint64, ok bool) {
	if !e.flags {
		return e.find(text)
	}
	for name := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '|' }) {
		bit, ok := e.find(name)
		if !ok {
			return 0, false
		}
		value |= bit
	}
	return value, true
}

func (e *Enum) find(name string) (_ uint64, ok bool) {
	for value, known := range e.names {
		if known == name {
			return value, true
		}
	}
	return 0, false
}
