package trace

import (
	"slices"
	"time"

	"aviion/host"
)

// How far a replay reads ahead of the replies that it has used.
const (
	maxPending      = 4096
	maxPendingBytes = 64 << 20
)

// replayHost answers a machine's requests from a trace, and never calls the host.
//
// Another release of the emulator may query files more often, less often or in
// other ways, so a query is answered from a model built from the trace. A
// request that changes or waits for something must be in the trace, though a
// rebuilt program may make it earlier or later. Input arrives the same number
// of instructions after the previous reply as it did in the recording.
type replayHost struct {
	eventWriter
	journal      *Reader
	pending      []recorded
	pendingBytes int // bytes in pending
	model        hostModel
	defaults     defaults
	program      []byte

	drifting bool   // the guest's counts may differ from the recorded ones
	drift    uint64 // the replay's count minus the recording's; may wrap

	unanswered string // the first request that had no reply
	err        error
}

func (d *replayHost) Call(r host.Request) host.Reply {
	d.emitFileEvent(r)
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
	if reply.Info.Inode != 0 && reply.Info.Inode == d.defaults.programInode && reply.Info.Size == d.defaults.programSize {
		reply.Info.Size = int64(len(d.program))
	}
	return reply
}

// now returns the recording's count that corresponds to the current one.
func (d *replayHost) now() uint64 { return d.instructions() - d.drift }

// lateness is how many instructions ago a reply was due. It is negative for a
// future reply.
func (d *replayHost) lateness(e *recorded) int64 { return int64(d.now() - e.count) }

func (d *replayHost) answer(r host.Request) (_ host.Reply, ok bool) {
	if d.defaults.readsProgram(r) {
		return d.readProgram(r), true
	}
	d.catchUp()
	if defaultReply, has := d.defaults.reply(r); has {
		return d.whenDue(r, defaultReply), true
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

// readProgram answers a read of the first program. The trace has a reply to one only
// if the host had changed the file.
func (d *replayHost) readProgram(r host.Request) host.Reply {
	for i := 0; d.fill(i) && d.lateness(&d.pending[i]) >= 0; i++ {
		if e := &d.pending[i]; d.lateness(e) == 0 && d.model.answers(e, r) {
			return d.take(i)
		}
	}
	return r.Answer(d.program)
}

// catchUp moves into the model the query replies that are overdue and were
// never requested.
func (d *replayHost) catchUp() {
	for i := 0; !d.drifting && d.fill(i) && d.lateness(&d.pending[i]) > 0; {
		if d.pending[i].isFact() {
			d.discard(i)
		} else {
			i++
		}
	}
}

// query answers a query from the replies that are due, or else from the model,
// or else from future replies.
func (d *replayHost) query(r host.Request) (_ host.Reply, ok bool) {
	for i := 0; d.fill(i); i++ {
		e := &d.pending[i]
		late := d.lateness(e)
		due := late >= 0 || d.drifting && e.count == d.pending[0].count
		// Replies after a change that has not been made yet do not apply yet.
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
			return d.take(i), true // the guest skipped the earlier requests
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

// whenDue returns the next recorded reply if it is due, and otherwise the
// default reply.
func (d *replayHost) whenDue(r host.Request, defaultReply host.Reply) host.Reply {
	i := 0
	for !d.drifting && d.fill(i) && d.pending[i].isFact() && d.lateness(&d.pending[i]) == 0 {
		i++
	}
	if !d.fill(i) {
		return defaultReply
	}
	e := &d.pending[i]
	// In version 1, skip counts the usual replies of every operation since the line before.
	counted := e.Op == r.Op
	if d.journal.Header.version == 1 {
		counted = i == 0
	}
	switch late := d.lateness(e); {
	case late < 0:
		return defaultReply
	case late == 0 && e.skip > 0:
		if counted {
			e.skip--
		}
		return defaultReply
	case e.Op != r.Op || e.Offset != r.Offset:
		return defaultReply
	case r.Op == host.OpInput && len(e.reply.Data) > r.Length:
		data := e.reply.Data[:r.Length:r.Length]
		e.reply.Data, d.pendingBytes = e.reply.Data[r.Length:], d.pendingBytes-r.Length
		return host.Reply{Data: data}
	}
	defer d.discard(i)
	return e.reply
}

// take consumes reply i, and discards the earlier replies except those that
// carry input.
func (d *replayHost) take(i int) host.Reply {
	i = d.advance(i)
	reply := d.pending[i].reply
	d.drop(i)
	return reply
}

// advance aligns the current count with that of a reply, and discards the
// earlier replies except those that carry input. It returns the reply's new
// index.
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

// discard drops a reply. If it answered a query, the model learns from it
// first.
func (d *replayHost) discard(i int) {
	if e := &d.pending[i]; e.isFact() {
		d.model.absorb(e)
	}
	d.drop(i)
}

func (d *replayHost) drop(i int) {
	d.pendingBytes -= len(d.pending[i].reply.Data)
	d.pending = slices.Delete(d.pending, i, i+1)
}

// fill reads until there is a pending[i], and reports whether there is.
func (d *replayHost) fill(i int) bool {
	if i < len(d.pending) {
		return true
	}
	var e recorded
	for i >= len(d.pending) && i < maxPending && d.pendingBytes < maxPendingBytes && d.err == nil && d.journal.lines.scan() {
		name, value, ok := cutDirective(d.journal.lines.text)
		if !ok || name != "host" && name != "bytes" && name != "entry" {
			continue
		}
		if whole, err := e.read(name, value); err != nil {
			d.err = d.journal.damaged(err)
		} else if whole {
			d.model.identify(&e)
			d.pending, d.pendingBytes, e = append(d.pending, e), d.pendingBytes+len(e.reply.Data), recorded{}
		}
	}
	return i < len(d.pending)
}
