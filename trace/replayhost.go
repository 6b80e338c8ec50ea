package trace

import (
	"slices"
	"time"

	"aviion/host"
)

// How far a replay reads ahead of the replies that it has used.
const (
	mostPending      = 4096
	mostPendingBytes = 64 << 20
)

// replayHost answers a machine's requests from a trace, and never calls the host.
//
// Another release of the emulator may look at files more often, less often or in
// other ways, so a query is answered from what the trace knows. A request that
// changes or waits for something must be in the trace, though a rebuilt program may
// make it sooner or later. Input comes by the clock, as far behind the last reply as it was.
type replayHost struct {
	tap
	journal  *Reader
	pending  []recorded
	held     int // bytes in pending
	model    hostModel
	defaults defaults
	program  []byte

	drifting bool   // the guest may not keep to the recorded counts
	drift    uint64 // the replay's count less the recording's, and it may wrap

	unanswered string // the first request that had no reply
	err        error
}

func (d *replayHost) Call(r host.Request) host.Reply {
	d.tell(r)
	reply, ok := d.answer(r)
	if !ok {
		if d.unanswered == "" {
			d.unanswered, d.muted = requestKey(r), true
			d.listenSlow(false)
		}
		if d.machine != nil {
			d.machine.Host.Interrupt()
		}
		return host.Reply{Err: host.ErrIO}
	}
	d.model.apply(r, reply, d.now())
	d.defaults.learn(r, reply)
	if reply.Info.Inode != 0 && reply.Info.Inode == d.defaults.programInode {
		reply.Info.Size = int64(len(d.program))
	}
	return reply
}

// now is the present count, in the recording's terms.
func (d *replayHost) now() uint64 { return d.instructions() - d.drift }

// lateness is how many instructions ago a reply was due. It is negative for one to come.
func (d *replayHost) lateness(e *recorded) int64 { return int64(d.now() - e.count) }

func (d *replayHost) answer(r host.Request) (_ host.Reply, ok bool) {
	if d.defaults.readsProgram(r) {
		return r.Answer(d.program), true
	}
	d.catchUp()
	if usual, has := d.defaults.reply(r); has {
		return d.whenDue(r, usual), true
	}
	if isQuery(r) {
		return d.query(r)
	}
	for i := 0; d.fill(i); i++ {
		switch e := &d.pending[i]; {
		case r.Op == host.OpWait && e.Op == host.OpInput: // the program is early
			e.skip = 0
			d.advance(i)
			return host.Reply{Ready: true}, true
		case d.model.answers(e, r):
			return d.take(i), true
		}
	}
	return host.Reply{}, false
}

// catchUp gives the model the facts whose time has passed with no request for them.
func (d *replayHost) catchUp() {
	for i := 0; !d.drifting && d.fill(i) && d.lateness(&d.pending[i]) > 0; {
		if d.pending[i].isFact() {
			d.discard(i)
		} else {
			i++
		}
	}
}

// query tries the replies that are due, then the model, and then the replies to come.
func (d *replayHost) query(r host.Request) (_ host.Reply, ok bool) {
	for i := 0; d.fill(i); i++ {
		e := &d.pending[i]
		late := d.lateness(e)
		due := late >= 0 || d.drifting && e.count == d.pending[0].count
		// What follows a change that has yet to be made is not true yet.
		if !due || e.isChange() && (late == 0 || d.drifting) {
			break
		}
		if d.model.answers(e, r) {
			return d.take(i), true
		}
	}
	if reply, ok := d.model.reply(r, nil); ok {
		return reply, true
	}
	for i := 0; d.fill(i); i++ {
		switch e := &d.pending[i]; {
		case !d.model.answers(e, r):
		case d.drifting && (r.Op == host.OpRead || r.Op == host.OpOpen):
			return d.take(i), true // the guest has left out what came before
		default:
			return e.reply, true
		}
	}
	if r.Op == host.OpDate { // an older release asked for the date less often
		date, err := time.Parse(time.RFC3339Nano, d.journal.Header.setup.Date)
		return host.Reply{Date: date.UnixMicro()}, err == nil
	}
	return d.model.infer(r, d.pending)
}

// whenDue gives the next reply if its time has come, and otherwise the usual one.
func (d *replayHost) whenDue(r host.Request, usual host.Reply) host.Reply {
	i := 0
	for !d.drifting && d.fill(i) && d.pending[i].isFact() && d.lateness(&d.pending[i]) == 0 {
		i++
	}
	if !d.fill(i) {
		return usual
	}
	e := &d.pending[i]
	// In version 1, skip counts the usual replies of every operation since the line before.
	counted := e.Op == r.Op
	if d.journal.Header.version == 1 {
		counted = i == 0
	}
	switch late := d.lateness(e); {
	case late < 0:
		return usual
	case late == 0 && e.skip > 0:
		if counted {
			e.skip--
		}
		return usual
	case e.Op != r.Op || e.Offset != r.Offset:
		return usual
	case r.Op == host.OpInput && len(e.reply.Data) > r.Length:
		data := e.reply.Data[:r.Length:r.Length]
		e.reply.Data, d.held = e.reply.Data[r.Length:], d.held-r.Length
		return host.Reply{Data: data}
	}
	defer d.discard(i)
	return e.reply
}

// take uses up a reply, and all before it but input.
func (d *replayHost) take(i int) host.Reply {
	i = d.advance(i)
	reply := d.pending[i].reply
	d.drop(i)
	return reply
}

// advance makes now the time of a reply, and discards all before it but input. It
// returns the reply's new index.
func (d *replayHost) advance(to int) int {
	d.drift = d.instructions() - d.pending[to].count
	d.drifting = d.drifting || d.drift != 0
	for i := 0; i < to; {
		if d.pending[i].Op == host.OpInput {
			i++
		} else {
			d.discard(i)
			to--
		}
	}
	return to
}

// discard drops a reply, and leaves any fact in it to the model.
func (d *replayHost) discard(i int) {
	if e := &d.pending[i]; e.isFact() {
		d.model.absorb(e)
	}
	d.drop(i)
}

func (d *replayHost) drop(i int) {
	d.held -= len(d.pending[i].reply.Data)
	d.pending = slices.Delete(d.pending, i, i+1)
}

// fill reads until there is a pending[i], and reports whether there is.
func (d *replayHost) fill(i int) bool {
	if i < len(d.pending) {
		return true
	}
	var e recorded
	for i >= len(d.pending) && i < mostPending && d.held < mostPendingBytes && d.err == nil && d.journal.lines.scan() {
		name, value, ok := cutDirective(d.journal.lines.text)
		if !ok || name != "host" && name != "bytes" && name != "entry" {
			continue
		}
		if whole, err := e.read(name, value); err != nil {
			d.err = d.journal.damaged(err)
		} else if whole {
			d.model.identify(&e)
			d.pending, d.held, e = append(d.pending, e), d.held+len(e.reply.Data), recorded{}
		}
	}
	return i < len(d.pending)
}
