package ncr53c700

import (
	"math/bits"

	"aviion/addr"
	"aviion/clock"
	"aviion/devices/scsi"
)

const name = "ncr53c700"

// A script runs in bursts that take no time. An ordinary command ends within its
// first burst, and a script that loops gets a bounded share of the host's time.
const (
	burstSteps = 128
	burstBytes = 128 << 10
	burstGap   = clock.Second / 1000

	selectionTimeout = clock.Second / 4
)

// An instruction is two words. The top five bits of the first are its type and
// operation. The second is an address, or the code of an interrupt.
const (
	opMove           = 0x01
	opMoveIndirect   = 0x05
	opSelect         = 0x08
	opWaitDisconnect = 0x09
	opWaitReselect   = 0x0a
	opSet            = 0x0b
	opClear          = 0x0c
	opJump           = 0x10
	opCall           = 0x11
	opReturn         = 0x12
	opInterrupt      = 0x13
)

// The other fields of the first word.
const (
	countBits  = 1<<24 - 1 // of a move
	phaseShift = 24        // of a move or a condition
	selectATN  = 1 << 24
	idShift    = 16 // a selection has one bit for its target

	waitForPhase = 1 << 16
	comparePhase = 1 << 17
	compareData  = 1 << 18
	ifTrue       = 1 << 19
	relative     = 1 << 23
	maskShift    = 8 // the bits that a comparison of data ignores
)

// progress is what became of one attempt at an instruction.
type progress uint8

const (
	finished progress = iota
	partial           // a move has more to do
	blocked           // it waits for the bus, or has halted the script
)

// start runs the script at DSP.
func (c *Chip) start() {
	c.running, c.fetched = true, false
	c.timeout.Stop()
	c.run()
}

// run runs one burst. A target acts only in answer to the chip, so a script that
// has to wait is left until the guest writes a register.
func (c *Chip) run() {
	c.resume.Stop()
	bytesLeft := burstBytes
	for steps := 0; steps < burstSteps && bytesLeft > 0; steps++ {
		if !c.running || !c.fetched && !c.fetch() {
			return
		}
		switch c.execute(&bytesLeft) {
		case blocked:
			return
		case finished:
			c.fetched = false
			if c.registers[regDCNTL]&dcntlSingleStep != 0 {
				c.halt(regDSTAT, dstatSingleStep)
				return
			}
		}
	}
	c.resume.After(burstGap)
}

// dma reads or writes memory. No answer from the bus trips the watchdog.
func (c *Chip) dma(address uint32, data []byte, toMemory bool) bool {
	move := c.config.Bus.DMARead
	if toMemory {
		move = c.config.Bus.DMAWrite
	}
	// The chip reaches only RAM, so that a script cannot start itself through the registers.
	ok := c.config.Bus.InRAM(addr.Physical(address), uint32(len(data))) && move(name, addr.Physical(address), data)
	if !ok {
		c.halt(regDSTAT, dstatWatchdog)
	}
	return ok
}

func (c *Chip) fetch() bool {
	var instruction [8]byte
	at := c.word(regDSP) &^ 3
	c.setWord(regDSP, at+8)
	if !c.dma(at, instruction[:], false) {
		return false
	}
	copy(c.registers[regDBC:], instruction[:4])
	copy(c.registers[regDNAD:], instruction[4:])
	copy(c.registers[regDSPS:], instruction[4:])
	c.fetched, c.moving = true, false
	return c.word(regDBC)>>27 != opMoveIndirect || c.dma(c.word(regDSPS), c.registers[regDNAD:][:4], false)
}

func (c *Chip) execute(bytesLeft *int) progress {
	first, lines := c.word(regDBC), c.registers[regSOCL]
	switch first >> 27 {
	case opMove, opMoveIndirect:
		return c.move(first, bytesLeft)
	case opSelect:
		return c.selectTarget(first)
	case opWaitDisconnect:
		if c.config.Cable.Request() {
			return c.illegal()
		} else if c.config.Cable.Busy() {
			return blocked
		}
	case opWaitReselect: // no drive disconnects
		return blocked
	case opSet:
		c.drive(lines | byte(first)&(lineATN|lineACK))
	case opClear:
		c.drive(lines &^ (byte(first) & (lineATN | lineACK)))
	case opJump, opCall, opReturn, opInterrupt:
		return c.transferControl(first)
	default:
		return c.illegal()
	}
	return finished
}

func (c *Chip) illegal() progress {
	c.halt(regDSTAT, dstatIllegal)
	return blocked
}

func (c *Chip) inPhase(first uint32) bool { return byte(first>>phaseShift&7) == c.phase() }

func (c *Chip) selectTarget(first uint32) progress {
	cable, target := c.config.Cable, byte(first>>idShift)
	if cable.Busy() {
		return blocked
	}
	c.registers[regSDID] = target
	if first&selectATN != 0 {
		c.drive(lineATN)
	}
	if bits.OnesCount8(target) == 1 && cable.Select(uint8(bits.TrailingZeros8(target))) {
		return finished
	}
	c.drive(0)
	if c.registers[regCTEST7]&ctest7NoTimeout == 0 && c.timeout.Due() == clock.Never {
		c.timeout.After(selectionTimeout)
	}
	return blocked
}

// move does as much of a block move as the target asks for at once.
func (c *Chip) move(first uint32, bytesLeft *int) progress {
	cable, count := c.config.Cable, int(first&countBits)
	switch {
	case count == 0:
		return c.illegal()
	case !cable.Request():
		return blocked
	case !c.inPhase(first):
		c.halt(regSSTAT0, sstat0Mismatch)
		return blocked
	}

	// The last byte of a message is special, so it goes alone.
	phase, n := cable.Phase(), min(count, cable.Pending(), *bytesLeft)
	if phase == scsi.MessageIn || phase == scsi.MessageOut {
		n = 1
	}
	data, address := make([]byte, n), c.word(regDNAD)
	if !phase.In() && !c.dma(address, data, false) {
		return blocked
	}
	c.handshake(data, n == count)
	if phase.In() && !c.dma(address, data, true) {
		return blocked
	}
	if phase.In() && !c.moving {
		c.registers[regSFBR] = data[0]
	}
	c.moving = true
	c.setWord(regDBC, first-uint32(n))
	c.setWord(regDNAD, address+uint32(n))
	*bytesLeft -= n

	switch {
	case !cable.Busy():
		c.halt(regSSTAT0, sstat0Disconnect)
		return blocked
	case n < count:
		return partial
	default:
		return finished
	}
}

// handshake passes bytes over the cable. ATN falls before the last byte of a message
// out. ACK stays high after the last byte of a message in, so that the script can
// still reject it.
func (c *Chip) handshake(data []byte, last bool) {
	cable, lines := c.config.Cable, c.registers[regSOCL]
	switch phase := cable.Phase(); {
	case last && phase == scsi.MessageIn:
		data[0] = cable.Data()
		c.drive(lines | lineACK)
		return
	case last && phase == scsi.MessageOut:
		c.drive(lines &^ lineATN)
	}
	cable.Transfer(data)
}

func (c *Chip) transferControl(first uint32) progress {
	if first&waitForPhase != 0 && !c.config.Cable.Request() {
		return blocked
	}
	if !c.conditionHolds(first) {
		return finished
	}
	next, target := c.word(regDSP), c.word(regDSPS)
	if first&relative != 0 {
		target = next + uint32(int32(target<<8)>>8)
	}
	switch first >> 27 {
	case opCall:
		c.setWord(regTEMP, next)
	case opReturn:
		target = c.word(regTEMP)
	case opInterrupt:
		c.halt(regDSTAT, dstatInterrupt)
		return blocked
	}
	c.setWord(regDSP, target)
	return finished
}

// conditionHolds reports whether every comparison that an instruction asks for has
// the result that it wants. With no comparison the result is true.
func (c *Chip) conditionHolds(first uint32) bool {
	want := first&ifTrue != 0
	if first&(comparePhase|compareData) == 0 {
		return want
	}
	sameData := (c.registers[regSFBR]^byte(first))&^byte(first>>maskShift) == 0
	return (first&comparePhase == 0 || c.inPhase(first) == want) && (first&compareData == 0 || sameData == want)
}
