package aic6250

// Channel is the board's DMA logic, which gives the chip's bytes their addresses.
type Channel interface {
	// Room returns how many bytes can move now, in one direction.
	Room(toMemory bool) int
	// Move reads or writes that many bytes, or fewer.
	Move(data []byte, toMemory bool)
}

// transfer performs the chip's automatic operations: a memory cycle, automatic
// PIO and DMA. Each waits for the target and the channel, and then takes no
// time.
func (c *Chip) transfer() {
	if c.control0&control0Cycle != 0 {
		c.memoryCycle()
	}
	if c.control1&control1AutoPIO != 0 && c.ready() {
		c.latch = c.handshake(c.data)
		c.control1 &^= control1AutoPIO
		c.done = true
	}
	for c.dma&dmaEnable != 0 {
		if c.count == 0 {
			c.dma &^= dmaEnable
			c.done = true
		} else if !c.ready() || !c.burst() {
			break
		}
	}
}

// ready reports whether the target asks for a byte in the expected phase.
func (c *Chip) ready() bool { return c.config.Cable.Request() && c.phaseMatches() }

func (c *Chip) handshake(out byte) (in byte) {
	cable := c.config.Cable
	c.autoATN = false
	cable.SetAttention(c.signals&signalATN != 0)
	in = cable.Data()
	cable.SetAcknowledge(true, out)
	cable.SetAcknowledge(false, out)
	return in
}

// burst moves as many bytes as the chip, the channel and the target all have
// room for, and reports whether the channel had any.
func (c *Chip) burst() bool {
	toMemory := c.dma&dmaFromMemory == 0
	room := c.config.Memory.Room(toMemory)
	if room == 0 {
		return false
	}
	if c.dma&dmaOddStart != 0 { // the first half-word has only its second byte
		c.dma &^= dmaOddStart
		c.config.Memory.Move([]byte{0}, toMemory)
		return true
	}
	if c.signals&signalATN != 0 { // the target may change phase after any byte
		room = 1
	}
	data := make([]byte, min(room, int(c.count), c.config.Cable.Pending()))
	if !toMemory {
		c.config.Memory.Move(data, false)
	}
	for i, out := range data {
		data[i] = c.handshake(out)
	}
	if toMemory {
		c.config.Memory.Move(data, true)
	}
	c.count -= uint32(len(data))
	return true
}

// memoryCycle moves the memory data register, and on a wide bus port B after it.
func (c *Chip) memoryCycle() {
	toMemory, both := c.control0&control0CycleWrite != 0, []byte{c.memoryData, c.portB}
	data := both[:1+c.control1/control1Wide&1]
	if c.config.Memory.Room(toMemory) >= len(data) {
		c.config.Memory.Move(data, toMemory)
		c.memoryData, c.portB = both[0], both[1]
		c.control0 &^= control0Cycle
	}
}
