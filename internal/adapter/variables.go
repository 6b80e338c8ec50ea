package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-dap"

	"aviion/debug"
	"aviion/internal/cexpr"
	"aviion/internal/debuginfo"
)

const (
	// maxElements bounds the elements of an array that one response has.
	maxElements = 10000
	// maxSummary bounds the text that stands for a structure or an array.
	maxSummary = 120
)

// item is a row of the client's tree of variables: a C value, or else some text.
type item struct {
	name  string
	value *cexpr.Value
	// expression evaluates to the value, in the frame.
	expression string
	frame      debug.StackFrame
	hex        bool

	text     string
	children container

	// watch is the memory that a data breakpoint on it covers.
	watch struct {
		at     debug.Place
		length uint32
	}
}

// container lists some items. If they are the elements of an array, it lists only count of them from start on.
type container func(start, count int) []item

func valueItem(f debug.StackFrame, name, expression string, v cexpr.Value) item {
	it := item{name: name, value: &v, expression: expression, frame: f}
	if v.InMemory && v.Kind() != debuginfo.Func {
		it.watch.at, it.watch.length = f.PlaceOf(v.Address), v.Extent()
	}
	return it
}

func (s *server) reference(c container) int {
	if c == nil {
		return 0
	}
	// Addresses and registers mean what they did for the frame that the container came from.
	processor := s.d.SelectedProcessor()
	s.containers = append(s.containers, func(start, count int) []item {
		_ = s.d.SelectProcessor(processor) // it exists
		return c(start, count)
	})
	return len(s.containers)
}

func (s *server) scopes(a dap.ScopesArguments) (dap.ResponseMessage, error) {
	f, err := s.selectFrame(a.FrameId)
	if err != nil {
		return nil, err
	}
	var scopes []dap.Scope
	add := func(name, hint string, c container) {
		scopes = append(scopes, dap.Scope{Name: name, PresentationHint: hint, VariablesReference: s.reference(c)})
	}
	if f.HasVariables() {
		add("Locals", "locals", variableList(f, append(f.Arguments(), f.Locals()...)))
		add("Globals", "", variableList(f, f.Statics()))
	}
	add("Registers", "registers", func(int, int) []item { return registerItems(f) })
	add("MMU", "", func(int, int) []item { return s.mmuItems() })
	return &dap.ScopesResponse{Body: dap.ScopesResponseBody{Scopes: scopes}}, nil
}

func variableList(f debug.StackFrame, all []debug.Variable) container {
	return func(int, int) (items []item) {
		for i, v := range all {
			it := valueItem(f, v.Name, v.Name, v.Value)
			// Names must differ, and an inner variable may hide an outer one.
			if slices.ContainsFunc(all[:i], func(other debug.Variable) bool { return other.Name == v.Name }) {
				it.name, it.expression = fmt.Sprintf("%s #%d", v.Name, i), ""
			}
			items = append(items, it)
		}
		return items
	}
}

func registerItems(f debug.StackFrame) (items []item) {
	names := []string{"pc", "psr"}
	for n := 1; n < 32; n++ {
		names = append(names, fmt.Sprint("r", n))
	}
	for _, name := range append(names, strings.Fields("fpsr fpcr epsr sxip snip sfip vbr count")...) {
		v, _ := f.Value("$" + name) // each is a register
		it := valueItem(f, name, "$"+name, v)
		it.hex = name != "count"
		items = append(items, it)
	}
	return items
}

// parts returns the members, the elements or the target of a value, or nil if it has none.
func (it item) parts() container {
	v, f := *it.value, it.frame
	within := func(format string, a ...any) string {
		if it.expression == "" {
			return ""
		}
		return fmt.Sprintf(format, append([]any{operand(it.expression)}, a...)...)
	}
	switch t := v.Type.Underlying(); {
	case v.Err != nil:
	case t.Kind == debuginfo.Array && t.Length > 0:
		return func(start, count int) (items []item) {
			for i := max(start, 0); i < min(start+min(cmp.Or(count, maxElements), maxElements), int(t.Length)); i++ {
				items = append(items, valueItem(f, fmt.Sprintf("[%d]", i), within("%s[%d]", i), v.Element(int64(i))))
			}
			return items
		}
	case len(t.Fields()) > 0:
		return func(int, int) (items []item) {
			for i, field := range t.Fields() {
				member := valueItem(f, field.Name, within("%s.%s", field.Name), v.Field(field))
				if field.Name == "" {
					member.name, member.expression = fmt.Sprintf("(anonymous #%d)", i), it.expression
				}
				items = append(items, member)
			}
			return items
		}
	case t.Kind == debuginfo.Pointer:
		target, err := v.Deref()
		if err != nil || target.Address == 0 || target.Kind() == debuginfo.Func {
			return nil
		}
		pointee := valueItem(f, "*"+it.name, within("*%s"), target)
		if len(target.Type.Underlying().Fields()) > 0 {
			return pointee.parts()
		}
		return func(int, int) []item { return []item{pointee} }
	}
	return nil
}

// operand puts an expression in parentheses, unless a postfix operator can follow it as it is.
func operand(expression string) string {
	if strings.ContainsAny(expression, " *&+-/%<>=!~|^?@") || strings.HasPrefix(expression, "(") && strings.HasSuffix(expression, ")") {
		return "(" + expression + ")"
	}
	return expression
}

func (s *server) describeItem(it item, format *dap.ValueFormat) dap.Variable {
	described := dap.Variable{Name: it.name, Value: it.text, EvaluateName: it.expression}
	if it.watch.length > 0 {
		described.MemoryReference = s.memoryReference(it.watch.at)
	}
	if it.value == nil {
		described.VariablesReference = s.reference(it.children)
		return described
	}
	v, style := *it.value, cexpr.Style{}
	if it.hex {
		style.Letter = 'z'
	} else if format != nil && format.Hex {
		style.Letter = 'x'
	}
	described.Value, described.Type, described.VariablesReference = style.Format(v), v.Type.String(), s.reference(it.parts())
	if described.VariablesReference != 0 && len(described.Value) > maxSummary {
		described.Value = strings.ToValidUTF8(described.Value[:maxSummary], "") + "..."
	}
	if v.Kind() == debuginfo.Array {
		described.IndexedVariables = int(v.Type.Underlying().Length)
	} else if address, err := v.Int(); err == nil && (v.Kind() == debuginfo.Pointer || it.hex) {
		described.MemoryReference = s.memoryReference(it.frame.PlaceOf(uint32(address)))
	}
	return described
}

func (s *server) container(reference int) (container, error) {
	if reference < 1 || reference > len(s.containers) {
		return nil, errors.New("that variable is out of date")
	}
	return s.containers[reference-1], nil
}

func (s *server) variables(a dap.VariablesArguments) (dap.ResponseMessage, error) {
	list, err := s.container(a.VariablesReference)
	if err != nil {
		return nil, err
	}
	all := []dap.Variable{}
	for _, it := range list(a.Start, a.Count) {
		if isElement := strings.HasPrefix(it.name, "["); a.Filter == "" || isElement == (a.Filter == "indexed") {
			all = append(all, s.describeItem(it, a.Format))
		}
	}
	return &dap.VariablesResponse{Body: dap.VariablesResponseBody{Variables: all}}, nil
}

// itemNamed finds an item in a container. With no container, the name is an expression in a frame.
func (s *server) itemNamed(reference int, name string, frameID int) (item, error) {
	if reference == 0 {
		f, err := s.selectFrame(frameID)
		if err != nil {
			return item{}, err
		}
		v, err := f.Value(name)
		if err != nil {
			return item{}, err
		}
		return valueItem(f, name, name, v), nil
	}
	list, err := s.container(reference)
	if err != nil {
		return item{}, err
	}
	var index int
	_, _ = fmt.Sscanf(name, "[%d]", &index) // only an element's name has one
	for _, it := range list(index, 1) {
		if it.name == name {
			return it, nil
		}
	}
	return item{}, fmt.Errorf("there is no variable %.60q", name)
}

func (s *server) setVariable(a dap.SetVariableArguments) (dap.ResponseMessage, error) {
	it, err := s.itemNamed(a.VariablesReference, a.Name, 0)
	if err != nil {
		return nil, err
	} else if it.value == nil {
		return nil, errors.New("that cannot be changed")
	}
	v, err := it.frame.Value(a.Value)
	if err == nil {
		*it.value, err = it.value.Assign(v)
	}
	if err != nil {
		return nil, err
	}
	described := s.describeItem(it, a.Format)
	if !it.hex && it.watch.length > 0 {
		return &dap.SetVariableResponse{Body: dap.SetVariableResponseBody{Value: described.Value, Type: described.Type, VariablesReference: described.VariablesReference}}, nil
	}
	// A register has changed, and the frames that the client has are copies of the old ones.
	s.invalidate()
	return &dap.SetVariableResponse{Body: dap.SetVariableResponseBody{Value: described.Value, Type: described.Type}}, nil
}

// invalidate has the client read everything again, after a change that did not move the machine.
func (s *server) invalidate() {
	if s.client.SupportsInvalidatedEvent {
		s.notify("invalidated", &dap.InvalidatedEvent{})
	}
}
