package trace

import (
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
)

// DefaultDate is when a traced machine starts, unless its configuration has a date.
const DefaultDate = "1992-03-01T12:00:00Z"

// staleAfter is how much of the guest's time a line may wait in memory, where a
// kill would lose it. The host's time would make a compressed trace vary.
const staleAfter = clock.Second / 10

// Options say what to record.
type Options struct {
	Kinds  event.Kind // DefaultKinds if 0
	Filter Filter
	// Vet, if not nil, may refuse the machine before the trace's file is touched.
	Vet func(*machine.Machine) error
}

// Recorder writes the trace of a machine.
type Recorder struct {
	Machine *machine.Machine

	name    string
	tap     tap
	output  *output
	drained clock.Ticks
	reason  machine.Reason // why it last stopped
	reached uint64         // the count when it was last suspended
}

// Create assembles a machine whose trace goes to a file. That is compressed if its
// name ends in .zst or .gz, and left alone if the machine cannot be assembled.
func Create(path string, config machine.Config, options Options) (*Recorder, error) {
	return newRecorder(path, func() (io.WriteCloser, error) {
		return files.Writer{}.Open(path)
	}, config, options)
}

func newRecorder(name string, create func() (io.WriteCloser, error), config machine.Config, options Options) (_ *Recorder, err error) {
	header := Header{Kinds: cmp.Or(options.Kinds, DefaultKinds)&AllKinds | event.KindStop, Filter: options.Filter, emulator: version.Commit()}
	r := &Recorder{name: name, reason: machine.Paused, tap: tap{kinds: header.Kinds, filter: header.Filter}}
	if config.Memory = cmp.Or(config.Memory, machine.DefaultMemory); config.Host.Date.IsZero() {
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
	if err = header.describe(config); err == nil && options.Vet != nil {
		err = options.Vet(r.Machine)
	}
	if err == nil {
		err = r.open(create)
	}
	if err != nil {
		return nil, errors.Join(err, r.Machine.Close())
	}
	header.Start = r.Machine.Clock.Instructions()
	r.tap.lines, r.tap.drain = append(header.append(nil), r.tap.lines...), r.drain
	r.tap.attach(r.Machine)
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
	if r.drained = r.Machine.Clock.Now(); len(r.tap.lines) > 0 {
		r.tap.lines = r.output.swap(r.tap.lines)
	}
}

func (r *Recorder) drainIfStale() {
	if r.Machine.Clock.Now()-r.drained >= staleAfter {
		r.drain()
	}
}

// Run stands in for the machine's. If the trace cannot be written it returns
// Interrupted, and Close tells why.
func (r *Recorder) Run(budget uint64) (stop machine.Stop) {
	defer func() { r.reason = stop.Reason }()
	for {
		before := r.Machine.Clock.Instructions()
		stop = r.tap.run(budget)
		if budget -= r.Machine.Clock.Instructions() - before; stop.Reason != machine.BudgetSpent || budget == 0 {
			return stop
		}
		if r.drainIfStale(); r.output.err != nil || r.Machine.Host.Interrupted() {
			return machine.Stop{Reason: machine.Interrupted}
		}
	}
}

// Suspend stops the recording, or lets it go on. It is for a debugger that runs
// again what has been recorded.
func (r *Recorder) Suspend(suspended bool) {
	r.tap.muted, r.reached = suspended, max(r.reached, r.Machine.Clock.Instructions())
	r.tap.listenSlow(!suspended)
}

// Close ends the trace. Close the machine afterwards.
func (r *Recorder) Close() error {
	r.Suspend(true)
	r.tap.detach()
	r.tap.lines = fmt.Appendf(r.tap.lines, "%send %d %s\n", directive, r.reached, cmp.Or(r.tap.stopped, r.reason.String()))
	r.drain()
	if err := r.output.close(); err != nil {
		return fmt.Errorf("%w, so the trace is incomplete", input.Named(r.name, err))
	}
	return nil
}

// recordingHost puts in the trace each reply that a replay could not foresee.
type recordingHost struct {
	recorder *Recorder
	live     host.Door
	defaults defaults
	// skipped is how many requests of each operation had the usual reply at the count
	// skippedAt, since the last reply that was not the usual one.
	skipped   map[host.Op]int
	skippedAt uint64
}

func (d *recordingHost) Call(request host.Request) host.Reply {
	r, t := d.recorder, &d.recorder.tap
	if t.muted {
		return d.live.Call(request)
	}
	if t.tell(request); t.machine != nil && (request.Op == host.OpWait || request.Op == host.OpSleep) {
		r.drain()
	} else if t.machine != nil {
		r.drainIfStale()
	}
	reply := d.live.Call(request)
	if count := t.instructions(); count != d.skippedAt {
		clear(d.skipped)
		d.skippedAt = count
	}
	switch usual, has := d.defaults.reply(request); {
	case d.defaults.readsProgram(request):
	case has && reply.Err == "" && len(reply.Data) == 0 && reply.EOF == usual.EOF && !reply.Resized:
		d.skipped[request.Op]++
	default:
		t.lines = t.lines.reply(d.skippedAt, d.skipped[request.Op], request, reply)
		if request.Op != host.OpOpen && !isQuery(request) || reply.Created { // a replay may leave out the facts
			clear(d.skipped)
		}
		if len(t.lines) >= bufferSize && t.machine != nil {
			r.drain()
		}
	}
	d.defaults.learn(request, reply)
	return reply
}
