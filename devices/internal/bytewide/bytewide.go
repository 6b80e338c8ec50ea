// Package bytewide wires a chip with eight-bit registers as an AViiON does:
// register n is the low byte of word n.
package bytewide

import "aviion/bus"

// Reaches reports whether a cycle covers the low byte of its word.
func Reaches(offset uint32, size bus.Size) bool { return (offset+uint32(size))&3 == 0 }

// Flag returns bit if set is true, and otherwise zero.
func Flag(set bool, bit uint8) uint8 {
	if set {
		return bit
	}
	return 0
}
