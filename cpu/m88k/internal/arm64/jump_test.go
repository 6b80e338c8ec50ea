package arm64

import (
	"encoding/binary"
	"slices"
	"testing"

	"aviion/cpu/m88k/internal/emit"
)

// The words are GNU as's, for "b.ne .+12", "b.eq .+8", "ret" and "b .-0x20000c".
func TestAConditionalBranchOutOfReachGoesThroughOneVeneer(t *testing.T) {
	const origin, far = 0x400000, 0x200000
	e := New()
	e.Code().Reset(origin)
	e.JumpIf(emit.NotEqual, e.Code().LabelAt(far))
	e.JumpIf(emit.Equal, e.Code().LabelAt(far))
	e.Return()
	var got []uint32
	for word := range slices.Chunk(e.Finish(), 4) {
		got = append(got, binary.LittleEndian.Uint32(word))
	}
	if want := []uint32{0x54000061, 0x54000040, 0xd65f03c0, 0x17f7fffd}; !slices.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}
