package host

import (
	"bytes"
	"slices"
	"time"
)

// Line configures a board's serial console: a script, an escape key and pacing. A
// journal records its results, so a replay does not need it.
type Line struct {
	// Script is taken in order. Standard input follows when it is done.
	Script []Cue
	// Escape, unless it is zero, is a key on a raw terminal that the guest never
	// sees. It interrupts the run, and Escaped reports that.
	Escape byte
	Pace   Pace
	// Remote says that a person types on Stdin, although it is no terminal.
	Remote bool
}

// Cue is one expect-and-send step of a script.
type Cue struct {
	// Expect is text to wait for. Only output that follows the last match counts.
	Expect string
	// Send is typed then.
	Send string
	// Quit interrupts the run then, and Escaped reports that.
	Quit bool
}

// Escape is why a Line interrupted a run.
type Escape uint8

// The reasons.
const (
	NoEscape Escape = iota
	EscapeKey
	ScriptQuit
)

// Idle reports that the guest has nothing to do for a span of its time. It sleeps
// if the Line's pace asks for that, which has no effect on the guest.
func (h *Host) Idle(span time.Duration) { h.backend.Call(Request{Op: OpIdle, Timeout: span}) }

// Escaped reports whether the Line has interrupted the run since it was last
// asked. Like Interrupted, it is not journalled.
func (h *Host) Escaped() (why Escape) {
	if h.line != nil {
		why, h.line.escaped = h.line.escaped, NoEscape
	}
	return why
}

// Expecting returns the text that the script is waiting for, if any.
func (h *Host) Expecting() string {
	if h.line == nil {
		return ""
	}
	return h.line.expecting()
}

// pipeGrace is how long a pipe has to go on with its input, before the guest runs on.
const pipeGrace = 100 * time.Millisecond

// line is the Door that implements a Line. While the script waits for the guest, it reports
// the end of input, as none can come until the guest prints more.
type line struct {
	Line
	host     *Host
	pacer    pacer
	printed  []byte // the latest output, as much as could be the expected text
	sent     []byte // by the script, and not yet taken
	typed    []byte // likewise, from standard input
	ended    bool   // standard input has
	wasEmpty bool   // it had nothing when it was last asked
	escaped  Escape
	silence  time.Duration // idle time since a byte last went either way
}

func newLine(h *Host, config Line) *line {
	l := &line{Line: config, host: h, pacer: pacer{now: time.Now}}
	l.pacer.sleep = l.sleep
	l.advanceScript()
	return l
}

func (l *line) Call(r Request) Reply {
	switch {
	case r.Op == OpInput:
		l.pace(0)
		return l.input(r.Length)
	case r.Op == OpIdle:
		l.pace(r.Timeout)
		return Reply{}
	case r.Op == OpPrint && r.Stream == Stdout:
		l.silence = 0
		for _, c := range r.Data {
			l.printed = append(l.printed, c)
			l.advanceScript()
		}
	case r.Op == OpSendFrame:
		l.silence = 0
	}
	return l.host.live.Call(r)
}

// advanceScript runs each step whose expected text has been printed.
func (l *line) advanceScript() {
	for len(l.Script) > 0 && bytes.HasSuffix(l.printed, []byte(l.Script[0].Expect)) {
		l.sent = append(l.sent, l.Script[0].Send...)
		if l.Script[0].Quit {
			l.escape(ScriptQuit)
		}
		l.Script, l.printed = l.Script[1:], l.printed[:0]
	}
	if extra := len(l.printed) - len(l.expecting()); extra > 0 {
		l.printed = slices.Delete(l.printed, 0, extra)
	}
}

func (l *line) expecting() string {
	if len(l.Script) == 0 {
		return ""
	}
	return l.Script[0].Expect
}

func (l *line) escape(why Escape) {
	l.escaped, l.host.live.console.escaped = why, true
}

func (l *line) input(limit int) Reply {
	keyboard := l.host.live.console.keyboard != nil
	if keyboard {
		l.readKeys()
	} else if len(l.Script) == 0 && len(l.typed) == 0 && !l.ended {
		// A fixed date asks for the same run each time, however promptly a pipe's bytes come.
		if !l.wasEmpty && !l.Remote && !l.host.live.files.fixedDate.IsZero() {
			l.host.live.Call(Request{Op: OpWait, Timeout: pipeGrace})
		}
		reply := l.host.live.Call(Request{Op: OpInput, Length: max(limit, 1)})
		l.typed, l.ended, l.wasEmpty = reply.Data, reply.EOF, len(reply.Data) == 0
	}

	from := &l.sent
	if len(l.sent) == 0 && len(l.Script) == 0 {
		from = &l.typed
	}
	if len(*from) == 0 {
		return Reply{EOF: l.ended || len(l.Script) > 0}
	}
	var data []byte
	if n := min(limit, len(*from)); n > 0 {
		data, *from, l.silence = slices.Clone((*from)[:n]), (*from)[n:], 0
	}
	return Reply{Data: data}
}

// readKeys reads ahead, so that the escape key works whatever the guest is doing.
// What follows that key is left for whoever takes over the terminal.
func (l *line) readKeys() {
	for !l.ended && l.escaped == NoEscape {
		reply := l.host.live.Call(Request{Op: OpInput, Length: 1})
		l.ended = reply.EOF
		if len(reply.Data) == 0 {
			return
		}
		if key := reply.Data[0]; key == l.Escape && key != 0 && l.host.raw {
			l.escape(EscapeKey)
		} else {
			l.typed = append(l.typed, key)
		}
	}
}

// pace lets the host's time catch up with the guest's, which is about to skip a span.
func (l *line) pace(span time.Duration) {
	guest := l.host.clock.Now().Duration() + span
	slack := shortSlack
	l.silence += span
	if l.silence > quietAfter {
		slack = longSlack
	}
	switch {
	case l.Pace == PaceReal:
		l.pacer.sleepUntil(guest, Forever, slack)
	case span > 0 && (l.Pace == PaceIdle || l.Pace == PaceAuto && (l.interactive() || l.host.live.cable.peer != nil)):
		l.pacer.sleepUntil(guest, span, slack)
	}
}

// sleep ends early for input, unless some is waiting already.
func (l *line) sleep(span time.Duration) {
	op := OpSleep
	if len(l.Script) == 0 && len(l.typed) == 0 && !l.ended {
		op = OpWait
	}
	l.host.live.Call(Request{Op: op, Timeout: span})
}

// interactive reports whether the guest may be waiting for someone, and not just for
// time to pass.
func (l *line) interactive() bool {
	if len(l.Script) > 0 || len(l.sent) > 0 || l.ended {
		return false
	}
	return l.Remote || l.host.live.console.keyboard != nil || l.silence > pipeSilence
}
