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

// Checkpoints are spaced by the host's processor time, which bounds both what they cost and
// the wait for a step back, whatever the engine and the guest.
const (
	leastInterval, usualInterval = 50 * time.Millisecond, 130 * time.Millisecond
	// The interval is this many times what one takes to make. In a large machine it is
	// the lesser multiple, if the greater would be longer than is usual.
	leastRatio, usualRatio = 18, 40
	// leastSteps keeps an idle guest from making any.
	leastSteps     = 1 << 18
	maxCheckpoints = 256
	// runUp is how far before the end of a long seek one is left for the next.
	runUp = 1 << 16
)

// past is all that is needed to get to any count that has been reached before.
type past struct {
	journal     *host.Journal
	checkpoints []checkpoint  // in order; history begins at the first
	edits       []edit        // in order
	frontier    uint64        // the latest count reached
	lastWrite   host.Position // just after the latest request that changed a host file

	replaying bool // what the machine is doing, it has done before
	looking   bool // and it must not go on to anything new

	size   int // of the checkpoints, or more
	noted  int // the journal's size at the last checkpoint
	cost   time.Duration
	base   uint64        // the count of the checkpoint last passed
	worked time.Duration // since then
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
	count uint64
	apply func() error
}

// before returns the index of the last checkpoint that is not after a count.
func (p *past) before(count uint64) int {
	return sort.Search(len(p.checkpoints), func(i int) bool { return p.checkpoints[i].count > count }) - 1
}

// nextHalt returns the next count after this one that a run must not pass unawares.
func (p *past) nextHalt(count uint64) uint64 {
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

func (d *Debugger) start() uint64 { return d.past.checkpoints[0].count }

func (d *Debugger) save() (c checkpoint, err error) {
	c = checkpoint{count: d.Count(), journal: d.past.journal.Position(), printed: d.console.printed, end: d.end}
	var earlier *machine.Checkpoint
	if i := d.past.before(c.count); i >= 0 {
		earlier = d.past.checkpoints[i].image
	}
	c.image, err = d.m.Checkpoint(earlier)
	return c, err
}

func (d *Debugger) restore(c checkpoint) {
	d.setReplaying(true)
	d.past.journal.Seek(c.journal)
	d.console.printed, d.end, d.past.base, d.past.worked = c.printed, c.end, c.count, 0
	if err := d.m.Restore(c.image); err != nil {
		d.end = machine.Stop{Reason: machine.Halted, Message: "going back: " + err.Error()}
	}
}

// checkpoint keeps the present state, in place of any other of this count.
func (d *Debugger) checkpoint() error {
	p, began := &d.past, cputime.Now()
	c, err := d.save()
	if p.base, p.worked = c.count, 0; err != nil {
		return err
	}
	i := p.before(c.count)
	if i < 0 {
		p.size = state.Size(c.image)
	} else {
		p.size += c.image.Beyond(p.checkpoints[i].image)
	}
	// The estimate rises slowly, as a garbage collection can make any one take long.
	p.cost = min(cputime.Now()-began, max(p.cost*3/2, usualInterval/usualRatio))
	if i >= 0 && p.checkpoints[i].count == c.count {
		p.checkpoints[i] = c
	} else {
		p.checkpoints = slices.Insert(p.checkpoints, i+1, c)
	}
	p.fit(d.options.History, c.count)
	p.noted = p.journal.Size()
	return nil
}

// journalSwollen reports whether a checkpoint is needed so that old replies can be given up.
func (d *Debugger) journalSwollen() bool {
	return d.past.journal.Size()-d.past.noted > d.options.History/4
}

// journalWatch stands in front of the journal, as a few steps can read a great deal.
type journalWatch struct{ d *Debugger }

func (w journalWatch) Call(r host.Request) host.Reply {
	p := &w.d.past
	reply := p.journal.Call(r)
	switch r.Op {
	case host.OpWrite, host.OpTruncate, host.OpRemove, host.OpRename:
		p.lastWrite = max(p.lastWrite, p.journal.Position())
	}
	if len(reply.Data)+len(reply.Entries) > 0 && w.d.journalSwollen() {
		w.d.pause()
	}
	return reply
}

func (p *past) interval() time.Duration {
	return max(leastInterval, min(usualRatio*p.cost, usualInterval), leastRatio*p.cost)
}

// keepUp makes a checkpoint if one is due.
func (d *Debugger) keepUp(worked time.Duration) {
	p := &d.past
	if base := p.checkpoints[p.before(d.Count())].count; base != p.base {
		p.base, p.worked = base, 0
	}
	if p.worked += worked; p.worked >= p.interval() && d.Count()-p.base >= leastSteps && !d.waiting() {
		_ = d.checkpoint() // without it, going back only takes longer
	}
}

// fit thins out the checkpoints until they are within a budget, the more the
// farther they are from the present. As a last resort it gives up the oldest history.
func (p *past) fit(budget int, present uint64) {
	if p.size+p.journal.Size() <= budget && len(p.checkpoints) <= maxCheckpoints {
		return
	}
	// Measuring is slow, so this makes room for several more.
	for p.measure(); p.size+p.journal.Size() > budget/8*7 || len(p.checkpoints) > maxCheckpoints/8*7; p.measure() {
		n := len(p.checkpoints)
		switch {
		case p.journal.Size() > budget/2 && p.mayForget(present), n <= 2 && p.mayForget(present):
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

// mayForget is false during a look at the past, which counts on where history begins.
func (p *past) mayForget(present uint64) bool { return !p.looking && p.before(present) > 0 }

func (p *past) measure() {
	images := make([]*machine.Checkpoint, len(p.checkpoints))
	for i, c := range p.checkpoints {
		images[i] = c.image
	}
	p.size = state.Size(images...)
}

// dropOne drops the checkpoint that leaves the least gap for its distance.
func (p *past) dropOne(present uint64) {
	all, best, least := p.checkpoints, 0, math.Inf(1)
	for i := 1; i < len(all)-1; i++ {
		distance := math.Abs(float64(all[i].count) - float64(present))
		if loss := float64(all[i+1].count-all[i-1].count) / (distance + 1); loss < least {
			best, least = i, loss
		}
	}
	p.checkpoints = slices.Delete(all, best, best+1)
}

// replay goes over old ground, as advance does, but never on to new.
func (d *Debugger) replay(ctx context.Context, to uint64, arrive func() bool) Reason {
	defer func(was bool) { d.past.looking = was }(d.past.looking)
	d.past.looking = true
	return d.advance(ctx, to, arrive)
}

// seek goes to a count in the history, and stops for nothing on the way.
func (d *Debugger) seek(to uint64) {
	if c := d.past.checkpoints[d.past.before(to)]; to < d.Count() || c.count > d.Count() {
		d.restore(c)
	}
	if to-d.Count() > 8*runUp {
		d.breakAt(nil)
		d.replay(context.Background(), to-runUp, nil)
		d.past.looking = true
		_ = d.checkpoint()
		d.past.looking = false
	}
	d.replay(context.Background(), to, nil)
}

// excursion lets look move about in the past, and then comes back.
func (d *Debugger) excursion(look func()) error {
	present, err := d.save()
	if err == nil {
		look()
		d.restore(present)
	}
	return err
}

// findLast finds the last count before or at a limit for which found is true, and
// leaves the machine anywhere. It replays from one checkpoint to the next, the
// latest first. listen starts what pauses the clock, once the machine is at each.
func (d *Debugger) findLast(ctx context.Context, limit uint64, listen func() (stop func()), found func() bool) (count uint64, _ Reason) {
	for reason := NoHistory; limit > d.start(); {
		from := d.past.checkpoints[d.past.before(limit-1)]
		d.restore(from)
		stop := listen()
		outcome := d.replay(ctx, limit, func() bool {
			if found() {
				count, reason = d.Count(), Hit
			}
			return false
		})
		if stop(); outcome == Interrupted {
			return limit, Interrupted
		} else if reason == Hit {
			return count, Hit
		}
		limit = from.count
	}
	return d.start(), NoHistory
}

// History describes how far the debugger can go back, and what that takes.
type History struct {
	Start, Present, Frontier uint64
	Checkpoints              int
	Bytes, Budget            int
}

// History returns the state of the history.
func (d *Debugger) History() History {
	p := &d.past
	p.measure()
	return History{d.start(), d.Count(), p.frontier, len(p.checkpoints), p.size + p.journal.Size(), d.options.History}
}

// SetHistory changes Options.History.
func (d *Debugger) SetHistory(bytes int) {
	d.options.History = bytes
	d.past.fit(bytes, d.Count())
	d.past.noted = min(d.past.noted, d.past.journal.Size())
}
