package debug

import (
	"context"
	"math"
	"slices"
	"sort"
	"time"

	"aviion/host"
	"aviion/internal/cputime"
	"aviion/internal/state"
	"aviion/machine"
)

// Checkpoints are spaced by host CPU time. This bounds both their overhead and
// the time that a reverse step takes, for any engine and any guest.
const (
	minInterval, usualInterval = 50 * time.Millisecond, 130 * time.Millisecond
	// The interval is usualRatio times the cost of one checkpoint, but at most
	// usualInterval. It is never less than minRatio times that cost, which
	// matters for a large machine.
	minRatio, usualRatio = 18, 40
	// minSteps is the fewest steps between checkpoints, so that an idle guest
	// makes none.
	minSteps       = 1 << 18
	maxCheckpoints = 256
	// A long seek leaves a checkpoint seekMargin steps before its target, so that
	// the next reverse step is fast.
	seekMargin = 1 << 16
)

// history holds everything needed to return to a count that has been reached
// before.
type history struct {
	journal     *host.Journal
	checkpoints []checkpoint  // in order; history begins at the first
	edits       []edit        // in order
	frontier    uint64        // the latest count reached
	lastWrite   host.Position // just after the latest request that changed a host file

	replaying  bool // the machine is repeating steps that it has run before
	replayOnly bool // the machine must not run past the frontier

	size        int // an upper bound on the checkpoints' size
	journalBase int // the journal's size at the last checkpoint
	cost        time.Duration
	base        uint64        // the count of the checkpoint last passed
	elapsed     time.Duration // host CPU time since that checkpoint
}

type checkpoint struct {
	count   uint64
	image   *machine.Checkpoint
	journal host.Position
	printed uint64
	end     machine.Stop
}

// edit is a change that the user made, which a replay must make again.
type edit struct {
	count     uint64
	processor int // that was selected
	apply     func() error
}

// before returns the index of the last checkpoint that is not after a count.
func (p *history) before(count uint64) int {
	return sort.Search(len(p.checkpoints), func(i int) bool { return p.checkpoints[i].count > count }) - 1
}

// nextBoundary returns the next count at which a run must pause: that of an
// edit to replay, or the frontier.
func (p *history) nextBoundary(count uint64) uint64 {
	for _, e := range p.edits {
		if e.count > count {
			return e.count
		}
	}
	if count < p.frontier {
		return p.frontier
	}
	return math.MaxUint64
}

func (d *Debugger) start() uint64 { return d.history.checkpoints[0].count }

func (d *Debugger) save() (c checkpoint, err error) {
	c = checkpoint{count: d.Count(), journal: d.history.journal.Position(), printed: d.console.printed, end: d.end}
	var earlier *machine.Checkpoint
	if i := d.history.before(c.count); i >= 0 {
		earlier = d.history.checkpoints[i].image
	}
	c.image, err = d.m.Checkpoint(earlier)
	return c, err
}

func (d *Debugger) restore(c checkpoint) {
	d.setReplaying(true)
	d.codeChanged()
	d.history.journal.Seek(c.journal)
	d.console.printed, d.end, d.history.base, d.history.elapsed = c.printed, c.end, c.count, 0
	if err := d.m.Restore(c.image); err != nil {
		d.end = machine.Stop{Reason: machine.Halted, Message: "going back: " + err.Error()}
	}
}

// checkpoint saves the current state, replacing any checkpoint at the same
// count.
func (d *Debugger) checkpoint() error {
	p, began := &d.history, cputime.Now()
	c, err := d.save()
	p.base, p.elapsed = c.count, 0
	if err != nil {
		return err
	}
	i := p.before(c.count)
	if i < 0 {
		p.size = state.Size(c.image)
	} else {
		p.size += c.image.Beyond(p.checkpoints[i].image)
	}
	// The estimate rises slowly, because a garbage collection can make a single
	// checkpoint slow.
	p.cost = min(cputime.Now()-began, max(p.cost*3/2, usualInterval/usualRatio))
	if i >= 0 && p.checkpoints[i].count == c.count {
		p.checkpoints[i] = c
	} else {
		p.checkpoints = slices.Insert(p.checkpoints, i+1, c)
	}
	p.trim(d.options.History, c.count)
	p.journalBase = p.journal.Size()
	return nil
}

// journalTooLarge reports whether a checkpoint is needed so that old journal
// entries can be discarded.
func (d *Debugger) journalTooLarge() bool {
	return d.history.journal.Size()-d.history.journalBase > d.options.History/4
}

// journalMonitor wraps the journal and pauses the run when the journal grows
// too large, because a few steps can read a lot of data.
type journalMonitor struct{ d *Debugger }

func (w journalMonitor) Call(r host.Request) host.Reply {
	p := &w.d.history
	reply := p.journal.Call(r)
	switch r.Op {
	case host.OpWrite, host.OpTruncate, host.OpRemove, host.OpRename:
		p.lastWrite = max(p.lastWrite, p.journal.Position())
	}
	if len(reply.Data)+len(reply.Entries) > 0 && w.d.journalTooLarge() {
		w.d.pause()
	}
	return reply
}

func (p *history) interval() time.Duration {
	return max(minInterval, min(usualRatio*p.cost, usualInterval), minRatio*p.cost)
}

// checkpointIfDue adds elapsed to the CPU time since the last checkpoint, and
// makes a new one if the interval has passed.
func (d *Debugger) checkpointIfDue(elapsed time.Duration) {
	p := &d.history
	if base := p.checkpoints[p.before(d.Count())].count; base != p.base {
		p.base, p.elapsed = base, 0
	}
	p.elapsed += elapsed
	if p.elapsed >= p.interval() && d.Count()-p.base >= minSteps && !d.waiting() {
		_ = d.checkpoint() // on failure, going back only takes longer
	}
}

// trim drops checkpoints until they fit in the budget, keeping fewer of those
// far from the current count. As a last resort it discards the oldest history.
func (p *history) trim(budget int, present uint64) {
	if p.size+p.journal.Size() <= budget && len(p.checkpoints) <= maxCheckpoints {
		return
	}
	// Measuring is slow, so this makes room for several more.
	for p.measure(); p.size+p.journal.Size() > budget/8*7 || len(p.checkpoints) > maxCheckpoints/8*7; p.measure() {
		n := len(p.checkpoints)
		switch {
		case p.journal.Size() > budget/2 && p.canDropOldest(present), n <= 2 && p.canDropOldest(present):
			p.checkpoints = slices.Delete(p.checkpoints, 0, 1)
			p.journal.Forget(p.checkpoints[0].journal)
		case n <= 2:
			return
		default:
			for range max(n/8, 1) {
				p.dropOne(present)
			}
		}
	}
}

// canDropOldest reports whether the first checkpoint may be discarded. It may
// not during a search of the history, which relies on a fixed start.
func (p *history) canDropOldest(present uint64) bool { return !p.replayOnly && p.before(present) > 0 }

func (p *history) measure() {
	images := make([]*machine.Checkpoint, len(p.checkpoints))
	for i, c := range p.checkpoints {
		images[i] = c.image
	}
	p.size = state.Size(images...)
}

// dropOne drops the checkpoint whose removal leaves the smallest gap relative
// to its distance from the current count.
func (p *history) dropOne(present uint64) {
	all, best, minLoss := p.checkpoints, 0, math.Inf(1)
	for i := 1; i < len(all)-1; i++ {
		distance := math.Abs(float64(all[i].count) - float64(present))
		if loss := float64(all[i+1].count-all[i-1].count) / (distance + 1); loss < minLoss {
			best, minLoss = i, loss
		}
	}
	p.checkpoints = slices.Delete(all, best, best+1)
}

// replay is like advance, but it only repeats recorded steps and never runs new
// ones.
func (d *Debugger) replay(ctx context.Context, to uint64, shouldStop func() bool) Reason {
	defer func(was bool) { d.history.replayOnly = was }(d.history.replayOnly)
	d.history.replayOnly = true
	return d.advance(ctx, to, shouldStop)
}

// seek goes to a count in the history, ignoring all points on the way.
func (d *Debugger) seek(to uint64) {
	if c := d.history.checkpoints[d.history.before(to)]; to < d.Count() || c.count > d.Count() {
		d.restore(c)
	}
	if to-d.Count() > 8*seekMargin {
		d.breakAt(nil)
		d.replay(context.Background(), to-seekMargin, nil)
		d.history.replayOnly = true
		_ = d.checkpoint()
		d.history.replayOnly = false
	}
	d.replay(context.Background(), to, nil)
}

// preservingState calls f, which may move around in the history, and then
// restores the current state.
func (d *Debugger) preservingState(f func()) error {
	present, err := d.save()
	if err == nil {
		f()
		d.restore(present)
	}
	return err
}

// findLast returns the last count, at or before limit, at which found returns
// true. It leaves the machine at an unspecified count. It replays the history in
// intervals, latest first. At the start of each it calls listen, which installs
// listeners that pause the clock.
func (d *Debugger) findLast(ctx context.Context, limit uint64, listen func() (stop func()), found func() bool) (count uint64, _ Reason) {
	// Each hit is slow, and there may be millions between two checkpoints. So the first
	// intervals are short.
	const shortest, growth, longest = 1 << 10, 32, 1 << 20
	for reason, length := NoHistory, uint64(shortest); limit > d.start(); length = min(length*growth, 2*longest) {
		from := d.history.checkpoints[d.history.before(limit-1)]
		if length <= longest && limit-from.count > length {
			from.count = limit - length
			d.breakAt(nil)
			d.seek(from.count)
		} else {
			d.restore(from)
		}
		stop := listen()
		outcome := d.replay(ctx, limit, func() bool {
			if found() {
				count, reason = d.Count(), Hit
			}
			return false
		})
		stop()
		if outcome == Interrupted {
			return limit, Interrupted
		} else if reason == Hit {
			return count, Hit
		}
		limit = from.count
	}
	return d.start(), NoHistory
}

// History describes how far back the debugger can go, and how much memory that
// uses.
type History struct {
	Start, Present, Frontier uint64
	Checkpoints              int
	Bytes, Budget            int
}

// History returns the state of the history.
func (d *Debugger) History() History {
	p := &d.history
	p.measure()
	return History{d.start(), d.Count(), p.frontier, len(p.checkpoints), p.size + p.journal.Size(), d.options.History}
}

// SetHistory changes Options.History.
func (d *Debugger) SetHistory(bytes int) {
	d.options.History = bytes
	d.history.trim(bytes, d.Count())
	d.history.journalBase = min(d.history.journalBase, d.history.journal.Size())
}
