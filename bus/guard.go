package bus

import (
	"aviion/addr"
	"aviion/event"
)

// Guard is a reason, or a set of reasons, why accesses to a frame must go
// through the bus. Execution engines access unguarded RAM directly, so a guard
// costs nothing on any other frame.
type Guard uint8

// The guards. Only Watched affects reads of RAM.
const (
	Decoded       Guard = 1 << iota // a processor holds instructions from the frame
	Watched                         // every access emits an event.Touch
	WatchedWrites                   // every write does
	Table                           // a debugger relies on the descriptors in the frame
	Exclusive                       // a snooping data cache may hold an exclusive line of the frame
	Tracked                         // like WatchedWrites, for a checker that must not share that guard with the debugger
)

type guards struct {
	onRAM     []Guard
	decoders  []uint8 // by frame of RAM: how many processors hold its instructions
	onDevices map[addr.Frame]Guard
	hooks     []hook
	observers []func(addr.Frame)
}

type hook struct {
	guard Guard
	call  func(a addr.Physical, n uint32)
}

// Guards returns the guards on a frame.
func (b *Bus) Guards(f addr.Frame) Guard {
	if int(f) < len(b.guards.onRAM) {
		return b.guards.onRAM[f]
	}
	return b.guards.onDevices[f]
}

// RAMGuards returns the guards by frame of RAM, for reading.
func (b *Bus) RAMGuards() []Guard { return b.guards.onRAM }

// Plain reports whether a is in RAM with no guard on it.
func (b *Bus) Plain(a addr.Physical) bool { return b.GuardedOnly(a, 0) }

// GuardedOnly reports whether a is in RAM with just the given guards on it.
func (b *Bus) GuardedOnly(a addr.Physical, g Guard) bool {
	return int(a.Frame()) < len(b.guards.onRAM) && b.guards.onRAM[a.Frame()] == g
}

// Guard adds a guard to a frame.
func (b *Bus) Guard(f addr.Frame, g Guard) {
	old := b.Guards(f)
	if old&g == g {
		return
	}
	b.setGuards(f, old|g)
	for _, observe := range b.guards.observers {
		observe(f)
	}
}

// Unguard takes a guard off a frame.
func (b *Bus) Unguard(f addr.Frame, g Guard) { b.setGuards(f, b.Guards(f)&^g) }

// RetainDecoded puts the Decoded guard on a frame of RAM for one processor. The
// guard stays until each processor that retained it has called ReleaseDecoded.
func (b *Bus) RetainDecoded(f addr.Frame) {
	b.guards.decoders[f]++
	b.Guard(f, Decoded)
}

// ReleaseDecoded undoes one RetainDecoded.
func (b *Bus) ReleaseDecoded(f addr.Frame) {
	b.guards.decoders[f]--
	if b.guards.decoders[f] == 0 {
		b.Unguard(f, Decoded)
	}
}

func (b *Bus) setGuards(f addr.Frame, g Guard) {
	if int(f) < len(b.guards.onRAM) {
		b.guards.onRAM[f] = g
		return
	}
	if b.guards.onDevices == nil {
		b.guards.onDevices = map[addr.Frame]Guard{}
	}
	b.guards.onDevices[f] = g
}

// OnGuard calls observe whenever a frame gains a guard, so that the frame can
// be dropped from the host caches.
func (b *Bus) OnGuard(observe func(addr.Frame)) {
	b.guards.observers = append(b.guards.observers, observe)
}

// BeforeWrite calls call before each write to a frame of RAM that has the
// guard. The n bytes at a lie within that one frame.
func (b *Bus) BeforeWrite(g Guard, call func(a addr.Physical, n uint32)) {
	b.guards.hooks = append(b.guards.hooks, hook{g, call})
}

func (b *Bus) beforeWrite(a addr.Physical, n uint32) {
	for n > 0 {
		part := min(n, addr.PageSize-a.Offset())
		if held := b.guards.onRAM[a.Frame()]; held != 0 {
			for _, h := range b.guards.hooks {
				if held&h.guard != 0 {
					h.call(a, part)
				}
			}
		}
		a, n = a+addr.Physical(part), n-part
	}
}

// Touched emits an event.Touch if an access was to a watched frame. The bus
// calls it for its own accesses, and a cache for those that it answers.
func (b *Bus) Touched(by event.Master, a addr.Physical, n uint32, write bool) {
	if b.events.Wants(event.KindTouch) && by != event.ByCache {
		b.reportTouch(by, a, n, write)
	}
}

func (b *Bus) reportTouch(by event.Master, a addr.Physical, n uint32, write bool) {
	for f := a.Frame(); n > 0 && f <= (a+addr.Physical(n-1)).Frame(); f++ {
		if g := b.Guards(f); g&Watched != 0 || write && g&(WatchedWrites|Tracked) != 0 {
			b.events.Emit(&event.Touch{By: by, Address: a, Length: n, Write: write})
			return
		}
	}
}
