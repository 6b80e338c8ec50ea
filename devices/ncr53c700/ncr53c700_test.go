package ncr53c700

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
	"aviion/devices/scsi"
	"aviion/event"
)

// Where the rig keeps things.
const script, message, command, status, buffer = 0x100, 0x800, 0x810, 0x820, 0x1000

// Instructions' first words, as NCR's assembler encodes them. The disk has ID 2.
const (
	selectDisk    = 0x40040000
	selectWithATN = 0x41040000
	moveDataOut   = 0x08000000
	moveDataIn    = 0x09000000
	moveCommand   = 0x0a000000
	moveStatus    = 0x0b000000
	moveMsgOut    = 0x0e000000
	moveMsgIn     = 0x0f000000
	clearACK      = 0x60000040
	waitFree      = 0x48000000
	waitReselect  = 0x50000000
	jump          = 0x80080000
	interrupt     = 0x98080000
)

type rig struct {
	*Chip
	t      *testing.T
	pin    bool
	medium *devicetest.Medium
	events *event.Stream
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, medium: devicetest.NewMedium(512 << 10), events: &event.Stream{}}
	r.Chip = New(Config{
		Bus: bus.New(1<<20, r.events), Clock: clock.New(), Interrupt: func(on bool) { r.pin = on },
		Cable: scsi.NewBus([scsi.IDs]scsi.Drive{2: {Medium: r.medium}}),
	})
	r.set(regSIEN, 0xff)
	r.set(regDIEN, 0xff)
	r.poke(command, 0, 0, 0, 0, 0, 0) // takes the news of the reset
	r.start(slices.Concat([]uint32{selectDisk, 0, moveCommand | 6, command}, ending())...)
	r.wantStop(0x84, 0)
	return r
}

// ending takes a command's status and last message.
func ending() []uint32 {
	return []uint32{moveStatus | 1, status, moveMsgIn | 1, status + 1, clearACK, 0, waitFree, 0, interrupt, 0xd0e}
}

func (r *rig) set(register uint32, value byte) { r.Store(register, bus.Byte, uint32(value)) }

func (r *rig) get(register uint32) byte {
	value, _ := r.Load(register, bus.Byte)
	return byte(value)
}

func (r *rig) getWord(register uint32) uint32 {
	value, _ := r.Load(register, bus.Word)
	return bits.ReverseBytes32(value)
}

func (r *rig) poke(a addr.Physical, data ...byte) { r.config.Bus.Write(event.ByKernel, a, data) }

func (r *rig) memory(a addr.Physical, n int) []byte { return r.config.Bus.RAM()[a:][:n] }

func (r *rig) start(words ...uint32) {
	code, _ := binary.Append(nil, binary.LittleEndian, words)
	r.poke(script, code...)
	r.Store(regDSP, bus.Word, bits.ReverseBytes32(script))
}

// wantStop reads and so clears the status registers.
func (r *rig) wantStop(dstat, sstat0 byte) {
	r.t.Helper()
	pending, pin := r.get(regISTAT)&3, r.pin
	if gotD, gotS := r.get(regDSTAT), r.get(regSSTAT0); gotD != dstat || gotS != sstat0 {
		r.t.Fatalf("DSTAT %#02x and SSTAT0 %#02x at %#x, want %#02x and %#02x", gotD, gotS, r.getWord(regDSP)-8, dstat, sstat0)
	}
	if want := min(dstat&0x7f, 1) | min(sstat0, 1)<<1; pending != want || pin != (want != 0) || r.pin {
		r.t.Fatalf("ISTAT was %d and the pin %t, and is now %t", pending, pin, r.pin)
	}
}

func (r *rig) wantWord(register, want uint32) {
	r.t.Helper()
	if got := r.getWord(register); got != want {
		r.t.Errorf("register %#x is %#x, want %#x", register, got, want)
	}
}

func TestReadScattersAndWriteGathers(t *testing.T) {
	r := newRig(t)
	r.poke(message, 0x80)
	r.poke(command, 0x08, 0, 0, 3, 2, 0)
	r.start(slices.Concat([]uint32{
		selectWithATN, 0, moveMsgOut | 1, message, moveCommand | 6, command, moveDataIn | 1001, buffer + 0x2001, moveDataIn | 23, buffer,
	}, ending())...)
	r.wantStop(0x84, 0)
	r.wantWord(regDSPS, 0xd0e)
	want := slices.Clone(r.medium.Bytes[3*512:][:1024])
	if !bytes.Equal(slices.Concat(r.memory(buffer+0x2001, 1001), r.memory(buffer, 23)), want) || r.memory(status, 1)[0] != 0 {
		t.Error("the read gave the wrong bytes or status")
	}

	r.poke(command, 0x0a, 0, 0, 9, 2, 0)
	r.poke(message, 0, buffer>>8, 0, 0) // the address of an indirect move
	r.start(slices.Concat([]uint32{
		selectDisk, 0, moveCommand | 6, command, moveDataOut | 1001, buffer + 0x2001, 0x20000000 | moveDataOut | 23, message,
	}, ending())...)
	r.wantStop(0x84, 0)
	if !bytes.Equal(r.medium.Bytes[9*512:][:1024], want) {
		t.Error("the write gave the wrong bytes")
	}
}

func TestALongMoveTakesSeveralBursts(t *testing.T) {
	r := newRig(t)
	r.poke(command, 0x28, 0, 0, 0, 0, 0, 0, 3, 0, 0)
	r.start(slices.Concat([]uint32{selectDisk, 0, moveCommand | 10, command, moveDataIn | 384<<10, buffer}, ending())...)
	r.wantStop(0x80, 0)
	devicetest.Pass(r.config.Clock, 3*burstGap)
	r.wantStop(0x84, 0)
	if !bytes.Equal(r.memory(buffer, 384<<10), r.medium.Bytes[:384<<10]) {
		t.Error("the bytes are wrong")
	}
}

func TestAPhaseMismatchLeavesTheResidue(t *testing.T) {
	r := newRig(t)
	r.poke(command, 0x12, 0, 0, 0, 200, 0) // INQUIRY has 36 bytes
	r.start(selectDisk, 0, moveCommand|6, command, moveDataIn|200, buffer)
	r.wantStop(0x80, 0x80)
	r.wantWord(regDBC, moveDataIn|164)
	r.wantWord(regDNAD, buffer+36)
	r.wantWord(regDSP, script+24)
	if inFIFO := (r.get(regDFIFO) - 164) & 0x3f; inFIFO != 0 || r.get(regSBCL) != 0xa3 || r.get(regISTAT) != 0x08 {
		t.Errorf("the FIFO has %d bytes, and SBCL is %#02x", inFIFO, r.get(regSBCL))
	}
}

func TestATNFallsWithTheLastByteOutAndACKStaysWithTheLastByteIn(t *testing.T) {
	r := newRig(t)
	r.poke(message, 0x80, 1, 3, 1, 25, 8) // asks for synchronous transfers
	r.start(selectWithATN, 0, moveMsgOut|6, message, moveMsgIn|1, status, interrupt, 0)
	r.wantStop(0x84, 0)
	if r.get(regSFBR) != 0x07 || r.get(regSBCL) != 0x67 {
		t.Errorf("SFBR is %#02x and SBCL %#02x, want a rejection with ACK held", r.get(regSFBR), r.get(regSBCL))
	}
	r.start(0x9a0b0000, 0) // INT WHEN CMD waits for REQ
	r.wantStop(0x80, 0)
	r.set(regSOCL, 0)
	r.wantStop(0x84, 0)
}

func TestConditions(t *testing.T) {
	for first, taken := range map[uint32]bool{
		0x80080000: true, 0x80000000: false,
		0x870b0000: false, 0x87030000: true, 0x830b0000: true, 0x830a0000: true, // by phase, which is STATUS
		0x800c0000: true, 0x800c0001: false, 0x80040001: true, 0x800c0101: true, // by data, which is 0
		0x830e0000: true, 0x830e0001: false, 0x87060001: true, 0x83060001: false, // by both
	} {
		r := newRig(t)
		r.start(selectDisk, 0, moveCommand|6, command, first, script+32, interrupt, 0, interrupt, 1)
		r.wantStop(0x84, 0)
		if got := r.getWord(regDSPS) == 1; got != taken {
			t.Errorf("%#08x: taken is %t", first, got)
		}
	}
}

func TestCallReturnAndSingleStep(t *testing.T) {
	r := newRig(t)
	r.set(regDCNTL, dcntlSingleStep)
	r.start(0x88880000, 8, interrupt, 0, 0x90080000, 0) // the call is relative
	for _, next := range []uint32{script + 16, script + 8} {
		r.wantStop(0x88, 0)
		r.wantWord(regDSP, next)
		r.set(regDCNTL, dcntlSingleStep|dcntlStart)
	}
	r.wantStop(0x84, 0)
}

func TestWhyAScriptHalts(t *testing.T) {
	for name, c := range map[string]struct {
		words         []uint32
		dstat, sstat0 byte
	}{
		"no such instruction":  {[]uint32{0xc0000000, 0}, 0x81, 0},
		"a move of nothing":    {[]uint32{moveCommand, 0}, 0x81, 0},
		"REQ, not bus free":    {[]uint32{selectDisk, 0, waitFree, 0}, 0x81, 0},
		"a jump out of RAM":    {[]uint32{jump, 0x200000}, 0x82, 0},
		"a move out of RAM":    {[]uint32{selectDisk, 0, moveCommand | 6, 0x200000}, 0x82, 0},
		"the target is absent": {[]uint32{0x40010000, 0}, 0x80, 0x20},
		"the target leaves":    {[]uint32{selectWithATN, 0, moveMsgOut | 1, message}, 0x80, 0x04},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.poke(message, 0x06) // ABORT
			r.start(c.words...)
			devicetest.Pass(r.config.Clock, clock.Second/4)
			r.wantStop(c.dstat, c.sstat0)
		})
	}
}

func TestAbortAndResets(t *testing.T) {
	r := newRig(t)
	r.start(waitReselect, 0)
	r.wantStop(0x80, 0)
	r.set(regISTAT, istatAbort)
	r.set(regISTAT, 0)
	r.wantStop(0x90, 0)
	r.wantWord(regDSP, script+8)

	r.start(selectDisk, 0, waitReselect, 0)
	r.set(regSCNTL1, scntl1Reset)
	r.wantStop(0x80, 0x02)
	if r.get(regISTAT) != 0 {
		t.Error("a reset of the bus left the target connected")
	}
	r.set(regDCNTL, dcntlReset)
	r.set(regDIEN, 0xff)
	if r.get(regSCNTL0) != 0xc0 || r.get(regDIEN) != 0 {
		t.Error("a chip that is held in reset does not have its first values")
	}
}

func TestALoopingScriptDoesBoundedWork(t *testing.T) {
	r := newRig(t)
	fetches := 0
	r.events.Listen(event.KindDMA, func(event.Event) { fetches++ })
	r.start(jump, script)
	devicetest.Pass(r.config.Clock, clock.Second/100)
	if fetches != 11*burstSteps {
		t.Errorf("%d fetches in 10 ms", fetches)
	}
	r.set(regISTAT, istatAbort)
	if r.config.Clock.Next() != clock.Never {
		t.Error("the script runs on after an abort")
	}
}

func FuzzScripts(f *testing.F) {
	for _, words := range [][]uint32{
		slices.Concat([]uint32{selectWithATN, 0, moveMsgOut | 1, script + 4, moveCommand | 6, script + 12}, ending()),
		slices.Concat([]uint32{selectDisk, 0x08, moveCommand | 6, script + 4, moveDataIn | 0x20000, buffer}, ending()[:8], []uint32{jump, script}),
	} {
		code, _ := binary.Append(nil, binary.LittleEndian, words)
		f.Add(code, slices.Concat(devicetest.Wait(99999), devicetest.Write(regISTAT&^3, 0x800000), devicetest.Write(regDSP, 0x00010000)))
	}
	f.Fuzz(func(t *testing.T, code, cycles []byte) {
		r := newRig(t)
		r.poke(script, code...)
		r.start()
		devicetest.Play(t, r, 0, r.config.Clock, cycles[:min(len(cycles), 120)])
	})
}
