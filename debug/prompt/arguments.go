package prompt

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"aviion/debug"
	"aviion/debug/internal/expr"
	"aviion/internal/input"
)

func (c *call) usageError() error { return fmt.Errorf("usage: %s", c.command.usage()) }

// done returns an error if any arguments are left.
func (c *call) done() error {
	if c.rest != "" {
		return fmt.Errorf("%.40q is not understood; %w", c.rest, c.usageError())
	}
	return nil
}

// word takes the next argument.
func (c *call) word() string {
	word, rest := c.rest, ""
	if end := strings.IndexAny(c.rest, " \t"); end >= 0 {
		word, rest = c.rest[:end], c.rest[end:]
	}
	c.rest = strings.TrimSpace(rest)
	return word
}

// lastWord consumes the last argument if it is one of words. It leaves the
// argument alone if it follows an operator, or if it is the only argument and
// is also a symbol.
func (c *call) lastWord(words ...string) string {
	start := strings.LastIndexAny(c.rest, " \t") + 1
	word, before := c.rest[start:], strings.TrimSpace(c.rest[:start])
	if !slices.Contains(words, word) || before != "" && strings.ContainsAny(before[len(before)-1:], "+-*/%&|^!~<>=(") {
		return ""
	}
	if before == "" && c.isSymbol(word) {
		return ""
	}
	c.rest = before
	return word
}

func (c *call) isSymbol(name string) bool {
	_, _, err := c.d.Evaluate(name, 0)
	return err == nil
}

// number consumes an expression and checks its range. It returns fallback if
// there is no argument.
func (c *call) number(fallback, lowest, highest int64) (int64, error) {
	c.rest = strings.TrimSpace(strings.TrimPrefix(c.rest, ","))
	if c.rest == "" {
		return fallback, nil
	}
	v, rest, err := c.d.Evaluate(c.rest, 0)
	c.rest = rest
	if err == nil && (v.Number < lowest || v.Number > highest) {
		err = fmt.Errorf("%d is not from %d to %d", v.Number, lowest, highest)
	}
	return v.Number, err
}

// count consumes the only argument, which is a repeat count.
func (c *call) count() (uint64, error) {
	n, err := c.number(1, 0, math.MaxInt64)
	if err == nil {
		err = c.done()
	}
	return uint64(n), err
}

// qualifiers consumes the words around an address that name its space and
// process.
func (c *call) qualifiers() (p debug.Place, err error) {
	spaces := map[string]debug.Space{
		"user": debug.User, "supervisor": debug.Supervisor, "kernel": debug.Supervisor, "physical": debug.Physical,
		"u": debug.User, "s": debug.Supervisor, "p": debug.Physical, "phys": debug.Physical,
	}
	before := c.rest
	first := c.word()
	if space := spaces[strings.TrimLeft(first, "-")]; space != debug.AnySpace && (first[0] == '-' || len(first) > 1) && !c.isSymbol(strings.TrimLeft(first, "-")) {
		p.Space = space
	} else {
		c.rest = before
	}
	for {
		fields := strings.Fields(c.rest)
		if n := len(fields); n >= 2 && (fields[n-2] == "process" || fields[n-2] == "pid") {
			if pid, err := input.Number(fields[n-1], 31); err == nil && pid != 0 {
				p.PID, c.rest = int(pid), strings.TrimSpace(c.rest[:strings.LastIndex(c.rest, fields[n-2])])
				continue
			}
		}
		word := c.lastWord("user", "supervisor", "kernel", "physical")
		if word == "" {
			return p, nil
		} else if p.Space != debug.AnySpace && p.Space != spaces[word] {
			return p, fmt.Errorf("an address cannot be both %v and %s", p.Space, word)
		}
		p.Space = spaces[word]
	}
}

// target is an address and, if a symbol or a cast gives one, the size of the
// object there.
type target struct {
	debug.Place
	size  uint32
	given bool
}

// address takes an address, if there is one, and its qualifiers.
func (c *call) address() (target, error) {
	of, err := c.qualifiers()
	if err != nil || c.rest == "" {
		return target{Place: of}, err
	}
	return c.addressIn(of)
}

// addressIn takes an address whose qualifiers have been read.
func (c *call) addressIn(of debug.Place) (t target, _ error) {
	t.Place = of
	v, rest, err := c.d.Evaluate(c.rest, t.PID)
	if err == nil && (v.Number < math.MinInt32 || v.Number > math.MaxUint32) {
		err = fmt.Errorf("%#x is not a 32-bit address", v.Number)
	}
	c.rest, t.Address, t.Named, t.size, t.given = rest, uint32(v.Number), v.Named, v.Size, true
	if t.Space == debug.AnySpace && v.Space != debug.AnySpace {
		t.Space, t.PID = v.Space, v.PID
	}
	return t, err
}

// location is like address, but also accepts gdb's * before the address.
func (c *call) location() (t target, err error) {
	size, words := 0, ""
	if star := strings.Index(c.rest, "*"); star == 0 || star > 0 && c.isQualifier(c.rest[:star]) {
		words = c.rest[:star]
		c.rest, size = expr.Target(c.rest[star:])
	}
	c.rest = words + strings.TrimSpace(c.rest)
	t, err = c.address()
	if size != 0 {
		t.size = uint32(size)
	}
	return t, err
}

func (c *call) isQualifier(text string) bool {
	other := call{d: c.d, rest: strings.TrimSpace(text)}
	p, _ := other.qualifiers()
	return other.rest == "" && p.Space != debug.AnySpace
}

// subject consumes the only argument, an address. If there is none it returns
// the debugger's Subject.
func (c *call) subject() (debug.Place, error) {
	t, err := c.address()
	if err == nil {
		err = c.done()
	}
	if err == nil && !t.given {
		if t.Place != (debug.Place{}) {
			return t.Place, c.usageError()
		}
		t.Place = c.d.Subject()
	}
	return t.Place, err
}

// process consumes the only argument, "N" or "process N". It returns 0 if there
// is none.
func (c *call) process() (int, error) {
	c.rest = strings.TrimSpace(strings.TrimPrefix(c.rest, "process"))
	pid, err := c.number(0, 1, math.MaxInt32)
	if err == nil {
		err = c.done()
	}
	return int(pid), err
}

// path takes the rest of the line as the name of a file.
func (c *call) path() (string, error) {
	path := c.rest
	if n := len(path); n >= 2 && path[0] == path[n-1] && (path[0] == '"' || path[0] == '\'') {
		path = path[1 : n-1]
	}
	if path == "" {
		return "", c.usageError()
	}
	return path, nil
}
