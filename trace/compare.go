package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"aviion/event"
	"aviion/internal/input"
)

// DefaultContext is the default number of events shown before a difference.
const DefaultContext = 8

// Comparison says how to compare.
type Comparison struct {
	Ignore Ignore
	// Context is how many events to keep from before a difference.
	Context int
}

// Result is the outcome of a comparison.
type Result struct {
	Events     uint64      // that were equal
	Difference *Difference // the first, or nil
	// Notes say what was left out of the comparison, and how the headers differ.
	// They are safe to print.
	Notes []string
}

// source is one side of a comparison.
type source interface {
	// next returns nil at the end. other is the record that the result is to match, or nil.
	next(other *Record) (*Record, error)
	// ending says why next returned nil.
	ending() string
	Name() string
}

func (r *Reader) next(*Record) (*Record, error) { return r.Next() }

func (r *Reader) ending() string {
	if r.end.Cut {
		return fmt.Sprintf("is cut short at instruction %d", r.end.Count)
	}
	return fmt.Sprintf("ends at instruction %d (%s)", r.end.Count, r.end.Reason)
}

// comparer walks two sources in step.
type comparer struct {
	Comparison
	kinds   event.Kind
	filters []Filter
	from    uint64 // the first count that both traces record in full
	foreign [2]bool
	sides   [2]source
	before  []string             // a ring buffer of the latest equal lines
	handles [2]map[string]string // maps each side's handles to the other side's
	names   [2]addressNames
	Result
}

// Diff compares two traces up to their first difference. It compares only the
// events that both were configured to record.
func Diff(a, b *Reader, how Comparison) (Result, error) {
	c := comparer{Comparison: how, kinds: a.Header.Kinds & b.Header.Kinds, sides: [...]source{a, b}}
	c.names[0].header, c.names[1].header = &a.Header, &b.Header
	if err := c.reconcile(&a.Header, &b.Header); err != nil {
		return Result{}, fmt.Errorf("%s and %s: %w", a.name, b.name, err)
	}
	err := c.run()
	c.noteEmulators(&a.Header, &b.Header)
	for _, r := range []*Reader{a, b} {
		if note := r.CutNote(); note != "" && r.lines.done {
			c.note("%s", note)
		}
	}
	return c.Result, err
}

func (c *comparer) note(format string, args ...any) {
	c.Notes = append(c.Notes, input.Printable(fmt.Sprintf(format, args...)))
}

// noteEmulators warns that a difference may come from the emulator's version
// and not from the guest.
func (c *comparer) noteEmulators(a, b *Header) {
	if c.Difference != nil && a.emulator != b.emulator && a.Foreign == "" && b.Foreign == "" {
		c.note("%s comes from %s, and %s from %s: the difference may be a correction in the emulator, and not a change in the guest",
			c.sides[0].Name(), a.writer(), c.sides[1].Name(), b.writer())
	}
}

func (c *comparer) reconcile(a, b *Header) error {
	c.foreign = [...]bool{a.Foreign != "", b.Foreign != ""}
	if c.kinds&^event.KindStop == 0 && a.Kinds != b.Kinds {
		return errors.New("no kind of event is in both")
	}
	if !a.Filter.equal(b.Filter) {
		c.filters = []Filter{a.Filter, b.Filter}
		c.note("the filters differ, so only what passes both is compared")
	}
	if a.Start != b.Start {
		c.from = max(a.Start, b.Start) + 1
		c.note("one trace starts from a snapshot, so they are compared from instruction %d", c.from)
	}
	if c.foreign[0] || c.foreign[1] {
		return nil
	}
	if only := (a.Kinds ^ b.Kinds) &^ c.Ignore.Kinds; only != 0 {
		c.note("in one trace only, and so not compared: %s", KindNames(only))
	}
	if a.Start == b.Start {
		c.noteSettings(c.sides[0], a, b)
		c.noteSettings(c.sides[1], b, a)
	}
	for _, in := range a.Inputs {
		same := func(o Input) bool { return o.Role == in.Role && o.SHA256 == in.SHA256 }
		if a.Start == b.Start && !slices.ContainsFunc(b.Inputs, same) {
			c.note("the %s is not the same in both", in)
		}
	}
	return nil
}

func (c *comparer) noteSettings(side source, own, other *Header) {
	const maxNoted = 8
	theirs := map[string]bool{}
	for _, line := range other.setup.lines() {
		theirs[line] = true
	}
	if only := slices.DeleteFunc(own.setup.lines(), func(line string) bool { return theirs[line] }); len(only) > 0 {
		c.note("only %s has %.400s", side.Name(), strings.Join(only[:min(len(only), maxNoted)], ", "))
	}
}

// pull returns a side's next record that is to be compared.
func (c *comparer) pull(side int, other *Record) (*Record, error) {
	for {
		r, err := c.sides[side].next(other)
		if r == nil || err != nil {
			return nil, err
		}
		c.names[side].observe(r)
		rejects := func(f Filter) bool { return !f.Passes(r) }
		if r.Kind&c.kinds&^c.Ignore.Kinds != 0 && r.Count >= c.from && !slices.ContainsFunc(c.filters, rejects) {
			return r, nil
		}
	}
}

func (c *comparer) run() error {
	c.before = make([]string, min(max(c.Context, 0), maxContext))
	for ; ; c.Events++ {
		a, err := c.pull(0, nil)
		if err != nil {
			return err
		}
		b, err := c.pull(1, a)
		switch {
		case err != nil || a == nil && b == nil:
			return err
		case a == nil || b == nil || a.Kind != b.Kind:
			c.suggestNames(a, b)
			c.explain([...]*Record{a, b}, nil)
			return nil
		case a.Text != b.Text || a.Kind == KindFile:
			if fields := c.differences(a, b); fields != nil {
				c.suggestNames(a, b)
				c.explain([...]*Record{a, b}, fields)
				return nil
			}
		}
		if len(c.before) > 0 {
			c.before[c.Events%uint64(len(c.before))] = either(c.foreign[0], b.Text, a.Text)
		}
	}
}

// suggestNames adds a note if two builds differ here only in their layout.
func (c *comparer) suggestNames(a, b *Record) {
	same := func(x, y Input) bool { return bytes.Equal(x.data, y.data) || x.Role != Program && x.Role != Driver }
	if a == nil || b == nil || c.Ignore.byName || c.foreign[0] || c.foreign[1] || slices.EqualFunc(c.names[0].header.Inputs, c.names[1].header.Inputs, same) {
		return
	}
	named := comparer{names: c.names}
	named.Ignore.ignoreAddresses()
	if (a.Kind|b.Kind)&layoutKinds != 0 || a.Kind == b.Kind && named.differences(a, b) == nil {
		c.note(`this difference may be only in where code and data lie: to look past such, use --ignore addresses, or "ignore: addresses" in a case`)
	}
}

// differences compares two records of the same kind. A field that another
// emulator's log lacks is treated as equal.
func (c *comparer) differences(a, b *Record) (all []FieldDifference) {
	check := func(name, x, y string) {
		switch {
		case c.Ignore.hides(a.Kind, name):
		case a.Kind == KindFile && name == "handle" && x != "" && y != "":
			if !c.pairHandles(x, y) {
				all = append(all, FieldDifference{name, [...]string{x, y}})
			}
		case x == y:
		case c.foreign[0] && (x == "" || x == unknown), c.foreign[1] && (y == "" || y == unknown):
		case !strings.HasPrefix(x, `"`) && strings.EqualFold(x, y):
		case c.Ignore.byName && name != "pid" && x != "" && y != "":
			if named := [...]string{c.names[0].field(a, name), c.names[1].field(b, name)}; named[0] != named[1] {
				all = append(all, FieldDifference{name, named})
			}
		default:
			all = append(all, FieldDifference{name, [...]string{x, y}})
		}
	}
	if (a.Count != b.Count || a.PID != b.PID) && !c.foreign[0] && !c.foreign[1] {
		check("count", strconv.FormatUint(a.Count, 10), strconv.FormatUint(b.Count, 10))
		check("pid", strconv.Itoa(a.PID), strconv.Itoa(b.PID))
	}
	for _, f := range a.Fields {
		check(f.Name, f.Value, b.Fields.Get(f.Name))
	}
	for _, f := range b.Fields {
		if a.Fields.Get(f.Name) == "" {
			check(f.Name, "", f.Value)
		}
	}
	return all
}

// pairHandles reports whether two handles stand for the same open file. Their numbers
// depend on how many files the emulator has opened for its own purposes.
func (c *comparer) pairHandles(a, b string) bool {
	const maxPairs = 1 << 16
	if c.handles[0] == nil || len(c.handles[0]) >= maxPairs {
		c.handles = [...]map[string]string{{}, {}}
	}
	if c.handles[0][a] == "" && c.handles[1][b] == "" {
		c.handles[0][a], c.handles[1][b] = b, a
	}
	return c.handles[0][a] == b
}
