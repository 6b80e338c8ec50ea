package asm

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"aviion/internal/input"
	"aviion/internal/link"
)

// Limits on what macros, repeats and included files may add to one source.
const (
	maxNesting            = 100
	maxExpandedStatements = 2_000_000
	maxExpandedBytes      = 32 << 20
	maxParameters         = 100
)

type parameter struct {
	name, fallback     string
	required, variadic bool
}

type macro struct {
	name       string
	parameters []parameter
	body       []statement
}

// recording is a body that is being read, up to its .endm or .endr.
type recording struct {
	place  link.Place
	end    string
	open   int // the depth of nested bodies
	body   []statement
	finish func(body []statement) error
}

type expander struct {
	macros     map[string]*macro
	recording  *recording
	conditions []condition
	calls      int  // so far; \@ counts them
	exiting    bool // .exitm has been executed

	nesting, statementsSpent, bytesSpent int
}

// spend charges work that the source's length does not bound, such as macro
// expansion, against the limits.
func (x *expander) spend(statements, bytes int) error {
	x.statementsSpent += statements
	if x.statementsSpent > maxExpandedStatements {
		return limitError{"the source expands to more statements", fmt.Sprint(maxExpandedStatements)}
	}
	x.bytesSpent += bytes
	if x.bytesSpent > maxExpandedBytes {
		return limitError{"the source expands to more", input.Size(maxExpandedBytes).String()}
	}
	return nil
}

func (x *expander) nest(do func() error) error {
	if x.nesting == maxNesting {
		return limitError{"macros, repeats and included files are nested more deeply", fmt.Sprint(maxNesting)}
	}
	x.nesting++
	defer func() { x.nesting-- }()
	return do()
}

func (a *assembler) beginBody(end string, finish func([]statement) error) {
	a.recording = &recording{place: a.place, end: end, finish: finish}
}

// discard finishes a body whose first line was wrong.
func discard([]statement) error { return nil }

func (a *assembler) record(s statement, labels []string, name string) error {
	r := a.recording
	switch strings.TrimPrefix(name, ".") {
	case "macro", "rept", "irp", "irpc":
		r.open++
	case "endm", "endr":
		r.open--
		if r.open >= 0 {
			break
		}
		a.recording = nil
		if !strings.HasSuffix(name, r.end) {
			return fmt.Errorf("expected .%s for line %d, not %s", r.end, r.place.Line, name)
		}
		for _, label := range labels {
			r.body = append(r.body, statement{s.place, label + ":"})
		}
		err := r.finish(r.body)
		a.place = r.place
		return err
	}
	r.body = append(r.body, s)
	return nil
}

func (a *assembler) finishBlocks() {
	if r := a.recording; r != nil {
		a.errs.Add(r.place, fmt.Errorf("the .%s for this line is missing", r.end))
	}
	if n := len(a.conditions); n > 0 && !a.stopped {
		a.errs.Add(a.conditions[n-1].place, errors.New("the .endif for this line is missing"))
	}
}

func (a *assembler) beginMacro(operands string) error {
	a.beginBody("endm", discard)
	name, rest := cutName(operands)
	if !isName(name) {
		return errors.New("expected the macro's name")
	}
	m := &macro{name: strings.ToLower(name)}
	if a.macros[m.name] != nil {
		return fmt.Errorf("the macro %s is already defined", name)
	}
	for _, text := range arguments(strings.TrimPrefix(rest, ",")) {
		text, fallback, _ := strings.Cut(text, "=")
		name, kind, _ := strings.Cut(text, ":")
		kind = strings.ToLower(trim(kind))
		name = trim(name)
		if name == "" || span(name, isWordByte) < len(name) {
			return fmt.Errorf("expected a parameter's name, not %.20q", text)
		} else if len(m.parameters) == maxParameters {
			return limitError{"the macro has more parameters", fmt.Sprint(maxParameters)}
		}
		m.parameters = append(m.parameters, parameter{name, unquoted(trim(fallback)), kind == "req", kind == "vararg"})
	}
	a.recording.finish = func(body []statement) error {
		m.body, a.macros[m.name] = body, m
		return nil
	}
	return nil
}

// arguments splits text at commas, and at spaces that are not beside an
// operator.
func arguments(text string) (list []string) {
	for _, part := range split(trim(text)) {
		start := 0
		for i, depth := range outside(part) {
			if depth == 0 && i > 0 && isSpace(part[i]) && !isSpace(part[i-1]) {
				next := trim(part[i:])
				ends := isNameByte(part[i-1]) || strings.Contains(`)"'`, part[i-1:i])
				begins := isNameByte(next[0]) || strings.Contains(`"'\`, next[:1]) || next[0] == '%' && len(next) > 1 && isWordByte(next[1])
				if ends && begins {
					list, start = append(list, trim(part[start:i])), i
				}
			}
		}
		list = append(list, trim(part[start:]))
	}
	return list
}

// unquoted drops the quotes that keep an argument together.
func unquoted(text string) string {
	if len(text) >= 2 && text[0] == '"' && quoted(text) == len(text) {
		return text[1 : len(text)-1]
	}
	return text
}

func (m *macro) bind(operands string) (map[string]string, error) {
	values := map[string]string{}
	given, position := arguments(operands), 0
	for i, text := range given {
		name, rest := cutName(text)
		if value, ok := strings.CutPrefix(rest, "="); ok && slices.ContainsFunc(m.parameters, func(p parameter) bool { return p.name == name }) {
			values[name] = unquoted(trim(value))
			continue
		}
		if position == len(m.parameters) {
			return nil, fmt.Errorf("too many arguments: the macro %s takes %d", m.name, len(m.parameters))
		}
		p := m.parameters[position]
		position++
		if p.variadic {
			values[p.name] = strings.Join(given[i:], ",")
			break
		}
		values[p.name] = unquoted(text)
	}
	for _, p := range m.parameters {
		values[p.name] = cmp.Or(values[p.name], p.fallback)
		if p.required && values[p.name] == "" {
			return nil, fmt.Errorf("the macro %s needs its argument %s", m.name, p.name)
		}
	}
	return values, nil
}

func (a *assembler) call(m *macro, operands string) error {
	values, err := m.bind(operands)
	if err = cmp.Or(err, a.spend(len(m.parameters)/4, 0)); err != nil {
		return err
	}
	values["@"] = strconv.Itoa(a.calls)
	a.calls++
	caller, conditions := a.caller, len(a.conditions)
	a.caller = a.userLine()
	err = a.expand(m.body, values)
	a.caller = caller
	if a.exiting {
		a.exiting, a.conditions = false, a.conditions[:min(conditions, len(a.conditions))]
	}
	return err
}

func (a *assembler) exitMacro(string) error {
	a.exiting = a.caller.Line != 0
	if !a.exiting {
		return errors.New(".exitm is not in a macro")
	}
	return nil
}

func (a *assembler) expand(body []statement, values map[string]string) error {
	return cmp.Or(a.spend(1-min(1, len(body)), 0), a.nest(func() error {
		for _, s := range body {
			if a.stopped || a.exiting {
				break
			}
			text, err := substitute(s.text, values)
			if err = cmp.Or(err, a.spend(1, max(len(text), len(s.text)))); err != nil {
				return err
			}
			a.execute(statement{s.place, text})
		}
		return nil
	}))
}

// substitute replaces each \name that has a value, and the \() that separates
// it from what follows.
func substitute(text string, values map[string]string) (string, error) {
	if values == nil || !strings.Contains(text, `\`) {
		return text, nil
	}
	var result strings.Builder
	for {
		before, after, found := strings.Cut(text, `\`)
		result.WriteString(before)
		if result.Len() > input.MaxLine {
			return "", limitError{"the line expands to more", input.Size(input.MaxLine).String()}
		} else if !found {
			return result.String(), nil
		}
		name := after[:span(after, isWordByte)]
		if name == "" {
			name = after[:min(1, len(after))]
		}
		value, known := values[name]
		text = after[len(name):]
		if known {
			text = strings.TrimPrefix(text, `\()`)
		} else {
			value = `\` + name
		}
		result.WriteString(value)
	}
}

func (a *assembler) beginRepeat(operand string) error {
	count, err := a.bounded("count", operand, math.MaxUint32)
	a.beginBody("endr", func(body []statement) error {
		// Most repeats that would exceed a limit can be refused before they start.
		statements, bytes := count*int64(max(1, len(body))), int64(0)
		for _, s := range body {
			bytes = min(bytes+count*int64(len(s.text)), math.MaxInt32)
		}
		if statements > maxExpandedStatements || bytes > maxExpandedBytes {
			return a.spend(int(statements), int(bytes))
		}
		for i := int64(0); i < count && !a.stopped && !a.exiting; i++ {
			if err := a.expand(body, nil); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

// beginEach implements .irp, or .irpc if characters is set.
func (a *assembler) beginEach(operands string, characters bool) error {
	name, rest := cutName(operands)
	rest = trim(strings.TrimPrefix(rest, ","))
	list := arguments(rest)
	if characters {
		list = strings.Split(unquoted(rest), "")
	}
	if len(list) == 0 {
		list = []string{""}
	}
	a.beginBody("endr", func(body []statement) error {
		for _, value := range list {
			if err := a.expand(body, map[string]string{name: unquoted(value)}); err != nil {
				return err
			}
		}
		return nil
	})
	if !isName(name) {
		return errors.New("expected a parameter's name, and then its values")
	}
	return nil
}
