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
	// Named is set if the expression used a symbol. If the value is exactly that
	// symbol's address, Size is the symbol's size.
	Named bool
	Size  uint32
}

// Evaluate evaluates the longest expression at the start of text, and returns
// the remaining text. It uses the symbols and memory of process pid, or of the
// current process if pid is 0.
func (d *Debugger) Evaluate(text string, pid int) (v Value, rest string, err error) {
	e, rest, err := expr.Parse(text)
	if err != nil {
		return v, "", err
	}
	w := &evalContext{Debugger: d, pid: pid}
	v.Number, err = e(w)
	v.Named = w.named.Name != "" && !w.loaded
	if v.Named && v.Number == int64(w.named.Address) {
		v.Size = w.named.Size
	}
	return v, rest, err
}

// evalContext gives an expression access to the machine.
type evalContext struct {
	*Debugger
	pid    int
	named  object.Symbol
	loaded bool
}

func (w *evalContext) Symbol(name string) (uint32, error) {
	// C compilers of the time put an underscore before each name.
	for _, spelling := range []string{name, "_" + name} {
		for _, table := range w.Symbols(w.pid) {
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

func (w *evalContext) place(a uint32) Place {
	p := Place{Address: a, PID: w.pid, Named: w.named.Name != "" && !w.loaded}
	w.loaded = true
	return p
}

func (w *evalContext) Load(a uint32, size int) (uint32, error) {
	data, err := w.Read(w.place(a), uint32(size))
	return uint32(bigEndian(data)), err
}

func (w *evalContext) Physical(a uint32) (uint32, error) {
	physical, err := w.Translate(w.place(a))
	return uint32(physical), err
}
