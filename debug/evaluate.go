package debug

import (
	"fmt"
	"strings"

	"aviion/debug/internal/expr"
	"aviion/object"
)

// Value is the result of an expression.
type Value struct {
	Number int64
	// Named says that a symbol had a part in it. If it was just a symbol, Size is that one's.
	Named bool
	Size  uint32
}

// Evaluate works out the longest expression at the start of text, and returns what
// follows it. Symbols and memory are a process's, or for 0 the present one's.
func (d *Debugger) Evaluate(text string, pid int) (v Value, rest string, err error) {
	e, rest, err := expr.Parse(text)
	if err != nil {
		return v, "", err
	}
	w := &world{Debugger: d, of: pid}
	v.Number, err = e(w)
	if v.Named = w.named.Name != "" && !w.loaded; v.Named && v.Number == int64(w.named.Address) {
		v.Size = w.named.Size
	}
	return v, rest, err
}

// world is the machine as an expression sees it.
type world struct {
	*Debugger
	of     int
	named  object.Symbol
	loaded bool
}

func (w *world) Symbol(name string) (uint32, error) {
	// C compilers of the time put an underscore before each name.
	for _, spelling := range []string{name, "_" + name} {
		for _, table := range w.Symbols(w.of) {
			if s, ok := table.Lookup(spelling); ok {
				if s.Kind != object.Absolute {
					w.named = s
				}
				return uint32(s.Address), nil
			}
		}
	}
	return 0, fmt.Errorf("there is no symbol %.60q", strings.TrimSpace(name))
}

func (w *world) place(a uint32) Place {
	p := Place{Address: a, PID: w.of, Named: w.named.Name != "" && !w.loaded}
	w.loaded = true
	return p
}

func (w *world) Load(a uint32, size int) (uint32, error) {
	data, err := w.Read(w.place(a), uint32(size))
	return uint32(bigEndian(data)), err
}

func (w *world) Physical(a uint32) (uint32, error) {
	physical, err := w.Translate(w.place(a))
	return uint32(physical), err
}
