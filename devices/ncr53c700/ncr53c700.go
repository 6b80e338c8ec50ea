// Package ncr53c700 is NCR's SCSI I/O processor, as the only initiator on its bus.
// It runs a program of SCRIPTS instructions from memory, and moves data as a bus
// master. Its registers and instructions are little-endian.
package ncr53c700

import (
	"encoding/binary"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/bytewide"
	"aviion/devices/irq"
	"aviion/devices/scsi"
)

// Size is the length of the chip's window.
const Size = 0x40

// The registers, by the data manual's names. TEMP, DNAD, DSP and DSPS have four
// bytes. DBC has three, and makes a word with DCMD.
const (
	regSCNTL0 = 0x00
	regSCNTL1 = 0x01
	regSDID   = 0x02
	regSIEN   = 0x03
	regSOCL   = 0x07
	regSFBR   = 0x08
	regSBDL   = 0x0a
	regSBCL   = 0x0b
	regDSTAT  = 0x0c
	regSSTAT0 = 0x0d
	regSSTAT1 = 0x0e
	regSSTAT2 = 0x0f
	regCTEST0 = 0x14
	regCTEST1 = 0x15
	regCTEST3 = 0x17
	regCTEST7 = 0x1b
	regTEMP   = 0x1c
	regDFIFO  = 0x20
	regISTAT  = 0x21
	regDBC    = 0x24
	regDNAD   = 0x28
	regDSP    = 0x2c
	regDSPS   = 0x30
	regDMODE  = 0x34
	regDIEN   = 0x39
	regDCNTL  = 0x3b
)

// The bits of the control registers.
const (
	scntl0FullArbitration = 0xc0
	scntl1Reset           = 0x08
	scntl1Connected       = 0x10
	ctest1FIFOEmpty       = 0xf0
	ctest7NoTimeout       = 0x10
	ctest7Revision        = 0xe0
	dfifoOffset           = 0x3f
	dmodeManualStart      = 0x01
	dcntlReset            = 0x01
	dcntlStart            = 0x04
	dcntlSingleStep       = 0x10
)

// The bits of the status registers. DIEN enables those of DSTAT, and SIEN those of SSTAT0.
const (
	dstatIllegal    = 0x01
	dstatWatchdog   = 0x02
	dstatInterrupt  = 0x04
	dstatSingleStep = 0x08
	dstatAborted    = 0x10
	dstatFIFOEmpty  = 0x80

	sstat0Reset      = 0x02
	sstat0Disconnect = 0x04
	sstat0Timeout    = 0x20
	sstat0Mismatch   = 0x80
	sstat1Reset      = 0x02

	istatDMA       = 0x01
	istatSCSI      = 0x02
	istatConnected = 0x08
	istatAbort     = 0x80
)

// The lines in SOCL and SBCL. The low three bits are the phase.
const (
	lineATN = 0x08
	lineBSY = 0x20
	lineACK = 0x40
	lineREQ = 0x80
)

// Config is what the chip is connected to.
type Config struct {
	Bus       *bus.Bus
	Clock     *clock.Clock
	Cable     *scsi.Bus
	Interrupt irq.Line
}

// Chip is one 53C700.
type Chip struct {
	registers [Size]byte `state:"registers"`
	// running means that the SCRIPTS processor has started, and has not been halted.
	running bool `state:"running"`
	// fetched means that the instruction in DCMD, DBC and DSPS has yet to finish.
	fetched bool `state:"fetched"`
	// moving means that a block move has passed its first byte.
	moving  bool        `state:"moving"`
	resume  clock.Timer `state:"resume"`  // runs the next burst of a long script
	timeout clock.Timer `state:"timeout"` // ends a selection that no target answers

	config Config `state:"-"`
}

// New returns a chip that has just been reset.
func New(config Config) *Chip {
	c := &Chip{config: config}
	c.resume = config.Clock.NewTimer(c.run)
	c.timeout = config.Clock.NewTimer(func() { c.halt(regSSTAT0, sstat0Timeout) })
	c.Reset()
	return c
}

// Reset clears the registers, and stops the script.
func (c *Chip) Reset() {
	c.registers = [Size]byte{regSCNTL0: scntl0FullArbitration}
	c.halt(regDSTAT, 0)
	c.drive(0)
}

func (c *Chip) word(register int) uint32 { return binary.LittleEndian.Uint32(c.registers[register:]) }

func (c *Chip) setWord(register int, value uint32) {
	binary.LittleEndian.PutUint32(c.registers[register:], value)
}

// halt stops the script, and gives the reason in DSTAT or SSTAT0.
func (c *Chip) halt(register int, reason byte) {
	c.running, c.fetched = false, false
	c.resume.Stop()
	c.timeout.Stop()
	c.registers[register] |= reason
	c.updateInterrupt()
}

func (c *Chip) updateInterrupt() {
	r := &c.registers
	c.config.Interrupt.Set(r[regDSTAT]&r[regDIEN] != 0 || r[regSSTAT0]&r[regSIEN] != 0)
}

// drive sets SOCL, and with it the bus's ATN and ACK.
func (c *Chip) drive(lines byte) {
	c.registers[regSOCL] = lines
	c.config.Cable.SetAttention(lines&lineATN != 0)
	c.config.Cable.SetAcknowledge(lines&lineACK != 0, 0)
}

// phase returns MSG, C/D and I/O as bits 2, 1 and 0, which is the chip's order.
func (c *Chip) phase() byte {
	p := byte(c.config.Cable.Phase())
	return p>>1 | p&1<<2
}

// Load implements bus.Device. Reading DSTAT or SSTAT0 clears it.
func (c *Chip) Load(offset uint32, size bus.Size) (uint32, bool) {
	value, _ := c.Peek(offset, size)
	for i := range uint32(size) {
		if n := (offset + i) % Size; n == regDSTAT || n == regSSTAT0 {
			c.registers[n] = 0
			c.updateInterrupt()
		}
	}
	return value, true
}

// Peek implements bus.Device. Each register is at its own byte address, so a
// big-endian processor sees the bytes of a word reversed.
func (c *Chip) Peek(offset uint32, size bus.Size) (value uint32, ok bool) {
	for i := range uint32(size) {
		value = value<<8 | uint32(c.register((offset+i)%Size))
	}
	return value, true
}

func (c *Chip) register(n uint32) byte {
	r, cable := &c.registers, c.config.Cable
	switch n {
	case regSCNTL1:
		return r[n]&^scntl1Connected | bytewide.Flag(cable.Busy(), scntl1Connected)
	case regSBDL:
		return cable.Data()
	case regSBCL:
		return c.phase() | r[regSOCL]&(lineATN|lineACK) | bytewide.Flag(cable.Busy(), lineBSY) | bytewide.Flag(cable.Request(), lineREQ)
	case regDSTAT:
		return r[n] | dstatFIFOEmpty
	case regSSTAT1:
		return bytewide.Flag(r[regSCNTL1]&scntl1Reset != 0, sstat1Reset)
	case regSSTAT2:
		return c.phase()
	case regCTEST1:
		return ctest1FIFOEmpty
	case regDFIFO: // a driver finds the bytes in the FIFO by subtracting DBC
		return r[n]&^dfifoOffset | r[regDBC]&dfifoOffset
	case regISTAT:
		return r[n] | bytewide.Flag(cable.Busy(), istatConnected) | bytewide.Flag(r[regSSTAT0] != 0, istatSCSI) | bytewide.Flag(r[regDSTAT] != 0, istatDMA)
	default:
		return r[n]
	}
}

// Store implements bus.Device.
func (c *Chip) Store(offset uint32, size bus.Size, value uint32) bool {
	for i := range uint32(size) {
		c.setRegister((offset+i)%Size, byte(value>>(8*(uint32(size)-1-i))))
	}
	c.updateInterrupt()
	return true
}

func (c *Chip) setRegister(n uint32, value byte) {
	r := &c.registers
	readOnly := n >= regSFBR && n <= regSSTAT2 || n >= regCTEST0 && n <= regCTEST3
	if readOnly || r[regDCNTL]&dcntlReset != 0 && n != regDCNTL {
		return
	}
	old := r[n]
	r[n] = value
	switch {
	case n == regSCNTL1 && value&^old&scntl1Reset != 0:
		c.config.Cable.Reset()
		c.drive(0)
		c.halt(regSSTAT0, sstat0Reset)
	case n == regSOCL:
		c.drive(value)
		c.run() // the script may be waiting for ACK to fall
	case n == regCTEST7:
		r[n] &^= ctest7Revision
	case n == regISTAT:
		r[n] &= istatAbort
		if r[n] != 0 {
			c.halt(regDSTAT, dstatAborted)
		}
	case n == regDSP+3 && r[regDMODE]&dmodeManualStart == 0:
		c.start()
	case n == regDCNTL && value&dcntlReset != 0:
		c.Reset()
		r[n] = dcntlReset
	case n == regDCNTL && value&dcntlStart != 0:
		r[n] &^= dcntlStart
		if !c.running {
			c.start()
		}
	}
}
