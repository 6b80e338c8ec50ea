package machine

import (
	"fmt"

	"aviion/addr"
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/devices/irq"
	"aviion/event"
)

// The 88100 has no instruction that waits, so an idle guest runs a loop that changes
// nothing. Now and then the idler follows the processor a step at a time. If two
// laps of a loop end with the same registers and made the same accesses, every lap
// until the next timer will too, and it skips a whole number of them. The machine
// is then exactly as if they had run, but for its count of instructions.
const (
	longestLap = 256
	// The gap between looks, in instructions, grows by a quarter at each failure.
	leastGap, mostGap = 64, 1 << 21
	// A look after a gap shorter than this is made only near the last idle loop.
	roamingGap = 1 << 14
)

type idler struct {
	lookAt uint64       `state:"lookAt"` // a count of instructions
	gap    uint64       `state:"gap"`
	home   addr.Logical `state:"home"` // in the last idle loop
	look   look         `state:"look"`
	// An interrupt is likely to take about as long as the last one, which saves
	// cutting its handler into slices too short for the translator.
	wokenAt  uint64 `state:"wokenAt"`
	handling uint64 `state:"handling"`

	board    *av4300   `state:"-"`
	firmware *firmware `state:"-"`
	config   AV4300    `state:"-"`
}

// look is an attempt to find an idle loop, which may span calls of run.
type look struct {
	active   bool        `state:"active"`
	start    pose        `state:"start"`
	due      clock.Ticks `state:"due"`      // the timer that will end the loop, or the look
	steps    uint32      `state:"steps"`    // in this lap
	accesses uint64      `state:"accesses"` // a hash of this lap's
	last     uint64      `state:"last"`     // the last lap's, and its steps; zero in the first
	polls    bool        `state:"polls"`    // the loop reads a device
	spoilt   bool        `state:"spoilt"`
}

// pose is all of the processor and its CMMUs that a loop could change.
type pose struct {
	general [32]uint32           `state:"general"`
	control [m88k.SR3 + 1]uint32 `state:"control"`
	fpsr    uint32               `state:"fpsr"`
	fpcr    uint32               `state:"fpcr"`
	last    addr.Logical         `state:"last"`
	next    addr.Logical         `state:"next"`
	after   addr.Logical         `state:"after"`
	misses  uint64               `state:"misses"` // each changes a PATC or a cache
}

func poseOf(m *Machine) (p pose) {
	c := m.CPU
	for n := range p.general {
		p.general[n] = c.Register(uint8(n))
	}
	for n := range p.control {
		p.control[n] = c.Control(m88k.CR(n))
	}
	p.fpsr, p.fpcr = c.FloatControl(m88k.FPSR), c.FloatControl(m88k.FPCR)
	p.last, p.next, p.after = c.Pipeline()
	code, data := m.Code.Stats(), m.Data.Stats()
	p.misses = code.Searches + data.Searches + code.CacheMisses + data.CacheMisses
	return p
}

func newIdler(b *av4300, f *firmware, config AV4300) *idler {
	return &idler{lookAt: roamingGap, gap: roamingGap, board: b, firmware: f, config: config}
}

// run returns after each look, so that the host's user is heard while the guest idles.
func (i *idler) run(budget uint64) Stop {
	m := i.board.machine
	if i.config.NoSkip {
		return i.board.board.run(budget)
	}
	if now := m.Clock.Instructions(); now < i.lookAt || budget == 0 {
		return i.board.board.run(min(budget, i.lookAt-now))
	}
	if !i.look.active {
		if i.gap < roamingGap && uint32(m.CPU.PC()-i.home)+4*longestLap > 8*longestLap {
			i.giveUp()
			return Stop{Reason: BudgetSpent}
		}
		i.look = look{active: true, start: poseOf(m), due: m.Clock.Next()}
	}

	defer m.Events.Listen(event.KindAccess, i.hear)()
	var stop Stop
	for ; stop.Reason == BudgetSpent && budget > 0 && i.look.active; budget-- {
		before := m.Clock.Instructions()
		if stop = i.board.board.run(1); m.Clock.Instructions() != before && !stop.Final() {
			i.consider()
		}
	}
	if i.board.end.Final() {
		return i.board.end
	}
	return stop
}

func (i *idler) hear(e event.Event) {
	access, l := e.(*event.Access), &i.look
	l.accesses = mix(mix(l.accesses, uint64(access.Physical)), access.Value)
	switch {
	case i.board.machine.Bus.InRAM(access.Physical, 1):
	case access.Write: // an idle loop may raise and lower its priority, but do no more
		l.spoilt = l.spoilt || access.Physical-irq.Base > irq.IENAll
	default:
		l.polls, l.spoilt = true, l.spoilt || changesByItself(access.Physical)
	}
}

func mix(hash, value uint64) uint64 {
	hash = (hash ^ value + 1) * 0x9e3779b97f4a7c15
	return hash ^ hash>>32
}

// consider follows each step of a look.
func (i *idler) consider() {
	m, l := i.board.machine, &i.look
	switch l.steps++; {
	case l.spoilt || l.steps > longestLap || m.Clock.Next() != l.due:
		i.giveUp()
	case m.CPU.PC() != l.start.next || poseOf(m) != l.start:
	case l.last == 0:
		l.last, l.accesses, l.steps = mix(l.accesses, uint64(l.steps))|1, 0, 0
	case l.last != mix(l.accesses, uint64(l.steps))|1:
		i.giveUp()
	default:
		i.skip(clock.Ticks(l.steps))
	}
}

func (i *idler) giveUp() {
	i.lookAfter(min(i.gap+i.gap/4, mostGap))
	i.lookAt = max(i.lookAt, i.wokenAt+i.handling)
}

func (i *idler) lookAfter(gap uint64) {
	i.look, i.gap, i.lookAt = look{}, gap, i.board.machine.Clock.Instructions()+gap
}

func (i *idler) skip(lap clock.Ticks) {
	m := i.board.machine
	interruptible := m.CPU.PSR()&m88k.IND == 0 && i.board.interrupts.Enabled()&irq.DUART1.Bit() != 0
	if end := i.verdict(interruptible); end.Final() {
		if i.lookAfter(mostGap); !i.config.Persist {
			i.board.end = end
		}
		return
	}
	span := m.Clock.UntilDue() / lap * lap
	m.Host.Idle(span.Duration())
	m.Clock.Skip(span)
	i.board.console.idle(span, interruptible)
	now := m.Clock.Instructions()
	if i.gap > leastGap {
		i.handling = min((now-i.wokenAt)*15/16, roamingGap)
	}
	i.home, i.wokenAt = m.CPU.PC(), now
	i.lookAfter(leastGap)
	i.lookAt += uint64(m.Clock.UntilDue())
	m.Clock.Fire()
}

// stoppedBoard reports whether skip ended the run, and not the guest itself. Only
// then has no instruction run since the next look was put off.
func (i *idler) stoppedBoard() bool {
	return i.board.end.Final() && i.lookAt == i.board.machine.Clock.Instructions()+mostGap
}

// verdict returns a final Stop if the idle guest will never do more.
func (i *idler) verdict(interruptible bool) Stop {
	console, patience := i.board.console, clock.TicksIn(i.config.Patience)
	timeless := console.onlyTimer()
	switch {
	case timeless && !interruptible && !i.look.polls:
		return Stop{Reason: Halted, Message: fmt.Sprintf("nothing can end the loop at %v", i.board.machine.CPU.PC())}
	case !console.exhausted() || !timeless && (patience == 0 || console.silence < patience):
		return Stop{}
	case i.firmware.complaint() != "":
		return Stop{Reason: Halted, Message: i.firmware.complaint()}
	case timeless:
		return Stop{Reason: Exited}
	default:
		return Stop{Reason: Exited, Message: fmt.Sprintf("the input ended, and the guest was then idle for %v", i.config.Patience)}
	}
}
