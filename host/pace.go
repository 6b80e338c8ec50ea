package host

import "time"

// Pace is how a board's time relates to the host's. The guest cannot tell.
type Pace uint8

// The paces.
const (
	// PaceAuto is PaceIdle while a person is at the console, and otherwise PaceNone.
	PaceAuto Pace = iota
	// PaceNone runs flat out, and idle time takes none of the host's.
	PaceNone
	// PaceIdle makes idle time real, and runs a busy guest flat out.
	PaceIdle
	// PaceReal holds a busy guest to the real machine's speed too.
	PaceReal
)

const (
	// pipeSilence is how much idle time passes flat out before an open pipe with
	// nothing in it counts as a person.
	pipeSilence = 30 * time.Second
	// Waking is what costs the host most, so it oversleeps and the guest catches up:
	// a little during a conversation, and more after a lull. Input wakes it at once.
	briefNap, longNap = 5 * time.Millisecond, 60 * time.Millisecond
	lull              = 500 * time.Millisecond
	// longestLag is the most that the guest makes up, after the host was busy or
	// the machine was stopped.
	longestLag = 250 * time.Millisecond
)

// pacer keeps a running account, so that the errors of its sleeps do not add up.
type pacer struct {
	now   func() time.Time
	sleep func(time.Duration)

	guest time.Duration
	due   time.Time // when the guest's clock should show that
}

// reach sleeps until the guest's clock is due to show a time, and for a nap more.
// A guest that is ahead by more than limit keeps what it has gained.
func (p *pacer) reach(guest, limit, nap time.Duration) {
	now := p.now()
	ahead := time.Duration(0)
	if !p.due.IsZero() {
		ahead = max(min(p.due.Add(guest-p.guest).Sub(now), limit), -longestLag)
	}
	if p.guest, p.due = guest, now.Add(ahead); ahead > 0 {
		p.sleep(ahead + nap)
	}
}
