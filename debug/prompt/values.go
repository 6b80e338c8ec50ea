package prompt

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"aviion/debug"
	"aviion/debug/internal/expr"
	"aviion/debug/internal/sourcefile"
	"aviion/internal/cexpr"
	"aviion/internal/debuginfo"
	"aviion/internal/input"
)

// typedValue is a C value, as JSON gives it.
type typedValue struct {
	Name, Type, Text string
	Number           *int64 // nil unless it is an integer or a pointer
}

func describeValue(name string, v cexpr.Value, style cexpr.Style) typedValue {
	described := typedValue{Name: name, Type: v.Type.String(), Text: style.Format(v)}
	if n, err := v.Int(); err == nil && v.Kind() <= debuginfo.Pointer && v.Kind() != debuginfo.Float {
		described.Number = &n
	}
	return described
}

func (c *call) print() error {
	f, err := c.format()
	if err != nil {
		return err
	}
	of, err := c.qualifiers()
	if c.rest == "" && c.inC() {
		c.rest = "$"
	}
	switch {
	case err != nil, c.rest == "", of.Space != debug.AnySpace, f.letter == 'i', f.letter == 's' && !c.inC():
		return c.usageError()
	case !c.inC():
		return c.printNumber(f, of)
	case mayAssign(c.rest):
		return c.editing(func() error { return c.printValue(f, of.PID) })
	default:
		return c.printValue(f, of.PID)
	}
}

func (c *call) printValue(f format, pid int) error {
	v, err := c.d.FrameFor(pid).Value(c.rest)
	if err != nil {
		return err
	}
	return c.showValue("", v, f.letter)
}

// showValue prints a value after a heading, and adds it to the history.
func (c *call) showValue(heading string, v cexpr.Value, letter byte) (err error) {
	if v.Err == nil && v.Extent() <= cexpr.MaxSize && !v.Type.Underlying().Incomplete() {
		v, err = v.Load()
	}
	if err != nil {
		return err
	}
	style := c.style
	style.Letter, style.Typed = letter, true
	described := describeValue(fmt.Sprint("$", c.d.Remember(v)), v, style)
	c.value = described
	c.linef("%s%s = %s", heading, described.Name, described.Text)
	return nil
}

func (c *call) printNumber(f format, of debug.Place) error {
	text := c.rest
	v, rest, err := c.d.Evaluate(text, of.PID)
	// A symbol may have an @ in its name, so this is tried second.
	if first, count, repeated := strings.Cut(text, "@"); repeated && (err != nil || rest != "") && strings.HasPrefix(first, "*") {
		return c.printArray(f, of, first, count)
	}
	c.rest = rest
	if err != nil {
		return err
	} else if err := c.done(); err != nil {
		return err
	}
	value := uint64(v.Number)
	c.value, f.size = v.Number, 8
	if v.Number >= math.MinInt32 && v.Number <= math.MaxUint32 {
		value, f.size = uint64(uint32(value)), 4
	}
	of.Address, of.Named = uint32(value), v.Named
	if f.letter != 0 {
		c.linef("%s", c.formatted(f, value))
	} else if symbol := c.d.Describe(of); symbol != "" && f.size == 4 {
		c.linef("%d = %#x <%s>", v.Number, value, symbol)
	} else {
		c.linef("%d = %#x", v.Number, value)
	}
	return nil
}

// printArray is *ADDRESS@COUNT in assembly language.
func (c *call) printArray(f format, of debug.Place, first, count string) error {
	address, _ := expr.Target(first)
	start, _, err := c.d.Evaluate(address, of.PID)
	if err != nil {
		return err
	}
	c.rest = count
	n, err := c.count()
	if err != nil {
		return err
	}
	v, err := c.d.FrameFor(of.PID).Value(fmt.Sprintf("%s%#x@%d", strings.TrimSuffix(first, address), uint32(start.Number), n))
	if err == nil {
		v, err = v.Load()
	}
	if err == nil {
		described := describeValue("", v, cexpr.Style{Letter: f.letter, Elements: c.style.Elements})
		c.value = described
		c.linef("%s", described.Text)
	}
	return err
}

// typedArgument consumes an expression in either language, and any comma before it.
func (c *call) typedArgument() (v cexpr.Value, err error) {
	frame := c.d.SelectedFrame()
	c.rest = strings.TrimSpace(strings.TrimPrefix(c.rest, ","))
	if c.inC() || strings.HasPrefix(c.rest, `"`) {
		v, c.rest, err = frame.Evaluate(c.rest)
		return v, err
	}
	n, rest, err := c.d.Evaluate(c.rest, 0)
	c.rest = rest
	t := choose(n.Number < math.MinInt32 || n.Number > math.MaxUint32, cexpr.LongLong(), choose(n.Number < 0, cexpr.Int(), cexpr.Unsigned()))
	return cexpr.Number(t, n.Number).In(frame.Memory()), err
}

func (c *call) whatis(expand bool) error {
	if c.rest == "" {
		return c.usageError()
	}
	t, named, err := c.d.SelectedFrame().TypeOf(c.rest)
	if err != nil {
		return err
	} else if named && t.Kind == debuginfo.Alias {
		t = t.Elem
	}
	text := t.String()
	if expand {
		text = cexpr.Expand(t)
	}
	c.value = text
	c.linef("type = %s", text)
	return nil
}

func (c *call) printf() error {
	if !strings.HasPrefix(c.rest, `"`) {
		return c.usageError()
	}
	format, rest, err := cexpr.Unquote(c.rest)
	c.rest = strings.TrimSpace(rest)
	var args []cexpr.Value
	for err == nil && strings.HasPrefix(c.rest, ",") {
		var v cexpr.Value
		v, err = c.typedArgument()
		args = append(args, v)
	}
	if err != nil {
		return err
	} else if err := c.done(); err != nil {
		return err
	}
	text, err := cexpr.Sprintf(string(format), args)
	c.writeSafely(text)
	return err
}

func (c *call) echo() error {
	quoted := c.rest
	if !strings.HasPrefix(quoted, `"`) {
		quoted = `"` + strings.ReplaceAll(quoted, `"`, `\"`) + `"`
	}
	text, _, err := cexpr.Unquote(quoted)
	c.writeSafely(string(text))
	return err
}

// writeSafely writes text that may come from the guest. It keeps the line breaks.
func (c *call) writeSafely(text string) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = sourcefile.ExpandTabs(line)
	}
	text = strings.Join(lines, "\n")
	c.value = text
	c.text.WriteString(text)
}

func (c *call) showVariables(all []debug.Variable, ifNone string) {
	c.value = c.listVariables(all, "")
	if len(all) == 0 {
		c.linef("%s", ifNone)
	}
}

func (c *call) listVariables(all []debug.Variable, indent string) (described []typedValue) {
	for _, v := range all {
		value := describeValue(v.Name, v.Value, c.style)
		described = append(described, value)
		c.linef("%s%s = %s", indent, v.Name, value.Text)
	}
	return described
}

// display is an expression that is shown at each stop.
type display struct {
	ID                 int
	Format, Expression string
	Language           debug.Language
}

func (c *call) display() error {
	if c.rest == "" {
		c.showDisplays()
		return nil
	}
	item := display{ID: c.lastDisplay + 1, Language: c.d.Language()}
	if strings.HasPrefix(c.rest, "/") {
		item.Format = c.word()
	}
	item.Expression = c.rest
	text, err := c.render(item)
	if err == nil {
		c.lastDisplay, c.displays, c.value = item.ID, append(c.displays, item), item
		c.text.WriteString(text)
	}
	return err
}

// render returns a display's text. One with a unit, or for strings or instructions, examines memory.
func (c *call) render(item display) (string, error) {
	defer func(l debug.Language, line, next string) {
		c.d.SetLanguage(l)
		c.repeatLine, c.nextAddress = line, next
	}(c.d.Language(), c.repeatLine, c.nextAddress)
	c.d.SetLanguage(item.Language)
	inner, shown := c.newCall(c.ctx), input.Printable(item.Expression)
	inner.command, inner.rest = c.command, strings.TrimSpace(item.Format+" "+item.Expression)
	if strings.ContainsAny(item.Format, "isbhwg") {
		err := inner.examine()
		return fmt.Sprintf("%d: x%s %s\n%s", item.ID, item.Format, shown, &inner.text), err
	}
	f, err := inner.format()
	if err == nil && item.Language == debug.Assembly {
		err = inner.printNumber(f, debug.Place{})
	} else if err == nil {
		var v cexpr.Value
		v, err = c.d.SelectedFrame().Value(inner.rest)
		if err == nil {
			inner.linef("%s", cexpr.Style{Letter: f.letter, Elements: c.style.Elements, Pretty: c.style.Pretty, Typed: true}.Format(v))
		}
	}
	return fmt.Sprintf("%d: %s = %s", item.ID, strings.TrimSpace(item.Format+" "+shown), &inner.text), err
}

// showDisplays leaves out those that mean nothing here, such as another function's variables.
func (c *call) showDisplays() {
	for _, item := range c.displays {
		if text, err := c.render(item); err == nil {
			c.text.WriteString(text)
		}
	}
}

func (c *call) undisplay() error {
	if c.rest == "" {
		c.displays = nil
	}
	for c.rest != "" {
		id, err := c.pointNumber()
		if err != nil {
			return err
		}
		i := slices.IndexFunc(c.displays, func(item display) bool { return item.ID == id })
		if i < 0 {
			return fmt.Errorf("there is no display %d", id)
		}
		c.displays = slices.Delete(c.displays, i, i+1)
	}
	return nil
}

func (c *call) listDisplays() error {
	rows := []string{row("N", "Expression")}
	for _, item := range c.displays {
		rows = append(rows, row(item.ID, input.Printable(strings.TrimSpace(item.Format+" "+item.Expression))))
	}
	c.value = c.displays
	c.table(choose(len(rows) > 1, rows, []string{"There is no display."}))
	return c.done()
}
