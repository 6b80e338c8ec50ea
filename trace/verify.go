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
	door, err := p.start(p.header.Kinds &^ how.Ignore.Kinds)
	if err != nil {
		return Result{}, err
	}
	defer door.machine.Close()

	replay := &replaying{door: door, recording: recording, parser: newParser(), drifts: how.Ignore.fields["count"] != 0}
	door.drifting = door.drifting || replay.drifts
	c := comparer{Comparison: how, kinds: p.header.Kinds, sides: [...]source{recording, replay}}
	if err = c.run(); recording.parts > 1 {
		return Result{}, fmt.Errorf("%s: it is several traces joined: verify each of them", p.path)
	}
	c.noteEmulators(&recording.Header, &Header{emulator: version.Commit()})
	if note := recording.CutNote(); note != "" && recording.lines.done {
		c.note("%s", note)
	}
	return c.Result, err
}

// replaying is a machine as one side of a comparison.
type replaying struct {
	door      *replayHost
	recording *Reader
	drifts    bool // counts need not agree
	lines     string
	parser    parser
	record    Record
}

func (*replaying) Name() string { return "the replay" }

func (r *replaying) next(other *Record) (*Record, error) {
	// How far to look for an event that is late, and how many instructions' lines to hold.
	const patience, driftingPatience, batch = 1 << 24, 1 << 30, 1 << 14
	end := r.recording.end
	// A run that was stopped from outside says nothing of what would have come next.
	past, limit := other == nil && !slices.Contains([]string{"exited", "killed", "halted"}, end.Reason), end.Count
	if other != nil {
		limit = other.Count
	}
	switch {
	case past && (end.Cut || r.drifts):
		return nil, nil
	case past:
	case r.drifts:
		limit = 2*limit + driftingPatience
	default:
		limit += patience
	}
	d := r.door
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
	if past && r.record.Count >= limit {
		return nil, err
	}
	return &r.record, err
}

func (r *replaying) ending() string {
	switch d := r.door; {
	case d.unanswered != "":
		return fmt.Sprintf("asks the host for what was not recorded (%s)", d.unanswered)
	case d.stopped != "":
		return fmt.Sprintf("ends at instruction %d (%s)", d.instructions(), d.stopped)
	default:
		return fmt.Sprintf("has no more events by instruction %d", d.instructions())
	}
}
