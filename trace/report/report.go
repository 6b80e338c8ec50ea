// Package report turns a trace into other things: text, JSON, a summary, a
// timeline and a profile.
package report

import (
	"cmp"
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"aviion/event"
	"aviion/internal/input"
	"aviion/trace"
)

// Report is made from the records of a trace, in order.
type Report interface {
	Add(*trace.Record) error
	// Finish writes what is left to write.
	Finish() error
}

// Feed gives reports the records that are wanted, and finishes them.
func Feed(from *trace.Reader, wanted func(*trace.Record) bool, reports ...Report) error {
	for {
		r, err := from.Next()
		if err != nil {
			return err
		}
		for _, report := range reports {
			if r == nil {
				err = cmp.Or(err, report.Finish())
			} else if wanted(r) {
				err = cmp.Or(err, report.Add(r))
			}
		}
		if r == nil || err != nil {
			return err
		}
	}
}

// lines is a report with a line for each record.
type lines struct {
	out    io.Writer
	buffer []byte
	format func([]byte, *trace.Record) []byte
}

func (l *lines) Add(r *trace.Record) error {
	l.buffer = append(l.format(l.buffer[:0], r), '\n')
	_, err := l.out.Write(l.buffer)
	return err
}

func (*lines) Finish() error { return nil }

// Text prints each event's line.
func Text(w io.Writer) Report {
	return &lines{out: w, format: func(b []byte, r *trace.Record) []byte { return append(b, input.Printable(r.Text)...) }}
}

// JSON prints an object for each event, a line each.
func JSON(w io.Writer) Report { return &lines{out: w, format: appendObject} }

func appendObject(b []byte, r *trace.Record) []byte {
	b = strconv.AppendUint(append(b, `{"count":`...), r.Count, 10)
	b = strconv.AppendInt(append(b, `,"pid":`...), int64(r.PID), 10)
	b = appendMember(b, "kind", r.Name)
	for _, f := range r.Fields {
		if n, err := strconv.ParseInt(f.Value, 10, 64); err == nil {
			b = strconv.AppendInt(append(appendString(append(b, ','), f.Name), ':'), n, 10)
		} else {
			b = appendMember(b, f.Name, r.Fields.Text(f.Name))
		}
	}
	if place, ok := r.Place(); ok {
		if r.Kind != event.KindInstruction {
			b = appendMember(b, "pc", place.PC.String())
		}
		if place.Symbol != "" {
			b = appendMember(b, "symbol", place.Symbol)
		}
		b = appendMember(b, "disassembly", place.Disassembly)
	}
	return append(b, '}')
}

func appendMember(b []byte, name, value string) []byte {
	return appendString(append(appendString(append(b, ','), name), ':'), value)
}

// appendString writes only printable ASCII. Text that is not UTF-8 is taken as Latin-1.
func appendString(b []byte, text string) []byte {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return append(append(append(b, '"'), text...), '"')
	}
	runes := []rune(text)
	if !utf8.ValidString(text) {
		runes = runes[:0]
		for _, c := range []byte(text) {
			runes = append(runes, rune(c))
		}
	}
	quoted, _ := json.Marshal(string(runes)) // marshalling a string cannot fail
	return input.AppendJSON(b, quoted)
}
