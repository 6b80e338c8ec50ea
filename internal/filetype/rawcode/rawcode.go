// Package rawcode recognises 88100 code that has no header. It is apart from package
// filetype because it needs the instruction table, which is in a higher layer.
package rawcode

import (
	"encoding/binary"

	"aviion/cpu/m88k/isa"
)

// Is reports whether a file's first words are all instructions, as far as the first jump.
func Is(data []byte) bool {
	const enough = 16
	for i := 0; i < enough && len(data) >= 4*i+4; i++ {
		in := isa.Decode(binary.BigEndian.Uint32(data[4*i:]))
		if in.Op == isa.Illegal || !in.Canonical() || in.Word == 0 {
			return false
		}
		if in.Op == isa.Br || in.Op == isa.Jmp {
			break
		}
	}
	return len(data) >= 4
}
