package machine

import (
	"encoding/binary"
	"fmt"

	"aviion/cpu/m88k"
	"aviion/cpu/m88k/isa"
	"aviion/object"
)

// No header distinguishes a user program from a kernel, so these checks look at
// the instructions. They reject only an image that is clearly of the other
// kind.

// CheckBootable refuses an image that is meant to run under an operating system.
func CheckBootable(image *object.Image) error {
	if c := countInstructions(image); c.systemCalls > 0 && c.privileged == 0 {
		return fmt.Errorf("%s: a user program, which needs an operating system: try aviion run", image.Name)
	}
	return nil
}

// CheckUserProgram refuses an image that is meant for a bare board.
func CheckUserProgram(image *object.Image) error {
	c := countInstructions(image)
	kernel, standalone := c.privileged >= 200, c.privileged > 0 && c.systemCalls == 0 && c.words >= 256
	if kernel || standalone {
		return fmt.Errorf("%s: a kernel or a stand-alone program, which needs a bare board: try aviion boot", image.Name)
	}
	return nil
}

type instructionCounts struct{ words, systemCalls, privileged int }

func countInstructions(image *object.Image) (c instructionCounts) {
	const trap = 0xf000d000 // tb0 0,r0,N
	for _, s := range image.Segments {
		for code := s.Data; len(code) >= 4 && s.Permissions&object.Execute != 0; code = code[4:] {
			c.words++
			switch word := binary.BigEndian.Uint32(code); {
			case word == trap+450 || word == trap+128:
				c.systemCalls++
			case word>>26 == 0x20 && movesControlRegister(isa.Decode(word)):
				c.privileged++
			}
		}
	}
	return c
}

func movesControlRegister(in isa.Instruction) bool {
	return in.Op >= isa.Ldcr && in.Op <= isa.Xcr && in.Canonical() && isa.CR.In(in.Word) <= int32(m88k.SR3)
}
