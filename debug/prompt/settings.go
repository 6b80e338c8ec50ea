package prompt

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/cexpr"
	"aviion/internal/input"
)

// settings are the session's own. The language and the history's budget are the Debugger's.
type settings struct {
	languageChosen bool
	pending        string // on, off, or "" for auto
	style          cexpr.Style
	listSize       int // 0 for the default
}

// ChooseLanguage is for the start of an interactive session. Unless the user has set a
// language, it sets C if there is debug information. It returns what to tell the user.
func (s *Session) ChooseLanguage() string {
	c := &call{Session: s, d: s.Debugger}
	if !s.languageChosen && !c.inC() && c.d.HasDebugInfo() {
		c.d.SetLanguage(debug.C)
		c.paragraph("There is debug information, so the language is c: names, step, next and frame mean what they do in gdb. " +
			"To work by address, type set language asm.")
	}
	c.showWarnings()
	return c.text.String()
}

func settingWords(_ *Session, before []string) []string {
	if len(before) == 0 {
		return []string{"language", "history", "breakpoint", "print", "listsize", "var"}
	}
	return map[string][]string{"language": {"asm", "c", "auto"}, "breakpoint": {"pending"}, "print": {"pretty", "elements"}}[before[0]]
}

func (c *call) set() error {
	before := c.rest
	word := c.word()
	switch isSetting := !strings.Contains(before, "="); {
	case word == "history":
		size, err := input.ParseSize(strings.TrimSpace(strings.TrimPrefix(c.rest, "=")))
		if err != nil || size < debug.MinHistory || size > 1<<40 {
			return fmt.Errorf("the history's budget is a size such as 256M, and at least %v", input.Size(debug.MinHistory))
		}
		c.d.SetHistory(int(size))
		return nil
	case word == "var" || word == "variable":
	case isSetting && len(word) >= len("lang") && strings.HasPrefix("language", word):
		return c.setLanguage()
	case isSetting && slices.Contains([]string{"breakpoint", "print", "listsize"}, word):
		return c.setOption(word)
	case isSetting && slices.Contains([]string{"pagination", "confirm", "width", "height", "verbose"}, word):
		return nil // gdb's scripts start with these, and there is nothing here for them to turn off
	default:
		c.rest = before
	}
	if !c.inC() {
		return c.editing(c.setInAssembly)
	} else if !mayAssign(c.rest) {
		return c.usageError()
	}
	return c.editing(func() error {
		of, err := c.qualifiers()
		if err == nil {
			_, err = c.d.FrameFor(of.PID).Value(c.rest)
		}
		return err
	})
}

func mayAssign(text string) bool {
	return strings.Contains(text, "=") || strings.Contains(text, "++") || strings.Contains(text, "--")
}

// editing runs a command that may change the machine, and says if that discards any history.
func (c *call) editing(run func() error) error {
	before := c.d.History().Frontier
	err := run()
	if lost := before - c.d.History().Frontier; lost > 0 {
		c.paragraph(fmt.Sprintf("The %s that followed are forgotten. What they wrote to the host's files stays written.", words.Count(int(lost), "step")))
	}
	return err
}

func (c *call) setLanguage() error {
	switch c.rest {
	case "c":
		c.d.SetLanguage(debug.C)
	case "asm":
		c.d.SetLanguage(debug.Assembly)
	case "auto":
		c.d.SetLanguage(choose(c.d.HasDebugInfo(), debug.C, debug.Assembly))
	default:
		return errors.New("the language is c, asm, or auto for c if there is debug information")
	}
	c.languageChosen = true
	return nil
}

func (c *call) setOption(group string) error {
	name := group
	if group != "listsize" {
		name += " " + c.word()
	}
	if c.rest == "unlimited" {
		c.rest = "0"
	}
	switch {
	case name == "breakpoint pending" && slices.Contains([]string{"on", "off", "auto"}, c.rest):
		c.pending = strings.TrimPrefix(c.rest, "auto")
	case name == "print pretty" && slices.Contains([]string{"on", "off", ""}, c.rest):
		c.style.Pretty = c.rest != "off"
	case name == "print elements" && c.rest != "", name == "listsize" && c.rest != "":
		n, err := c.count()
		if err != nil {
			return err
		}
		*choose(name == "listsize", &c.listSize, &c.style.Elements) = int(choose(n == 0, math.MaxInt32/2, min(n, math.MaxInt32/2)))
	default:
		return errors.New("the settings are breakpoint pending on|off|auto, print pretty on|off, print elements N and listsize N")
	}
	return nil
}

func (c *call) show() error {
	switch word := c.word(); {
	case word != "" && strings.HasPrefix("language", word):
		c.value = c.d.Language()
		c.linef("The language is %v.", c.d.Language())
	case word != "" && strings.HasPrefix("convenience", word):
		c.showVariables(c.d.Variables(), "No convenience variable has been set.")
	default:
		return c.usageError()
	}
	return c.done()
}

func (c *call) setInAssembly() error {
	left, right, found := strings.Cut(c.rest, "=")
	left, c.rest = strings.TrimSpace(left), strings.TrimSpace(right)
	if !found || left == "" || c.rest == "" {
		return c.usageError()
	}
	isVariable := c.isVariable(left)
	value, err := c.number(0, choose[int64](isVariable, math.MinInt64, math.MinInt32), choose[int64](isVariable, math.MaxInt64, math.MaxUint32))
	if err != nil {
		return err
	} else if err := c.done(); err != nil {
		return err
	} else if isVariable {
		c.d.SetVariable(left[1:], cexpr.Number(cexpr.LongLong(), value))
		return nil
	}
	return c.assign(left, value)
}

// isVariable reports whether the left side of an assignment is a convenience variable. In
// assembly language $add is also a number, and it stays one if there is memory at that address.
func (c *call) isVariable(left string) bool {
	if !regexp.MustCompile(`^\$[A-Za-z_]\w*$`).MatchString(left) || regexp.MustCompile(`^\$[rR]\d+$`).MatchString(left) {
		return false
	} else if _, isRegister := c.d.Register(strings.ToLower(left[1:])); isRegister {
		return false
	}
	address, err := input.Number(left, 32)
	if err == nil {
		_, err = c.d.Read(debug.Place{Address: uint32(address)}, 1)
	}
	return err != nil || slices.ContainsFunc(c.d.Variables(), func(v debug.Variable) bool { return v.Name == left })
}

func (c *call) assign(left string, value int64) error {
	name := strings.ToLower(strings.TrimPrefix(left, "$"))
	v, _, err := c.d.Evaluate(left, 0)
	if _, isRegister := c.d.Register(name); isRegister && !v.Named || err != nil && left[0] == '$' {
		return c.d.SetRegister(name, uint32(value))
	}
	c.rest = left
	t, err := c.location()
	if err != nil {
		return err
	} else if !t.given || c.rest != "" {
		return c.usageError()
	}
	data := make([]byte, choose(t.size == 1 || t.size == 2, t.size, 4))
	if bits := 8 * len(data); value >= 1<<bits || value < -1<<(bits-1) {
		return fmt.Errorf("%d does not fit in the %s at %v", value, words.Count(len(data), "byte"), addr.Logical(t.Address))
	}
	for i := range data {
		data[i] = byte(value >> (8 * (len(data) - 1 - i)))
	}
	return c.d.Write(t.Place, data)
}
