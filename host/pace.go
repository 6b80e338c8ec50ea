package host

import "time"

// Pace is how a board's time relates to the host's. It has no effect on the guest.
type Pace uint8

// The paces.
const (
	// PaceAuto is PaceIdle while a person is at the console or there is a network, and
	// otherwise PaceNone.
	PaceAuto Pace = iota
	// PaceNone runs at full speed, and skips idle time.
	PaceNone
	// PaceIdle makes idle time real, and runs a busy guest at full speed.
	PaceIdle
	// PaceReal holds a busy guest to the real machine's speed too.
	PaceReal
)

const (
	// pipeSilence is how much idle time is skipped before an open, empty pipe is
	// treated as an interactive user.
	pipeSilence = 30 * time.Second
	// Wake-ups cost the host most, so it oversleeps and the guest catches up: a little
	// while the console is busy, and more once it is quiet. Input ends a sleep at once.
	shortSlack, longSlack = 5 * time.Millisecond, 60 * time.Millisecond
	quietAfter            = 500 * time.Millisecond
	// longestLag is the most that the guest makes up, after the host was busy or
	// the machine was stopped.
	longestLag = 250 * time.Millisecond
)

// pacer tracks an absolute deadline, so that the errors of its sleeps do not add up.
type pacer struct {
	now   func() time.Time
	sleep func(time.Duration)

	guest time.Duration
	due   time.Time // when the guest's clock should show that
}

// sleepUntil sleeps until the guest's clock is due to show a time, plus some slack.
// A guest that is ahead by more than limit keeps what it has gained.
func (p *pacer) sleepUntil(guest, limit, slack time.Duration) {
	now := p.now()
	ahead := time.Duration(0)
	if !p.due.IsZero() {
		ahead = max(min(p.due.Add(guest-p.guest).Sub(now), limit), -longestLag)
	}
	p.guest, p.due = guest, now.Add(ahead)
	if ahead > 0 {
		p.sleep(ahead + slack)
	}
}
