package debug_test

import (
	"testing"

	"aviion/debug"
)

func TestABreakpointFiresOnceForAnInstructionThatFaults(t *testing.T) {
	r := user(t, `
	li	r3,cell
here:	st	r3,r3,0
	system	BCS, EXIT
	.bss
	.balign	PAGE
cell:	.space	4`)
	r.add(debug.Point{At: r.at("here")})
	equal(t, len(r.hits()), 1)
}

func TestTheLostByteLeadsBackToTheDriver(t *testing.T) {
	r := newRig(t, lostDMA(t), debug.Options{})
	r.runTo("wrong_byte")
	equal(t, r.value("*(char*)buffer"), 0)
	story, err := r.Why(r.ctx, r.at("buffer"))
	r.must(err)
	contains(t, story.Conclusion, "is lost", "unwire_buffer+0xc")
}
