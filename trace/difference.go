package trace

import (
	"fmt"
	"math"
	"strings"

	"aviion/event"
	"aviion/internal/input"
)

// maxContext bounds Comparison.Context.
const maxContext = 1 << 16

// Difference is the first point at which two runs diverge.
type Difference struct {
	// Count is how many instructions ran before it.
	Count  uint64
	Before []string // lines, oldest first
	Sides  [2]Side
	// Fields is empty unless both sides have an event of one kind.
	Fields []FieldDifference
}

// Side is what one run did at a difference.
type Side struct {
	Name string
	// Text is the event's line, and Kind its kind's name. If there is no event
	// they are empty, and Ending says why.
	Text, Kind, Ending string
	Line               int
	Count              uint64
	Place              *Place // nil if it is not known
}

// FieldDifference is a field's value on each side, or "" where it has none.
type FieldDifference struct {
	Name   string
	Values [2]string
}

func (c *comparer) explain(records [2]*Record, fields []FieldDifference) {
	d := &Difference{Count: math.MaxUint64, Fields: fields}
	for n := c.Events - min(c.Events, uint64(len(c.before))); n < c.Events; n++ {
		d.Before = append(d.Before, c.before[n%uint64(len(c.before))])
	}
	for i, r := range records {
		side := &d.Sides[i]
		side.Name = c.sides[i].Name()
		if r == nil {
			side.Ending = c.sides[i].ending()
			continue
		}
		side.Text, side.Kind, side.Line, side.Count = r.Text, r.Name, r.Line, r.Count
		if !c.foreign[i] || c.foreign[1-i] || records[1-i] == nil {
			d.Count = min(d.Count, r.Count)
		}
		side.Place = placeOf(r, c.sides[i])
		if side.Place != nil && c.names[i].header != nil {
			side.Place.Source = c.names[i].sourceLine(*side.Place)
		}
	}
	c.Difference = d
}

// placeOf returns the instruction that caused a record. If the record does not
// name it, placeOf reads ahead to the instruction's own line.
func placeOf(r *Record, from source) *Place {
	for count := r.Count; r != nil && r.Count == count; r, _ = from.next(&Record{Count: count}) {
		if place, ok := r.Place(); ok {
			return &place
		} else if r.Kind&(event.KindAccess|event.KindWalk) == 0 {
			break
		}
	}
	return nil
}

func (p *Place) String() string {
	switch {
	case p.Symbol == "":
		return fmt.Sprintf("%v: %s", p.PC, p.Disassembly)
	case p.Source == "":
		return fmt.Sprintf("%s (%v): %s", p.Symbol, p.PC, p.Disassembly)
	default:
		return fmt.Sprintf("%s, %s (%v): %s", p.Source, p.Symbol, p.PC, p.Disassembly)
	}
}

// String is a report of several lines, which is safe to print.
func (d *Difference) String() string {
	var out strings.Builder
	line := func(format string, args ...any) {
		out.WriteString(input.Printable(fmt.Sprintf(format, args...)) + "\n")
	}
	a, b := &d.Sides[0], &d.Sides[1]
	line("first difference at instruction %d", d.Count)
	if a.Place != nil && b.Place != nil && *a.Place == *b.Place {
		line("  at %v", a.Place)
	} else {
		for _, side := range d.Sides {
			if side.Place != nil {
				line("  at %v   in %s", side.Place, side.Name)
			}
		}
	}
	line("")
	for _, text := range d.Before {
		line("  %s", text)
	}
	for i, side := range d.Sides {
		if side.Text != "" {
			line("%c %s", "<>"[i], side.Text)
		}
	}
	line("")
	for _, f := range d.Fields {
		values := [...]string{either(f.Values[0] == "", "absent", f.Values[0]), either(f.Values[1] == "", "absent", f.Values[1])}
		line("%s %s: %s in %s, %s in %s", a.Kind, f.Name, values[0], a.where(), values[1], b.where())
	}
	if len(d.Fields) == 0 {
		line("%s, where %s", a.summary(), b.summary())
	}
	return out.String()
}

func (s *Side) where() string {
	if s.Line == 0 {
		return s.Name
	}
	return fmt.Sprintf("%s:%d", s.Name, s.Line)
}

func (s *Side) summary() string {
	if s.Text == "" {
		return s.Name + " " + s.Ending
	}
	return fmt.Sprintf("%s has %s", s.where(), s.Kind)
}
