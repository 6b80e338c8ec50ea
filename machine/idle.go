package machine

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/devices/irq"
	"aviion/event"
)

// The 88100 has no wait instruction, so an idle guest runs a loop that changes
// nothing. From time to time the idler probes for such a loop by
// single-stepping the processor. If two iterations end with the same registers
// and made the same accesses, so will every iteration until the next timer, and
// the idler skips a whole number of them. The machine is then exactly as if
// they had run, except for its instruction count.
//
// With several processors each has its own idler, which only finds the loop. The
// scheduler does the skipping.
const (
	maxLoopLength = 256
	// The gap between probes, in instructions, grows by a quarter after each
	// failed probe.
	minGap, maxGap = 64, 1 << 21
	// While the gap is shorter than this, a probe starts only near the last idle
	// loop.
	fullSearchGap = 1 << 14
)

type idler struct {
	probeAt uint64       `state:"lookAt"` // the instruction count of the next probe
	gap     uint64       `state:"gap"`
	loopPC  addr.Logical `state:"home"` // an address in the last idle loop
	probe   probe        `state:"look"`
	// An interrupt is likely to take about as long as the last one, so the idler
	// does not probe for that long. This avoids cutting the handler into slices
	// too short for the translator.
	wokenAt       uint64 `state:"wokenAt"`
	handlerLength uint64 `state:"handling"`

	// loopLength is not zero while the processor is one of several, and is known to
	// be in the loop that probe describes.
	loopLength uint32 `state:"loopLength"`

	board     *aviion   `state:"-"`
	number    int       `state:"-"`
	processor Processor `state:"-"`
}

// probe is one attempt to find an idle loop. It may span several calls of run.
type probe struct {
	active   bool        `state:"active"`
	start    cpuState    `state:"start"`
	due      clock.Ticks `state:"due"`      // when the next timer will end the loop, or the probe
	steps    uint32      `state:"steps"`    // in this iteration
	accesses uint64      `state:"accesses"` // a hash of this iteration's accesses
	last     uint64      `state:"last"`     // a hash of the previous iteration's accesses and steps, or 0
	polls    bool        `state:"polls"`    // the loop reads a device
	failed   bool        `state:"spoilt"`
	// stores has the value that each word of RAM was given, if there are other processors.
	stores map[addr.Physical]uint64 `state:"stores"`
}

// cpuState is all the state of the processor and its CMMUs that a loop could
// change.
type cpuState struct {
	general [32]uint32           `state:"general"`
	control [m88k.SR3 + 1]uint32 `state:"control"`
	fpsr    uint32               `state:"fpsr"`
	fpcr    uint32               `state:"fpcr"`
	last    addr.Logical         `state:"last"`
	next    addr.Logical         `state:"next"`
	after   addr.Logical         `state:"after"`
	misses  uint64               `state:"misses"` // each changes a PATC or a cache
}

func cpuStateOf(processor Processor) (p cpuState) {
	c := processor.CPU
	for n := range p.general {
		p.general[n] = c.Register(uint8(n))
	}
	for n := range p.control {
		p.control[n] = c.Control(m88k.CR(n))
	}
	p.fpsr, p.fpcr = c.FloatControl(m88k.FPSR), c.FloatControl(m88k.FPCR)
	p.last, p.next, p.after = c.Pipeline()
	code, data := processor.Code.Stats(), processor.Data.Stats()
	p.misses = code.Searches + data.Searches + code.CacheMisses + data.CacheMisses
	return p
}

func newIdler(b *aviion, n int) *idler {
	return &idler{probeAt: fullSearchGap, gap: fullSearchGap, board: b, number: n, processor: b.machine.Processors[n]}
}

// run returns after each probe, so that the user can interrupt an idle guest.
func (i *idler) run(budget uint64) Stop {
	m := i.board.machine
	if i.board.config.NoSkip {
		return i.board.board.run(budget)
	}
	if now := m.Clock.Instructions(); now < i.probeAt || budget == 0 {
		return i.board.board.run(min(budget, i.probeAt-now))
	}
	if !i.probe.active {
		if i.gap < fullSearchGap && uint32(i.processor.CPU.PC()-i.loopPC)+4*maxLoopLength > 8*maxLoopLength {
			i.backOff()
			return Stop{Reason: BudgetSpent}
		}
		i.probe = probe{active: true, start: cpuStateOf(i.processor), due: m.Clock.Next()}
	}

	defer m.Events.Listen(event.KindAccess, i.onAccess)()
	var stop Stop
	for ; stop.Reason == BudgetSpent && budget > 0 && i.probe.active; budget-- {
		before := m.Clock.Instructions()
		stop = i.board.board.run(1)
		if m.Clock.Instructions() != before && !stop.Final() {
			i.afterStep()
		}
	}
	if i.board.end.Final() {
		return i.board.end
	}
	return stop
}

func (i *idler) onAccess(e event.Event) {
	access, l := e.(*event.Access), &i.probe
	l.accesses = mix(mix(l.accesses, uint64(access.Physical)), access.Value)
	switch {
	case i.board.machine.Bus.InRAM(access.Physical, 1):
		if access.Write && i.board.machine.scheduler != nil {
			l.noteStore(access)
		}
	case !access.Write && i.board.machine.scheduler != nil && sram().holds(access.Physical):
		// A parked processor reads its mailbox, which only another processor changes.
	case access.Write: // the only device writes in an idle loop are to the interrupt masks
		l.failed = l.failed || access.Physical-irq.Base > irq.IENAll && access.Physical-irq.ExtendedBase > irq.IENAll
	default:
		l.polls, l.failed = true, l.failed || i.board.isVolatile(access.Physical)
	}
}

// noteStore fails the probe if the loop gives one word two values. It may be taking
// and releasing a lock, and must not be left waiting while it holds that.
func (l *probe) noteStore(access *event.Access) {
	if l.stores == nil {
		l.stores = map[addr.Physical]uint64{}
	}
	word := access.Physical &^ 3
	if old, stored := l.stores[word]; stored && old != access.Value {
		l.failed = true
	}
	l.stores[word] = access.Value
}

func mix(hash, value uint64) uint64 {
	hash = (hash ^ value + 1) * 0x9e3779b97f4a7c15
	return hash ^ hash>>32
}

// afterStep updates the probe after each step.
func (i *idler) afterStep() {
	m, l := i.board.machine, &i.probe
	l.steps++
	switch {
	case l.failed || l.steps > maxLoopLength || m.Clock.Next() != l.due:
		i.backOff()
	case i.processor.CPU.PC() != l.start.next || cpuStateOf(i.processor) != l.start:
	case l.last == 0:
		l.last, l.accesses, l.steps = mix(l.accesses, uint64(l.steps))|1, 0, 0
	case l.last != mix(l.accesses, uint64(l.steps))|1:
		i.backOff()
	case m.scheduler != nil:
		i.noteIdle()
		l.active, i.loopLength = false, l.steps
	default:
		i.skip(clock.Ticks(l.steps))
	}
}

func (i *idler) backOff() {
	i.probeAfter(min(i.gap+i.gap/4, maxGap))
	i.probeAt = max(i.probeAt, i.wokenAt+i.handlerLength)
}

func (i *idler) probeAfter(gap uint64) {
	i.probe, i.gap, i.probeAt = probe{}, gap, i.board.machine.Clock.Instructions()+gap
}

// noteIdle remembers where the loop is, and how long the processor was away from it.
func (i *idler) noteIdle() {
	if i.gap > minGap {
		i.handlerLength = min((i.board.machine.Clock.Instructions()-i.wokenAt)*15/16, fullSearchGap)
	}
	i.loopPC = i.processor.CPU.PC()
}

// wake starts to look for the loop again.
func (i *idler) wake() {
	i.loopLength, i.wokenAt = 0, i.board.machine.Clock.Instructions()
	i.probeAfter(minGap)
}

// skip skips whole iterations of the only processor's loop.
func (i *idler) skip(loopLength clock.Ticks) {
	m := i.board.machine
	if !i.board.skipIdleTime(m.Clock.UntilDue() / loopLength * loopLength) {
		return
	}
	i.noteIdle()
	i.wake()
	i.probeAt += uint64(m.Clock.UntilDue())
	m.Clock.Fire()
}

// interruptible reports whether the console's input would interrupt the processor.
func (i *idler) interruptible() bool {
	return i.processor.CPU.PSR()&m88k.IND == 0 && i.board.interrupts.EnabledBy(i.number)&irq.DUART1.Bit() != 0
}

// stoppedBoard reports whether the run was ended by skipIdleTime, and not by the guest.
// Only in that case has no instruction run since it postponed the next probe.
func (i *idler) stoppedBoard() bool {
	return i.board.end.Final() && i.probeAt == i.board.machine.Clock.Instructions()+maxGap
}

// skipIdleTime lets a span pass while every processor is idle. If the guest can
// never make progress, it ends the run instead, and returns false.
func (b *aviion) skipIdleTime(span clock.Ticks) bool {
	interruptible := slices.ContainsFunc(b.idlers, (*idler).interruptible)
	if end := b.finalStop(interruptible); end.Final() {
		for _, i := range b.idlers {
			i.loopLength = 0
			i.probeAfter(maxGap)
		}
		if !b.config.Persist {
			b.end = end
		}
		return false
	}
	b.machine.Host.Idle(span.Duration())
	b.machine.Clock.Skip(span)
	b.console.idle(span, interruptible)
	return true
}

// finalStop returns a final Stop if the idle guest can never make progress.
func (b *aviion) finalStop(interruptible bool) Stop {
	timeout, noTimers := clock.TicksIn(b.config.Patience), b.console.onlyTimer()
	switch {
	case noTimers && !interruptible && !slices.ContainsFunc(b.idlers, func(i *idler) bool { return i.probe.polls }):
		return Stop{Reason: Halted, Message: "nothing can end " + b.describeIdleLoops()}
	case !b.console.exhausted() || !noTimers && (timeout == 0 || b.console.silence < timeout):
		return Stop{}
	case b.firmware.failureMessage() != "":
		return Stop{Reason: Halted, Message: b.firmware.failureMessage()}
	case noTimers:
		return Stop{Reason: Exited}
	default:
		return Stop{Reason: Exited, Message: fmt.Sprintf("the input ended, and the guest was then idle for %v", b.config.Patience)}
	}
}

func (b *aviion) describeIdleLoops() string {
	if len(b.idlers) == 1 {
		return fmt.Sprint("the loop at ", b.machine.CPU.PC())
	}
	var loops []string
	for n, p := range b.machine.Processors {
		loops = append(loops, fmt.Sprintf("the loop of processor %d at %v", n, p.CPU.PC()))
	}
	return strings.Join(loops, ", or ")
}
