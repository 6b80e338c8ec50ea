package machine

import (
	"fmt"
	"hash/crc32"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// loopDetector finds a processor that can never leave a loop of exceptions: it takes the same
// one again with the same registers and the same RAM, and no interrupt can come. It looks for
// the cycle by Brent's method, so a guest that makes progress seldom has its RAM summed.
type loopDetector struct {
	// first is the latest exception that found the shadow registers free to record it, or
	// else the first of the run.
	first takenException `state:"first"`
	// faults counts the exceptions since the last interrupt or handled trap.
	faults uint64     `state:"faults"`
	anchor faultState `state:"anchor"` // when faults was last a power of two
	visits int        `state:"visits"` // to the anchor, since then
	ram    uint32     `state:"ram"`    // its checksum at the first visit
	stuck  bool       `state:"stuck"`  // with that RAM, but another processor was still running
}

type faultState struct {
	general [32]uint32           `state:"general"`
	control [m88k.SR3 + 1]uint32 `state:"control"`
	sxip    m88k.IP              `state:"sxip"`
}

type takenException struct {
	vector m88k.Vector `state:"vector"`
	sxip   m88k.IP     `state:"sxip"`
	count  uint64      `state:"count"`
}

// minFaults keeps RAM from being summed for a few retries.
const minFaults = 4

func (b *board) detector(processor int) *loopDetector {
	if processor == 0 {
		return &b.loop
	}
	return &b.otherLoops[processor-1]
}

func (b *board) onException(e *event.Exception) {
	m, d, psr := b.machine, b.detector(b.machine.Running()), m88k.PSR(e.EPSR)
	now := takenException{m88k.Vector(e.Vector), m88k.IP(e.SXIP), m.Clock.Instructions()}
	// A guest may poll a device through a trap.
	if (now.vector == m88k.Interrupt || now.vector >= m88k.FirstUserTrap) && b.hasHandler(now.vector) {
		d.faults, d.stuck = 0, false
		return
	}
	if repeats := now.vector == d.first.vector && now.sxip == d.first.sxip; d.faults == 0 || psr&m88k.SFRZ == 0 && !repeats {
		d.first = now
	}
	d.faults++
	if d.faults < minFaults || psr&m88k.IND == 0 && m.Clock.Next() != clock.Never {
		return
	}
	cpu := cpuStateOf(m.runningProcessor())
	state := faultState{cpu.general, cpu.control, now.sxip}
	switch {
	case d.faults&(d.faults-1) == 0:
		d.anchor, d.visits = state, 0
	case state == d.anchor && d.visits < 2:
		sum := memorySum(m)
		repeated := d.visits == 1 && sum == d.ram
		d.stuck = repeated || d.stuck && sum == d.ram
		if repeated && b.othersAreStuck(sum) {
			b.finish(Stop{Reason: Halted, Message: b.describeLoop(now)})
		}
		d.visits, d.ram = d.visits+1, sum
	}
}

// othersAreStuck reports whether no other processor can free the running one. Each
// must be idle with interrupts off, or stuck with the same RAM.
func (b *board) othersAreStuck(ram uint32) bool {
	m := b.machine
	for n, p := range m.Processors {
		d := b.detector(n)
		if n != m.Running() && (!m.Idle(n) || p.CPU.PSR()&m88k.IND == 0) && (!d.stuck || d.ram != ram) {
			return false
		}
	}
	return true
}

// memorySum is a checksum of RAM as the running processor sees it, through any data cache.
func memorySum(m *Machine) uint32 {
	ram := m.Bus.RAM()
	sum := crc32.ChecksumIEEE(ram)
	if data := m.runningProcessor().Data; data.Caching() {
		for _, line := range data.Lines(0, uint64(len(ram))) {
			sum = crc32.Update(sum, crc32.IEEETable, fmt.Append(nil, line))
		}
	}
	return sum
}

// hasHandler reports whether anything has been put at a vector.
func (b *board) hasHandler(v m88k.Vector) bool {
	m, p := b.machine, b.machine.runningProcessor()
	t := p.Code.Lookup(cmmu.Request{Address: addr.Logical(p.CPU.Control(m88k.VBR) + 8*uint32(v)), Space: addr.Supervisor})
	first, _ := m.Bus.Peek(t.Physical, bus.Word)
	second, _ := m.Bus.Peek(t.Physical+4, bus.Word)
	return t.Fault == event.NoFault && first|second != 0
}

func (b *board) describeLoop(now takenException) string {
	describe := func(e takenException) string {
		place := e.sxip.Address().String()
		if symbol := b.machine.BootSymbols().Describe(e.sxip.Address()); symbol != "" {
			place = fmt.Sprintf("%s (%s)", symbol, place)
		}
		if line := b.machine.BootModules().Describe(e.sxip.Address()); line != "" {
			place = line + ", " + place
		}
		return fmt.Sprintf("exception %d (%v) at %s", e.vector, e.vector, place)
	}
	first, who := b.detector(b.machine.Running()).first, "the processor"
	if len(b.machine.Processors) > 1 {
		who = fmt.Sprint("processor ", b.machine.Running())
	}
	text := fmt.Sprintf("%s is stuck in a loop of exceptions. The first was %s, at instruction %d", who, describe(first), first.count)
	if !b.hasHandler(first.vector) {
		text += "; its vector has no handler"
	}
	if now.vector != first.vector || now.sxip != first.sxip {
		text += ". It now repeats " + describe(now)
	}
	return text
}
