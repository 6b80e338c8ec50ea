package trace

import (
	"fmt"
	"slices"
	"strings"

	"aviion/internal/version"
)

// Verify replays the trace, and compares as far as the first difference.
func (p *Replay) Verify(how Comparison) (Result, error) {
	recording, err := Open(p.path)
	if err != nil {
		return Result{}, err
	}
	defer recording.Close()
	replayer, err := p.start(p.header.Kinds &^ how.Ignore.Kinds)
	if err != nil {
		return Result{}, err
	}
	defer replayer.machine.Close()

	replay := &replaySource{host: replayer, recording: recording, parser: newParser(), drifts: how.Ignore.fields["count"] != 0}
	replayer.drifting = replayer.drifting || replay.drifts
	c := comparer{Comparison: how, kinds: p.header.Kinds, sides: [...]source{recording, replay}}
	c.names[0].header, c.names[1].header = &recording.Header, &p.header
	err = c.run()
	if recording.parts > 1 {
		return Result{}, fmt.Errorf("%s: it is several traces joined: verify each of them", p.path)
	}
	c.noteEmulators(&recording.Header, &Header{emulator: version.Commit()})
	if note := recording.CutNote(); note != "" && recording.lines.done {
		c.note("%s", note)
	}
	return c.Result, err
}

// replaySource is a replaying machine as one side of a comparison.
type replaySource struct {
	host      *replayHost
	recording *Reader
	drifts    bool // counts need not agree
	lines     string
	parser    parser
	record    Record
}

func (*replaySource) Name() string { return "the replay" }

func (r *replaySource) next(other *Record) (*Record, error) {
	// How many instructions to wait for a late event, and how many to run at a
	// time.
	const maxLateness, maxDriftLateness, batch = 1 << 24, 1 << 30, 1 << 14
	end := r.recording.end
	// If the recorded run was stopped from outside, the replay's later events are
	// not differences.
	afterEnd, limit := other == nil && !slices.Contains([]string{"exited", "killed", "halted"}, end.Reason), end.Count
	if other != nil {
		limit = other.Count
	}
	switch {
	case afterEnd && (end.Cut || r.drifts):
		return nil, nil
	case afterEnd:
	case r.drifts:
		limit = 2*limit + maxDriftLateness
	default:
		limit += maxLateness
	}
	d := r.host
	for r.lines == "" {
		now := d.instructions()
		if d.stopped != "" || d.unanswered != "" || d.err != nil || now >= limit {
			return nil, d.err
		}
		d.run(min(limit-now, batch))
		r.lines, d.lines = string(d.lines), d.lines[:0]
	}
	var line string
	line, r.lines, _ = strings.Cut(r.lines, "\n")
	err := r.parser.parse(line, &r.record)
	if afterEnd && r.record.Count >= limit {
		return nil, err
	}
	return &r.record, err
}

func (r *replaySource) ending() string {
	switch d := r.host; {
	case d.unanswered != "":
		return fmt.Sprintf("asks the host for what was not recorded (%s)", d.unanswered)
	case d.stopped != "":
		return fmt.Sprintf("ends at instruction %d (%s)", d.instructions(), d.stopped)
	default:
		return fmt.Sprintf("has no more events by instruction %d", d.instructions())
	}
}
