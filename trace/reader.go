package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"aviion/event"
	"aviion/internal/filetype"
	"aviion/internal/input"
)

// Reader reads a trace, or another emulator's log, a record at a time. Its memory
// does not grow with the file. Traces that follow one another in a file are read as one.
type Reader struct {
	Header Header

	name    string
	file    io.Closer
	lines   *lineReader
	parser  parser
	record  Record
	end     End
	parts   int
	foreign *gxemulLog
}

// End is how a trace ends.
type End struct {
	// Cut means that the file is truncated: the emulator was killed, or the copy
	// is partial.
	Cut   bool
	Count uint64
	// Reason is why the run stopped, such as "exited" or "limit".
	Reason string
}

// Open opens a trace, whatever its compression and encoding, and reads its header.
func Open(path string) (*Reader, error) { return open(path, false) }

func open(path string, keepInputs bool) (*Reader, error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	return newReader(path, file, keepInputs)
}

// NewReader is Open for a stream. The name is for errors.
func NewReader(name string, from io.Reader) (*Reader, error) {
	file, err := input.NewReader(name, from)
	if err != nil {
		return nil, err
	}
	return newReader(name, file, false)
}

func newReader(name string, file io.ReadCloser, keepInputs bool) (*Reader, error) {
	r := &Reader{name: name, file: file, lines: newLineReader(name, file), parser: newParser(), end: End{Cut: true}}
	if err := r.readHeader(keepInputs); err != nil {
		file.Close()
		return nil, err
	}
	return r, nil
}

// Close closes the file.
func (r *Reader) Close() error { return r.file.Close() }

// Name returns the file's name.
func (r *Reader) Name() string { return r.name }

// End is valid once Next has returned nil.
func (r *Reader) End() End { return r.end }

// CutNote returns a message for the user if the trace is truncated, or "" if it
// is not.
func (r *Reader) CutNote() string {
	if !r.end.Cut {
		return ""
	}
	return fmt.Sprintf("%s: the trace is cut short after line %d, at instruction %d", r.name, r.lines.number, r.end.Count)
}

func (r *Reader) damaged(err error) error {
	return fmt.Errorf("%s:%d: the trace is damaged: %w", r.name, r.lines.number, err)
}

func (r *Reader) readHeader(keepInputs bool) error {
	if err := r.recognise(); err != nil || r.foreign != nil {
		return err
	}
	for r.lines.scan() {
		name, value, ok := cutDirective(r.lines.text)
		if !ok && r.lines.text[0] != '#' {
			return r.damaged(errors.New("the header has no start line"))
		} else if !ok {
			continue
		}
		if err := r.Header.read(name, value, keepInputs); err != nil {
			return r.damaged(err)
		} else if name == "start" {
			r.end.Count = r.Header.Start
			return nil
		}
	}
	if r.lines.err != nil {
		return r.lines.err
	}
	return fmt.Errorf("%s: the trace is cut short in its header", r.name)
}

// recognise reads up to the line that identifies the emulator that wrote the
// file.
func (r *Reader) recognise() error {
	const maxPreamble = 1000
	for r.lines.number < maxPreamble && r.lines.scan() {
		if line := r.lines.text; strings.HasPrefix(line, magic) {
			return r.beginPart(line)
		} else if isGXemul(line) {
			r.Header, r.foreign = Header{Kinds: event.KindInstruction, Foreign: "GXemul"}, &gxemulLog{}
			r.foreign.parseLine(line, r.lines.number)
			return nil
		}
	}
	switch {
	case r.lines.err != nil:
		return r.lines.err
	case r.lines.number == 0 && r.lines.ahead == "":
		return fmt.Errorf("%s: the file is empty", r.name)
	default:
		return input.Named(r.name, filetype.Mismatch(r.lines.source.first, "an aviion trace, nor a log from gxemul -i"))
	}
}

func (r *Reader) beginPart(line string) error {
	version, err := strconv.Atoi(strings.TrimPrefix(line, magic))
	if err != nil || version < 1 {
		return r.damaged(errors.New("its version is not a number"))
	} else if version > formatVersion {
		return fmt.Errorf("%s: a trace of version %d, which needs a newer aviion: this one reads version %d", r.name, version, formatVersion)
	}
	if r.parts == 0 {
		r.Header.version = version
	}
	r.parts, r.end.Cut = r.parts+1, true
	return nil
}

func cutDirective(line string) (name, value string, ok bool) {
	rest, ok := strings.CutPrefix(line, directive)
	name, value = cutWord(rest)
	return name, value, ok
}

// Next returns the next record, which is valid until the next call, or nil at the end.
func (r *Reader) Next() (*Record, error) {
	if r.foreign != nil {
		return r.nextForeign()
	}
	for r.lines.scan() {
		line := r.lines.text
		if line[0] == '#' {
			if err := r.parseNonEvent(line); err != nil {
				return nil, err
			}
			continue
		}
		err := r.parser.parse(line, &r.record)
		switch {
		case err != nil:
			return nil, r.damaged(err)
		case !r.end.Cut:
			return nil, r.damaged(errors.New("an event follows the end"))
		}
		r.record.Line, r.end.Count = r.lines.number, r.record.Count
		return &r.record, nil
	}
	// A last line with no newline is accepted only if it is the end directive.
	if name, value, _ := cutDirective(r.lines.ahead); name == "end" && r.lines.err == nil && strings.Contains(value, " ") {
		return nil, r.parseNonEvent(r.lines.ahead)
	}
	return nil, r.lines.err
}

// parseNonEvent handles a directive or a comment.
func (r *Reader) parseNonEvent(line string) (err error) {
	name, value, _ := cutDirective(line)
	switch {
	case strings.HasPrefix(line, magic) && r.end.Cut:
		return r.damaged(errors.New("another trace begins before this one ends"))
	case strings.HasPrefix(line, magic):
		return r.beginPart(line)
	case name == "end":
		count, reason := cutWord(value)
		r.end = End{Reason: input.Printable(reason)}
		if r.end.Count, err = strconv.ParseUint(count, 10, 64); err != nil {
			return r.damaged(errors.New("its end is malformed"))
		}
	}
	return nil
}

// lineReader returns the lines that are complete and not blank. It reads one
// line ahead, to know which line is the last.
type lineReader struct {
	lines  *input.Lines
	source *edgeReader
	text   string
	number int
	// ahead is the next line. At the end it is a last line with no newline, if any.
	ahead       string
	aheadNumber int
	done        bool
	err         error
}

func newLineReader(name string, from io.Reader) *lineReader {
	l := &lineReader{source: &edgeReader{Reader: from}}
	l.lines = input.NewLines(name, l.source)
	l.readAhead()
	return l
}

func (l *lineReader) readAhead() {
	for l.ahead = ""; l.ahead == "" && !l.done; {
		l.done = !l.lines.Scan()
		if !l.done {
			l.ahead, l.aheadNumber = string(bytes.TrimSpace(l.lines.Bytes())), l.lines.Number()
		} else if err := l.lines.Err(); !errors.Is(err, io.ErrUnexpectedEOF) { // an unexpected EOF is only a truncated trace
			l.err = err
		}
	}
}

func (l *lineReader) scan() bool {
	if l.done {
		return false
	}
	text, number := l.ahead, l.aheadNumber
	l.readAhead()
	if l.done && number == l.aheadNumber && !l.source.endsInNewline() {
		l.ahead = text
		return false
	}
	l.text, l.number = text, number
	return true
}

// edgeReader remembers the first and last bytes of a stream.
type edgeReader struct {
	io.Reader
	first []byte
	last  [2]byte
}

func (e *edgeReader) Read(p []byte) (int, error) {
	n, err := e.Reader.Read(p)
	if e.first == nil {
		e.first = bytes.Clone(p[:n])
	}
	for _, c := range p[max(n-len(e.last), 0):n] {
		e.last = [...]byte{e.last[1], c}
	}
	return n, err
}

// endsInNewline reports whether the stream ended with a newline, which may be
// in little-endian UTF-16.
func (e *edgeReader) endsInNewline() bool {
	c := e.last[1]
	if c == 0 {
		c = e.last[0]
	}
	return c == '\n' || c == '\r'
}
