package debug

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug/internal/expr"
	"aviion/internal/cexpr"
	"aviion/internal/debuginfo"
	"aviion/object"
)

// Language decides what the names in an expression mean.
type Language uint8

// The languages.
const (
	// Assembly has only integers, and a symbol stands for its address.
	Assembly Language = iota
	// C has C's types, and a variable stands for its value.
	C
)

func (l Language) String() string { return [...]string{"asm", "c"}[l] }

// Language returns the language of Evaluate, and of the points that are set from now on.
// It starts as Assembly.
func (d *Debugger) Language() Language { return d.language }

// SetLanguage changes the Language.
func (d *Debugger) SetLanguage(l Language) { d.language = l }

// Value is the result of an expression.
type Value struct {
	Number int64
	// Named is set if the expression used a symbol. If the value is exactly that
	// symbol's address, Size is the symbol's size.
	Named bool
	Size  uint32
	// Space and PID say where the value points, if it is a C pointer or array.
	Space Space
	PID   int
}

// Evaluate evaluates the longest expression at the start of text, and returns
// the remaining text. It uses the symbols and memory of process pid, or of the
// selected frame if pid is 0. In C, an array, a structure or a function gives its address.
func (d *Debugger) Evaluate(text string, pid int) (v Value, rest string, err error) {
	if d.language == C {
		return d.evaluateC(text, pid)
	}
	e, rest, err := expr.Parse(text)
	if err != nil {
		return v, "", err
	}
	w := &evalContext{Debugger: d, pid: pid, frame: func() StackFrame { return d.FrameFor(pid) }}
	v.Number, err = e(w)
	v.Named = w.named.Name != "" && !w.loaded
	if v.Named && v.Number == int64(w.named.Address) {
		v.Size = w.named.Size
	}
	return v, rest, err
}

// FrameFor returns the innermost frame of a process, or for 0 the selected frame.
func (d *Debugger) FrameFor(pid int) StackFrame {
	if pid == 0 {
		return d.SelectedFrame()
	}
	r, _ := d.Registers(pid)
	return d.frameOf(r, pid)
}

func (d *Debugger) evaluateC(text string, pid int) (v Value, rest string, err error) {
	frame := d.FrameFor(pid)
	c, rest, err := frame.Evaluate(text)
	if err != nil {
		return v, "", err
	}
	kind := c.Kind()
	if c.InMemory && kind >= debuginfo.Array {
		v = Value{Number: int64(c.Address), Named: true, Size: c.Extent()}
	} else {
		v.Number, err = c.Int()
	}
	if kind < debuginfo.Pointer {
		return v, rest, err
	}
	at := frame.PlaceOf(uint32(v.Number))
	v.Space, v.PID = at.Space, at.PID
	if symbol, _ := d.symbolsAt(at).At(at.logical()); kind == debuginfo.Func {
		v.Size = symbol.Size
	} else if kind == debuginfo.Pointer {
		v.Size = c.Type.Underlying().Elem.Sizeof()
	}
	return v, rest, err
}

// lookupSymbol searches the symbol tables, starting with that of a thread's own space.
func (d *Debugger) lookupSymbol(name string, t thread) (object.Symbol, bool) {
	return lookupIn([]object.Symbols{d.symbolsAt(logical(0, t.space, t.pid)), d.symbolsAt(logical(0, t.space^addr.Supervisor, t.pid))}, name)
}

func lookupIn(tables []object.Symbols, name string) (object.Symbol, bool) {
	// C compilers of the time put an underscore before each name.
	for _, spelling := range []string{name, "_" + name} {
		for _, table := range tables {
			if s, ok := table.Lookup(spelling); ok {
				return s, true
			}
		}
	}
	return object.Symbol{}, false
}

// evalContext gives an Assembly expression access to the machine.
type evalContext struct {
	*Debugger
	pid    int
	frame  func() StackFrame
	named  object.Symbol
	loaded bool
}

func (w *evalContext) Symbol(name string) (uint32, error) {
	s, found := lookupIn(w.Symbols(w.pid), name)
	// A C function's own variables have no symbols, so their names can only mean their
	// values. Old scripts need them to hide nothing, but a bare count would mislead.
	if _, isRegister := w.Register(strings.ToLower(name)); !found && !isRegister || name == "count" && !s.Global {
		if local, ok := w.local(name); ok {
			n, err := local.Int()
			return uint32(n), err
		}
	}
	if !found {
		return 0, fmt.Errorf("there is no symbol %.60q", strings.TrimSpace(name))
	} else if s.Kind != object.Absolute {
		w.named = s
	}
	return uint32(s.Address), nil
}

func (w *evalContext) local(name string) (cexpr.Value, bool) {
	if !w.HasDebugInfo() {
		return cexpr.Value{}, false
	}
	frame := w.frame()
	all := append(frame.Locals(), frame.Arguments()...)
	if i := slices.IndexFunc(all, func(v Variable) bool { return v.Name == name }); i >= 0 {
		return all[i].Value, true
	}
	return cexpr.Value{}, false
}

// Variable returns the value of a convenience variable that has been set.
func (w *evalContext) Variable(name string) (int64, bool) {
	v, set := w.variables.named[name]
	if !set {
		return 0, false
	}
	n, err := v.Int()
	return n, err == nil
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
