package debug

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"aviion/debug/internal/unwind"
	"aviion/internal/cexpr"
	"aviion/internal/debuginfo"
	"aviion/kernel/vm"
	"aviion/object"
)

// Variable is a named C value.
type Variable struct {
	Name  string
	Value cexpr.Value
}

// Evaluate evaluates the longest C expression at the start of text, and returns the
// remaining text.
func (f StackFrame) Evaluate(text string) (_ cexpr.Value, rest string, _ error) {
	s := scope{StackFrame: &f}
	v, rest, err := cexpr.Evaluate(s, text)
	if v.Memory == nil {
		v.Memory = s
	}
	return v, rest, err
}

// Value is Evaluate for a text that must be one expression.
func (f StackFrame) Value(text string) (cexpr.Value, error) {
	v, rest, err := f.Evaluate(text)
	if err == nil && rest != "" {
		err = fmt.Errorf("%.40q follows the expression", rest)
	}
	return v, err
}

// TypeOf returns the type of a C expression, without evaluating it, or else the type that
// the text names. The flag says which.
func (f StackFrame) TypeOf(text string) (_ *cexpr.Type, named bool, _ error) {
	return cexpr.TypeOf(scope{StackFrame: &f}, text)
}

// Memory returns the memory that the frame's pointers refer to.
func (f StackFrame) Memory() cexpr.Memory { return scope{StackFrame: &f} }

// PlaceOf returns where a C address is, as seen from the frame.
func (f StackFrame) PlaceOf(address uint32) Place { return scope{StackFrame: &f}.locate(address) }

// Function returns the name of the frame's function, or "".
func (f StackFrame) Function() string {
	if f.function != nil {
		return f.function.Name
	}
	name, _, _ := strings.Cut(f.Symbol, "+")
	return name
}

// HasVariables reports whether debug information describes the frame's function.
func (f StackFrame) HasVariables() bool { return f.function != nil }

// AtLineStart reports whether the frame is at the first instruction of its line.
func (f StackFrame) AtLineStart() bool {
	return f.Source.Number != 0 && f.module.RowAt(f.pc).Start == f.Address
}

// Arguments returns the function's parameters.
func (f StackFrame) Arguments() []Variable {
	return f.values(slices.DeleteFunc(f.module.Locals(f.pc), func(s debuginfo.Symbol) bool { return s.Class != debuginfo.Parameter }))
}

// Locals returns the variables that are in scope, innermost first.
func (f StackFrame) Locals() []Variable {
	return f.values(slices.DeleteFunc(f.module.Locals(f.pc), func(s debuginfo.Symbol) bool { return s.Class == debuginfo.Parameter }))
}

// Statics returns the variables that the function's source file defines outside any function.
func (f StackFrame) Statics() []Variable { return f.values(f.module.Statics(f.pc)) }

func (f StackFrame) values(symbols []debuginfo.Symbol) (all []Variable) {
	for _, symbol := range symbols {
		all = append(all, Variable{symbol.Name, scope{StackFrame: &f}.valueOf(symbol)})
	}
	return all
}

// String returns the frame as gdb describes one: "add (a=1, b=2) at sum.c:4".
func (f StackFrame) String() string {
	var arguments []string
	for _, a := range f.Arguments() {
		arguments = append(arguments, a.Name+"="+cexpr.Style{Brief: true}.Format(a.Value))
	}
	text := fmt.Sprintf("%s (%s)", cmp.Or(f.Function(), "??"), strings.Join(arguments, ", "))
	if !f.AtLineStart() {
		text = fmt.Sprint(f.Address, " in ", text)
	}
	return text + choose(f.Source.Number == 0, "", " at "+f.Source.String())
}

// staticFrame returns a frame that has the scope of a place, but no registers.
func (d *Debugger) staticFrame(p Place) *StackFrame {
	p = d.Resolve(p)
	return new(d.newFrame(thread{space: p.addrSpace(), pid: p.PID}, unwind.Frame{PC: p.logical()}, p.logical()))
}

// ReturnValue returns what the frame's function has just returned.
func (f StackFrame) ReturnValue() (cexpr.Value, error) {
	const firstResult = 2
	if f.function == nil {
		return cexpr.Value{}, errors.New("the function has no debug information")
	}
	t := f.function.Type.Elem
	if kind := t.Underlying().Kind; kind == debuginfo.Struct || kind == debuginfo.Union {
		return cexpr.Value{}, fmt.Errorf("a %v is returned in the caller's memory", t)
	}
	return scope{StackFrame: new(f.d.topFrame())}.inRegisters(t, firstResult).Load()
}

// Remember adds a value to those that $1, $2 and so on stand for, and returns its number.
func (d *Debugger) Remember(v cexpr.Value) int {
	d.variables.history = append(d.variables.history, v)
	return len(d.variables.history)
}

// SetVariable sets a convenience variable, whose name is given without the $.
func (d *Debugger) SetVariable(name string, v cexpr.Value) { d.variables.named[name] = v }

// Variables lists the convenience variables, by name.
func (d *Debugger) Variables() (all []Variable) {
	for _, name := range slices.Sorted(maps.Keys(d.variables.named)) {
		all = append(all, Variable{"$" + name, d.variables.named[name]})
	}
	return all
}

// Declaration returns how debug information declares the function or the variable that a
// symbol names, and where. It returns "" if it does not.
func (d *Debugger) Declaration(symbol object.Symbol, at Place) (text string, _ SourceLine) {
	at = d.Resolve(at)
	if f := d.moduleAt(at).FunctionAt(at.logical()); f != nil && f.Low == at.logical() {
		return f.Type.Declare(f.Name), f.Declared
	}
	for _, m := range choose(symbol.Kind == object.Variable, d.modulesAt(at), nil) {
		if s, ok := m.Global(symbol.Name); ok && s.Class == debuginfo.Variable {
			return s.Type.Declare(s.Name), s.Declared
		}
	}
	return "", SourceLine{}
}

// IsCode reports whether a place is known to be in a program's or a driver's text.
func (d *Debugger) IsCode(p Place) bool {
	p = d.Resolve(p)
	if space, err := d.spaceOf(p); err == nil && p.Space == User {
		r, _ := regionAt(space, p.logical())
		return r.Kind == vm.Text
	}
	return d.SourceAt(p).Number != 0
}
