package machine

import (
	"errors"

	"aviion/bus"
	"aviion/cpu/m88k"
	"aviion/host"
	"aviion/object"
)

// TestM88K is GXemul's minimal machine, so that one binary runs on both: RAM
// from address 0, a console byte at 0x10000000, and a halt on a store to
// 0x10000010. The image starts in supervisor mode with the floating-point unit
// on, interrupts off, and r31 near the top of RAM.
type TestM88K struct {
	Image *object.Image
}

func (TestM88K) trees() []host.Tree { return nil }

func (t TestM88K) assemble(m *Machine) (system, error) {
	if t.Image == nil && m.config.from == nil {
		return nil, errors.New("testm88k has no firmware, so it needs an image to start")
	}
	b := newBoard(m)
	m.Bus.Map(0x10000000, 0x20, testConsole{b})
	if m.config.from != nil {
		return b, nil
	}
	m.CPU.SetControl(m88k.CRPSR, uint32(m88k.MODE|m88k.IND))
	m.CPU.SetRegister(31, m.config.Memory-1024)
	m.CPU.Jump(t.Image.Entry)
	return b, b.load(t.Image)
}

// testConsole is testm88k's one device.
type testConsole struct{ *board }

const (
	testCharacter = 0x00
	testHalt      = 0x10
)

// Load returns the next byte of input, or 0 if there is none yet.
func (c testConsole) Load(offset uint32, _ bus.Size) (uint32, bool) {
	if offset == testCharacter {
		if input, _ := c.machine.Host.Input(1); len(input) > 0 {
			return uint32(input[0]), true
		}
	}
	return 0, true
}

func (testConsole) Peek(uint32, bus.Size) (uint32, bool) { return 0, true }

func (c testConsole) Store(offset uint32, _ bus.Size, value uint32) bool {
	switch offset {
	case testCharacter:
		c.print(byte(value))
	case testHalt:
		c.finish(Stop{Reason: Exited})
	}
	return true
}
