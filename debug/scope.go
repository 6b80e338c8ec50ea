package debug

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/internal/cexpr"
	"aviion/internal/debuginfo"
	"aviion/object"
)

// scope gives a C expression the names and the memory of a stack frame.
type scope struct {
	*StackFrame
	// usage, if not nil, records what the expression depends on.
	usage *usage
}

type usage struct {
	reads           []span
	frame, register bool // it names a variable of the frame, or something in a register
}

// span is some bytes of logical memory.
type span struct {
	at     Place
	length uint32
}

// locate returns the place of a C address. That is in the frame's own space, unless only
// the other maps it, as with a driver's pointer to its caller's buffer.
func (s scope) locate(a uint32) Place {
	d, own := s.d, s.place(addr.Logical(a))
	other := d.Resolve(logical(own.logical(), s.thread.space^1, s.thread.pid))
	if d.m.Kernel() == nil && !d.usesBootImage(s.place(s.pc)) || !d.has(own) && d.has(other) {
		return other
	}
	return own
}

func (s scope) Read(a, n uint32) ([]byte, error) {
	at := s.locate(a)
	if s.usage != nil && n > 0 {
		s.usage.reads = append(s.usage.reads, span{at, n})
	}
	return s.d.Read(at, n)
}

func (s scope) Write(a uint32, data []byte) error { return s.d.Write(s.locate(a), data) }

func (s scope) Describe(a uint32) string { return s.d.Describe(s.locate(a)) }

func (s scope) Physical(a uint32) (uint32, error) {
	physical, err := s.d.Translate(s.locate(a))
	return uint32(physical), err
}

func (s scope) Register(n uint8) (uint32, bool) { return s.registers.Register(n) }

func (s scope) Word(a uint32) (uint32, error) {
	data, err := s.Read(a, 4)
	return uint32(bigEndian(data)), err
}

// find looks a name up in the frame's own scope, and then in every module.
func (s scope) find(name string) (debuginfo.Symbol, bool) {
	if symbol, ok := s.module.Visible(name, s.pc); ok {
		return symbol, true
	}
	for _, m := range s.d.modulesOf(s.place(0)) {
		if symbol, ok := m.Global(name); ok {
			return symbol, true
		}
	}
	return debuginfo.Symbol{}, false
}

func (s scope) Type(name string) *cexpr.Type {
	if symbol, ok := s.find(name); ok && symbol.Class == debuginfo.TypeName {
		return symbol.Type
	}
	return nil
}

func (s scope) Lookup(within, name string) (cexpr.Value, error) {
	if within != "" {
		return s.lookupWithin(within, name)
	}
	symbol, declared := s.find(name)
	linked, isLinked := s.d.lookupSymbol(name, s.thread)
	switch {
	case declared && symbol.Class == debuginfo.TypeName:
		return cexpr.Value{}, fmt.Errorf("%.60q is a type, not a value", name)
	case declared && isLinked && (symbol.External || symbol.Exported && symbol.Class == debuginfo.Variable):
		// The symbol table also knows where the dynamic linker has copied a library's variable to.
		return cexpr.At(s, symbol.Type, uint32(linked.Address)), nil
	case declared:
		return s.valueOf(symbol), nil
	// A static variable of the C library must not pass for one of the user's that is out of scope.
	case isLinked && (linked.Global || linked.Kind != object.Variable || !s.d.HasDebugInfo()):
		return s.untyped(linked), nil
	case slices.Contains(RegisterNames(), name):
		return cexpr.Value{}, fmt.Errorf("there is no symbol %q in this scope; did you mean $%[1]s?", name)
	default:
		return cexpr.Value{}, fmt.Errorf("there is no symbol %.60q in this scope", name)
	}
}

// lookupWithin implements FUNCTION::NAME and 'FILE'::NAME.
func (s scope) lookupWithin(within, name string) (cexpr.Value, error) {
	frames, _ := s.d.Stack(s.thread.pid)
	for _, f := range frames {
		if f.function != nil && f.function.Name == within {
			return scope{&f, s.usage}.Lookup("", name)
		}
	}
	sites, _ := s.d.findSites(within, C)
	if len(sites) == 0 {
		sites, _ = s.d.findSites(within+":1", C)
	}
	if len(sites) == 0 {
		return cexpr.Value{}, fmt.Errorf("there is no function or file %.60q", within)
	}
	return scope{s.d.staticFrame(sites[0]), s.usage}.Lookup("", name)
}

// untyped guesses a type for a symbol that has no debug information.
func (s scope) untyped(symbol object.Symbol) cexpr.Value {
	t := cexpr.Int()
	switch at := s.locate(uint32(symbol.Address)); {
	case symbol.Kind == object.Absolute:
		return cexpr.Number(cexpr.Unsigned(), int64(symbol.Address))
	case symbol.Kind == object.Function, symbol.Kind == object.Label && s.d.IsCode(at):
		t = cexpr.Function()
	case symbol.Size != 4:
		t = debuginfo.ArrayOf(cexpr.Char(), symbol.Size)
	}
	return cexpr.At(s, t, uint32(symbol.Address))
}

func (s scope) valueOf(symbol debuginfo.Symbol) cexpr.Value {
	switch symbol.Class {
	case debuginfo.Constant:
		return cexpr.Number(symbol.Type, symbol.Value).In(s)
	case debuginfo.Code:
		return cexpr.At(s, symbol.Type, uint32(symbol.Value))
	}
	location, err := symbol.Locate(s)
	if s.usage != nil {
		s.usage.frame = s.usage.frame || location.InFrame
	}
	switch {
	case err != nil:
		return cexpr.Value{Type: symbol.Type, Memory: s, Err: err}
	case location.InRegister:
		return s.inRegisters(symbol.Type, location.Register)
	default:
		return cexpr.At(s, symbol.Type, location.Address)
	}
}

// inRegisters returns the value in the registers from first on. One that is smaller than a
// word is in the low bits.
func (s scope) inRegisters(t *cexpr.Type, first uint8) cexpr.Value {
	v, size := cexpr.Value{Type: t, Memory: s}, t.Sizeof()
	if s.usage != nil {
		s.usage.register = true
	}
	for n := first; uint32(len(v.Data)) < size; n++ {
		word, known := s.Register(n)
		if !known {
			v.Err = debuginfo.ErrOptimisedOut
			return v
		}
		v.Data = binary.BigEndian.AppendUint32(v.Data, word)
	}
	if size < 4 {
		v.Data = v.Data[len(v.Data)-int(size):]
	}
	v.Store = func(from cexpr.Value) error {
		n, err := from.Int()
		switch {
		case !s.inProcessor:
			return errors.New("a register can be set only in the innermost frame of what is running")
		case err != nil, size > 8:
			return errors.New("only a number or a pointer can be stored in a register")
		case size == 8:
			high, low := fmt.Sprint("r", first), fmt.Sprint("r", first+1)
			return errors.Join(s.d.SetRegister(high, binary.BigEndian.Uint32(from.Data)), s.d.SetRegister(low, binary.BigEndian.Uint32(from.Data[4:])))
		case from.Kind() == debuginfo.Float:
			n = int64(bigEndian(from.Data))
		}
		return s.d.SetRegister(fmt.Sprint("r", first), uint32(n))
	}
	return v
}

func (s scope) Dollar(name string) (cexpr.Value, error) {
	d := s.d
	if n, general := generalNumber(name); general {
		return s.inRegisters(choose(name[0] == 'r', cexpr.Int(), debuginfo.PointerTo(cexpr.Void())), n), nil
	}
	value, isRegister := d.Register(name)
	if !isRegister {
		return d.variables.lookup(name)
	} else if s.usage != nil {
		s.usage.register = true
	}
	t := choose(name == "count", cexpr.LongLong(), cexpr.Unsigned())
	if name == "pc" {
		t, value = debuginfo.PointerTo(cexpr.Function()), int64(s.Address)
	}
	v := cexpr.Number(t, value).In(s)
	v.Store = func(from cexpr.Value) error { return d.SetRegister(name, uint32(bigEndian(from.Data))) }
	return v, nil
}

// variables are the convenience variables, and the values that have been printed.
type variables struct {
	named   map[string]cexpr.Value
	history []cexpr.Value
}

func (vs *variables) lookup(name string) (cexpr.Value, error) {
	digits, relative := strings.CutPrefix(name, "$")
	n, err := strconv.Atoi(digits)
	switch {
	case name == "": // $ is the last value, and $$ the one before
		n = len(vs.history)
	case name == "$":
		n = len(vs.history) - 1
	case err != nil:
		v, set := vs.named[name]
		if !set {
			v = cexpr.Value{Type: cexpr.Void()}
		}
		v.Untyped, v.Store = true, func(from cexpr.Value) error { vs.named[name] = from; return nil }
		return v, nil
	case relative:
		n = len(vs.history) - n
	}
	if n < 1 || n > len(vs.history) {
		return cexpr.Value{}, fmt.Errorf("$%s is not in the history, which has %d values", name, len(vs.history))
	}
	return vs.history[n-1], nil
}
