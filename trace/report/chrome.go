package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"aviion/clock"
	"aviion/event"
	"aviion/internal/input"
	"aviion/trace"
)

// chrome writes the trace-event format: a span for each call, and an instant for
// each event that is not an instruction, an access or a walk.
type chrome struct {
	out     io.Writer
	buffer  []byte
	calls   calls
	program string
	names   map[int]string // of the processes
	now     uint64
	comma   string
}

// Each process has three tracks. Perfetto wants their numbers to be unique.
const (
	userTrack = 1 + iota
	supervisorTrack
	eventTrack
	tracks = 4
)

// Chrome writes a timeline that Perfetto and chrome://tracing open. Its time is the
// instruction count at the machine's speed, and so leaves out idle time.
func Chrome(w io.Writer, h *trace.Header) Report {
	c := &chrome{out: w, buffer: []byte(`{"displayTimeUnit":"ns","traceEvents":[`), program: programName(h), names: map[int]string{}}
	span := func(phase string) func(thread, *stack) {
		return func(t thread, s *stack) {
			track := userTrack
			if t.supervisor {
				track = supervisorTrack
			}
			c.begin(phase, s.frames[len(s.frames)-1].function, t.pid, track)
			c.buffer = append(c.buffer, `,"cat":"call"}`...)
		}
	}
	c.calls = calls{stacks: map[thread]*stack{}, enter: span("B"), leave: span("E")}
	return c
}

// begin adds an object, and leaves it open.
func (c *chrome) begin(phase, name string, pid, track int) {
	ns := clock.Ticks(c.now).Duration().Nanoseconds()
	c.buffer = fmt.Appendf(c.buffer, "%s\n"+`{"ph":"%s","ts":%d.%03d,"pid":%d,"tid":%d`, c.comma, phase, ns/1000, ns%1000, pid, pid*tracks+track)
	c.buffer, c.comma = appendMember(c.buffer, "name", name), ","
}

func (c *chrome) Add(r *trace.Record) error {
	c.now = r.Count
	c.names[r.PID] = cmp.Or(c.names[r.PID], c.program)
	if id := int(r.Fields.Number("id")); r.Kind == event.KindProcess && r.Fields.Get("action") == "exec" {
		c.names[id] = input.Printable(r.Fields.Text("name"))
	} else if r.Kind == event.KindProcess && r.Fields.Get("action") == "fork" {
		c.names[id] = cmp.Or(c.names[int(r.Fields.Number("value"))], c.program)
	}
	place, _ := r.Place()
	c.calls.follow(r, place)
	if r.Kind&trace.SlowKinds == 0 {
		name := r.Name
		if r.Kind != event.KindConsole && len(r.Fields) > 0 {
			name += " " + r.Fields[0].Value
		}
		c.begin("i", name, r.PID, eventTrack)
		c.buffer = append(appendObject(append(appendMember(c.buffer, "cat", r.Name), `,"s":"t","args":`...), r), '}')
	}
	return c.flush()
}

func (c *chrome) flush() (err error) {
	if len(c.buffer) > 0 {
		_, err = c.out.Write(c.buffer)
	}
	c.buffer = c.buffer[:0]
	return err
}

func (c *chrome) Finish() error {
	c.now++
	for _, pid := range slices.Sorted(maps.Keys(c.names)) {
		c.calls.unwind(thread{pid, false}, 0)
		c.calls.unwind(thread{pid, true}, 0)
		c.label("process_name", c.names[pid]+" ("+strconv.Itoa(pid)+")", pid, userTrack)
		for i, name := range []string{"user", "supervisor", "events"} {
			c.label("thread_name", name, pid, userTrack+i)
		}
	}
	c.buffer = append(c.buffer, "\n]}\n"...)
	return c.flush()
}

func (c *chrome) label(what, name string, pid, track int) {
	c.begin("M", what, pid, track)
	c.buffer = append(appendString(append(c.buffer, `,"args":{"name":`...), name), "}}"...)
}
