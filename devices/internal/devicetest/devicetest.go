// Package devicetest tries a device with arbitrary bus cycles.
package devicetest

import (
	"encoding/binary"
	"testing"

	"aviion/bus"
	"aviion/clock"
)

// A script is a series of cycles: a byte for the kind, a byte for the offset,
// and a word for the value.
const cycleBytes = 6

// Write returns the part of a script that stores a word.
func Write(offset uint8, value uint32) []byte {
	return binary.BigEndian.AppendUint32([]byte{2, offset}, value)
}

// Wait returns the part of a script that lets time pass.
func Wait(span uint32) []byte { return binary.BigEndian.AppendUint32([]byte{8, 0}, span) }

// Pass lets time pass, and runs each timer at its moment.
func Pass(c *clock.Clock, span clock.Ticks) {
	for end := c.Now() + span; c.Now() < end; c.Fire() {
		c.Skip(end - c.Now())
	}
}

// Play runs a script against the 256 bytes at base. It fails the test if Peek
// ever differs from Load, or changes what any register reads.
func Play(t *testing.T, d bus.Device, base uint32, c *clock.Clock, script []byte) {
	t.Helper()
	peekAll := func() (all [64]uint32) {
		for i := range all {
			all[i], _ = d.Peek(base+4*uint32(i), bus.Word)
		}
		return all
	}
	for ; len(script) >= cycleBytes; script = script[cycleBytes:] {
		size := bus.Size(1 << min(script[0]&3, 2))
		offset, value := base+uint32(script[1])&^uint32(size-1), binary.BigEndian.Uint32(script[2:])
		switch script[0] >> 2 % 3 {
		case 0:
			d.Store(offset, size, value>>(32-8*size))
		case 1:
			peeked, answered := d.Peek(offset, size)
			if loaded, ok := d.Load(offset, size); ok != answered || ok && loaded != peeked {
				t.Fatalf("offset %#x: Peek gave %#x, %t and Load %#x, %t", offset, peeked, answered, loaded, ok)
			}
		default:
			Pass(c, clock.Ticks(value%(1<<20)))
		}
		if first, second := peekAll(), peekAll(); first != second {
			t.Fatalf("Peek changed the registers from %x to %x", first, second)
		}
	}
}
