package kernel

import (
	"fmt"
	"slices"
	"strings"

	"aviion/clock"
	"aviion/host"
	"aviion/kernel/internal/wait"
)

const (
	// shortestSleep is the least wait that is worth asking of the host.
	shortestSleep = clock.Second / 1000
	// endOfTime is thousands of years off. No sleep goes past it, so the clock cannot wrap.
	endOfTime clock.Ticks = 1 << 62
)

// Waiting reports whether, after a Run that spent its budget, time must pass or
// input come before any instruction can run. It changes nothing.
func (k *Kernel) Waiting() bool { return !k.procs.Loaded() && !k.drivers.Ready() && !k.ended() }

// Await lets time pass for a kernel that is Waiting, just as the next Run would
// begin by doing. With Run(0) it brings a debugger up to the next instruction.
func (k *Kernel) Await() { k.idleUntil(min(k.procs.NextWakeUp(), k.parts.Clock.Next())) }

// wantsInput reports whether a byte from the host could change anything.
func (k *Kernel) wantsInput() bool { return k.console.WantsInput(k.procs.Awaited(wait.Input)) }

// idleUntil lets time pass until something can happen. For a person at a terminal or
// a forwarded port it passes in step with the host's, and otherwise at once.
func (k *Kernel) idleUntil(next clock.Ticks) {
	if next > endOfTime {
		next = clock.Never
	}
	span, timeout := next-k.parts.Clock.Now(), host.Forever
	if next != clock.Never {
		timeout = span.Duration()
	}
	switch {
	case span < shortestSleep:
	case k.sockets.Exchange():
		return
	case k.wantsInput():
		waited, ready := k.parts.Host.Wait(timeout)
		k.parts.Clock.Skip(min(span, clock.TicksIn(waited)))
		if ready {
			k.console.LookForInput()
		}
		return
	case k.sockets.AwaitsHost():
		span = min(span, clock.TicksIn(k.parts.Host.Sleep(timeout)))
	case next == clock.Never:
		k.halt(k.deadlock())
		return
	case k.console.Streams().Stdin:
		span = min(span, clock.TicksIn(k.parts.Host.Sleep(timeout)))
	}
	k.parts.Clock.Skip(span)
}

func (k *Kernel) deadlock() string {
	const maxNamed = 4
	var stuck []string
	for _, p := range k.procs.All() {
		if !p.Zombie() {
			stuck = append(stuck, fmt.Sprintf("%v is %s", p, k.stateOf(p)))
		}
	}
	if len(stuck) > maxNamed {
		stuck = append(stuck[:maxNamed], fmt.Sprintf("and %d more", len(stuck)-maxNamed))
	}
	for _, place := range slices.Compact(k.drivers.Sleepers()) {
		stuck = append(stuck, "a driver sleeps at "+place)
	}
	return strings.TrimSuffix("deadlock: nothing can ever run again: "+strings.Join(stuck, ", "), ": ")
}
