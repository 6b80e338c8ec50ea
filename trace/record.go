package trace

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/event"
)

// Record is an event read from a trace.
type Record struct {
	Line  int // in its file, or 0 in a replay
	Text  string
	Count uint64 // of the instructions before it
	PID   int
	Kind  event.Kind
	Name  string // of the kind
	// Fields are valid until the next record is read.
	Fields  Fields
	Comment string
}

// Field is one value of an event. Text keeps its quotes.
type Field struct{ Name, Value string }

// Fields are in the order of their line.
type Fields []Field

// unknown is the value of a column that another emulator's log does not give.
const unknown = "-"

// Get returns a field's value, or "" if there is no such field.
func (fs Fields) Get(name string) string {
	for _, f := range fs {
		if f.Name == name {
			return f.Value
		}
	}
	return ""
}

// Text returns a field's value without its quotes. It is not safe to print.
func (fs Fields) Text(name string) string {
	if text, err := strconv.Unquote(fs.Get(name)); err == nil {
		return text
	}
	return fs.Get(name)
}

// Number returns a field's value, or 0 if it is not a number.
func (fs Fields) Number(name string) int64 {
	n, _ := strconv.ParseInt(fs.Get(name), 0, 64)
	return n
}

// Place is the instruction that caused an event.
type Place struct {
	PC                  addr.Logical
	Symbol, Disassembly string // as "main+0x10" and "or r2,r0,1"; neither is safe to print
	// Source is as "disk.c:42". Only a Difference has it, and only from debug information.
	Source string
}

// Place reads the record's comment. An access or a walk has none if its
// instruction follows it.
func (r *Record) Place() (p Place, ok bool) {
	pc, rest := r.Fields.Get("pc"), r.Comment
	if r.Kind != event.KindInstruction {
		pc, rest, _ = strings.Cut(strings.TrimPrefix(rest, "at "), " ")
	}
	n, err := strconv.ParseUint(pc, 0, 32)
	if first, after, _ := strings.Cut(rest, " "); strings.HasSuffix(first, ":") {
		p.Symbol, rest = first[:len(first)-1], after
	}
	p.PC, p.Disassembly = addr.Logical(n), rest
	return p, err == nil
}

// parser turns lines into records.
type parser struct {
	table  kindTable
	fields Fields
}

func newParser() parser { return parser{table: kinds()} }

func (p *parser) parse(line string, r *Record) (err error) {
	count, rest := cutWord(line)
	pid, rest := cutWord(rest)
	name, rest := cutWord(rest)
	*r = Record{Text: line, Name: name}
	if r.Count, err = strconv.ParseUint(count, 10, 64); err == nil {
		r.PID, err = strconv.Atoi(pid)
	}
	row := p.table.row(name)
	if err != nil || row == nil {
		return errors.New("the line does not start with a count, a process and a kind of event")
	}
	p.fields, r.Comment, err = splitFields(p.fields[:0], rest, row.columns)
	r.Kind, r.Fields = row.kind, p.fields
	return err
}

func cutWord(text string) (word, rest string) {
	end := 0
	for end < len(text) && text[end] > ' ' {
		end++
	}
	return text[:end], skipSpace(text[end:])
}

func skipSpace(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// splitFields reads the given columns, then named fields, then any comment.
func splitFields(fields Fields, text, columns string) (_ Fields, comment string, _ error) {
	for text != "" && text[0] != ';' {
		var f Field
		var named bool
		if columns != "" {
			f.Name, columns = cutWord(columns)
		} else {
			f.Name, text, named = strings.Cut(text, "=")
			if !named || f.Name == "" || plainPrefix(f.Name) != f.Name {
				return fields, "", fmt.Errorf("%.30q is not a field's name and value", f.Name)
			}
		}
		f.Value = plainPrefix(text)
		if strings.HasPrefix(text, `"`) {
			f.Value, _ = strconv.QuotedPrefix(text)
		}
		rest := text[len(f.Value):]
		text = skipSpace(rest)
		if f.Value == "" || text != "" && len(text) == len(rest) || !validHex(f.Value) {
			return fields, "", fmt.Errorf("the value of %s is malformed", f.Name)
		}
		fields = append(fields, f)
	}
	if columns != "" {
		return fields, "", fmt.Errorf("the line lacks its %s", strings.ReplaceAll(columns, " ", ", "))
	}
	return fields, skipSpace(strings.TrimPrefix(text, ";")), nil
}

// plainPrefix returns as much of text as a value with no quotes may hold.
func plainPrefix(text string) string {
	for i := range len(text) {
		if c := text[i]; c-'+' > 'z'-'+' || c == '=' || c == ';' {
			return text[:i]
		}
	}
	return text
}

// validHex reports false for a value that starts with 0x but is not 8 or 16
// hexadecimal digits.
func validHex(value string) bool {
	if len(value) < 2 || value[0] != '0' || value[1]|0x20 != 'x' {
		return true
	}
	end := 2
	for end < len(value) && (value[end]-'0' < 10 || value[end]|0x20-'a' < 6) {
		end++
	}
	return (end == 2+8 || end == 2+16) && (end == len(value) || value[end] == ':')
}
