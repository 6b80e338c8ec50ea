package trace

import (
	"slices"

	"aviion/host"
)

// How far a replay looks past the replies that a changed program does not ask for.
const (
	mostPending      = 4096
	mostPendingBytes = 64 << 20
)

// replayingDoor answers from a trace, and never calls the host.
//
// A run that is the same asks for each reply in turn. A rebuilt program may ask
// sooner or later than was recorded, or not at all, so a reply is found by what
// it answers. Input alone comes by the clock, as far behind the last reply as it was.
type replayingDoor struct {
	tap
	journal  *Reader
	pending  []recorded
	held     int // bytes in pending
	defaults defaults
	program  []byte
	drift    uint64 // the replay's count less the recording's, and it may wrap

	unanswered string // the first request that had no reply
	err        error
}

func (d *replayingDoor) Call(r host.Request) host.Reply {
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
	if d.defaults.learn(r, reply); reply.Info.Inode != 0 && reply.Info.Inode == d.defaults.programInode {
		reply.Info.Size = int64(len(d.program))
	}
	return reply
}

func (d *replayingDoor) answer(r host.Request) (_ host.Reply, ok bool) {
	if d.defaults.readsProgram(r) {
		return r.Answer(d.program), true
	}
	if usual, has := d.defaults.reply(r); has {
		return d.whenDue(r, usual), true
	}
	key := requestKey(r)
	for i := 0; d.fill(i); i++ {
		switch e := &d.pending[i]; {
		case r.Op == host.OpWait && e.op == host.OpInput: // the program is early
			d.drift, e.skip = d.instructions()-e.count, 0
			d.pass(i)
			return host.Reply{Ready: true}, true
		case e.key == key:
			reply := e.reply
			d.drift = d.instructions() - e.count
			d.drop(i)
			d.pass(i)
			return reply, true
		}
	}
	return host.Reply{}, false
}

// whenDue gives the next reply if its time has come, and otherwise the usual one.
func (d *replayingDoor) whenDue(r host.Request, usual host.Reply) host.Reply {
	if !d.fill(0) {
		return usual
	}
	e := &d.pending[0]
	switch late := int64(d.instructions() - d.drift - e.count); {
	case late < 0:
		return usual
	case late == 0 && e.skip > 0:
		e.skip--
		return usual
	case e.op != r.Op:
		return usual
	case r.Op == host.OpInput && len(e.reply.Data) > r.Length:
		data := e.reply.Data[:r.Length:r.Length]
		e.reply.Data, d.held = e.reply.Data[r.Length:], d.held-r.Length
		return host.Reply{Data: data}
	}
	defer d.drop(0)
	return e.reply
}

func (d *replayingDoor) drop(i int) {
	d.held -= len(d.pending[i].reply.Data)
	d.pending = slices.Delete(d.pending, i, i+1)
}

// pass drops the first n replies, which were not asked for, but keeps any input.
func (d *replayingDoor) pass(n int) {
	for i := n - 1; i >= 0; i-- {
		if d.pending[i].op != host.OpInput {
			d.drop(i)
		}
	}
}

// fill reads until there is a pending[i], and reports whether there is.
func (d *replayingDoor) fill(i int) bool {
	var e recorded
	for i >= len(d.pending) && i < mostPending && d.held < mostPendingBytes && d.err == nil && d.journal.lines.scan() {
		name, value, ok := cutDirective(d.journal.lines.text)
		if !ok || name != "host" && name != "bytes" && name != "entry" {
			continue
		}
		if whole, err := e.read(name, value); err != nil {
			d.err = d.journal.damaged(err)
		} else if whole {
			d.pending, d.held, e = append(d.pending, e), d.held+len(e.reply.Data), recorded{}
		}
	}
	return i < len(d.pending)
}
