package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"aviion/clock"
	"aviion/event"
	"aviion/host"
	"aviion/internal/input"
	files "aviion/internal/output"
	"aviion/internal/version"
	"aviion/machine"
	"aviion/object"
)

// DefaultDate is when a traced machine starts, unless its configuration has a date.
const DefaultDate = "1992-03-01T12:00:00Z"

// flushInterval is how long, in guest time, a line may stay buffered, where it
// would be lost if the emulator were killed. Using host time would make a
// compressed trace differ from run to run.
const flushInterval = clock.Second / 10

// Options say what to record.
type Options struct {
	Kinds  event.Kind // DefaultKinds if 0
	Filter Filter
	// Vet, if not nil, validates the machine before the trace's file is opened.
	Vet func(*machine.Machine) error
}

// Recorder writes the trace of a machine.
type Recorder struct {
	Machine *machine.Machine

	name    string
	events  eventWriter
	output  *output
	drained clock.Ticks
	reason  machine.Reason // why it last stopped
	program []byte         // the first program, as the kernel read it
	reached uint64         // the count when it was last suspended
}

// Create assembles a machine whose trace goes to a file. The file is compressed
// if its name ends in .zst or .gz. It is not touched if the machine cannot be
// assembled.
func Create(path string, config machine.Config, options Options) (*Recorder, error) {
	return newRecorder(path, func() (io.WriteCloser, error) {
		return files.Writer{}.Open(path)
	}, config, options)
}

func newRecorder(name string, create func() (io.WriteCloser, error), config machine.Config, options Options) (_ *Recorder, err error) {
	header := Header{Kinds: cmp.Or(options.Kinds, DefaultKinds)&AllKinds | event.KindStop, Filter: options.Filter, emulator: version.Commit()}
	r := &Recorder{name: name, reason: machine.Paused, events: eventWriter{kinds: header.Kinds, filter: header.Filter}}
	config.Memory = cmp.Or(config.Memory, machine.DefaultMemory)
	if config.Host.Date.IsZero() {
		config.Host.Date, _ = time.Parse(time.RFC3339, DefaultDate)
	}
	inner := config.Host.Door
	config.Host.Door = func(live host.Door) host.Door {
		if inner != nil {
			live = inner(live)
		}
		return &recordingHost{recorder: r, live: live, defaults: newDefaults(config), skipped: map[host.Op]int{}}
	}
	if r.Machine, err = machine.New(config); err != nil {
		return nil, err
	}
	if err = header.describe(config, r.program); err == nil && options.Vet != nil {
		err = options.Vet(r.Machine)
	}
	if err == nil {
		err = r.open(create)
	}
	if err != nil {
		return nil, errors.Join(err, r.Machine.Close())
	}
	header.Start = r.Machine.Clock.Instructions()
	r.events.lines, r.events.drain = append(header.append(nil), r.events.lines...), r.drain
	r.events.attach(r.Machine)
	r.drain()
	return r, nil
}

func (r *Recorder) open(create func() (io.WriteCloser, error)) error {
	file, err := create()
	if err != nil {
		return err
	}
	r.output, err = newOutput(r.name, file)
	return input.Named(r.name, err)
}

func (r *Recorder) drain() {
	r.drained = r.Machine.Clock.Now()
	if len(r.events.lines) > 0 {
		r.events.lines = r.output.swap(r.events.lines)
	}
}

func (r *Recorder) drainIfDue() {
	if r.Machine.Clock.Now()-r.drained >= flushInterval {
		r.drain()
	}
}

// Run is used instead of the machine's Run. If the trace cannot be written it
// returns Interrupted, and Close returns the error.
func (r *Recorder) Run(budget uint64) (stop machine.Stop) {
	defer func() { r.reason = stop.Reason }()
	for {
		before := r.Machine.Clock.Instructions()
		stop = r.events.run(budget)
		budget -= r.Machine.Clock.Instructions() - before
		if stop.Reason != machine.BudgetSpent || budget == 0 {
			return stop
		}
		r.drainIfDue()
		if r.output.err != nil || r.Machine.Host.Interrupted() {
			return machine.Stop{Reason: machine.Interrupted}
		}
	}
}

// Suspend pauses or resumes the recording. A debugger uses it while it replays
// steps that are already recorded.
func (r *Recorder) Suspend(suspended bool) {
	r.events.muted, r.reached = suspended, max(r.reached, r.Machine.Clock.Instructions())
	r.events.listenSlow(!suspended)
}

// Close ends the trace. Close the machine afterwards.
func (r *Recorder) Close() error {
	r.Suspend(true)
	r.events.detach()
	r.events.lines = fmt.Appendf(r.events.lines, "%send %d %s\n", directive, r.reached, cmp.Or(r.events.stopped, r.reason.String()))
	r.drain()
	if err := r.output.close(); err != nil {
		return fmt.Errorf("%w, so the trace is incomplete", input.Named(r.name, err))
	}
	return nil
}

// recordingHost writes to the trace each host reply that a replay could not
// predict.
type recordingHost struct {
	recorder *Recorder
	live     host.Door
	defaults defaults
	// skipped counts, by operation, the requests that got the default reply at
	// count skippedAt since the last recorded reply.
	skipped   map[host.Op]int
	skippedAt uint64
}

func (d *recordingHost) Call(request host.Request) host.Reply {
	r, t := d.recorder, &d.recorder.events
	if t.muted {
		return d.live.Call(request)
	}
	t.emitFileEvent(request)
	if t.machine != nil && (request.Op == host.OpWait || request.Op == host.OpSleep) {
		r.drain()
	} else if t.machine != nil {
		r.drainIfDue()
	}
	reply := d.call(request)
	if count := t.instructions(); count != d.skippedAt {
		clear(d.skipped)
		d.skippedAt = count
	}
	switch defaultReply, has := d.defaults.reply(request); {
	case d.defaults.readsProgram(request) && reply.Err == "" && bytes.Equal(reply.Data, request.Answer(r.program).Data):
	case has && reply.Err == "" && len(reply.Data) == 0 && reply.EOF == defaultReply.EOF && !reply.Resized:
		d.skipped[request.Op]++
	default:
		t.lines = t.lines.reply(d.skippedAt, d.skipped[request.Op], request, reply)
		if request.Op != host.OpOpen && !isQuery(request) || reply.Created { // a replay may omit queries, so they do not reset the counts
			clear(d.skipped)
		}
		if len(t.lines) >= bufferSize && t.machine != nil {
			r.drain()
		}
	}
	d.defaults.learn(request, reply)
	return reply
}

// call asks the host, except that the handle which started the first program reads one
// copy of it. So the header carries the bytes that ran, whatever the host does to the file.
func (d *recordingHost) call(request host.Request) host.Reply {
	r, size := d.recorder, d.defaults.programSize
	if !d.defaults.readsProgram(request) || request.Handle != d.defaults.programHandle || size > object.MaxFileSize {
		return d.live.Call(request)
	}
	if r.program == nil {
		whole := d.live.Call(host.Request{Op: host.OpRead, Handle: request.Handle, Length: int(size)})
		if whole.Err != "" {
			return whole
		}
		r.program = whole.Data
	}
	return request.Answer(r.program)
}
