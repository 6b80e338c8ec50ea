package prompt

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/cexpr"
	"aviion/internal/debuginfo"
	"aviion/internal/output"
	"aviion/machine"
)

// maxMatches is how many matches find lists, unless it is given another number.
const maxMatches = 1000

// findOptions consumes /SIZE and /COUNT.
func (c *call) findOptions() (size uint32, limit int, _ error) {
	limit = maxMatches
	for strings.HasPrefix(c.rest, "/") {
		for option := range strings.SplitSeq(c.word()[1:], "/") {
			digits := strings.Trim(option, "bhwg")
			if unit := strings.Trim(option, "0123456789"); len(unit) == 1 && strings.Contains("bhwg", unit) {
				size = 1 << strings.Index("bhwg", unit)
			}
			if n, err := strconv.Atoi(digits); err == nil && n > 0 {
				limit = n
			} else if digits != "" {
				return 0, 0, c.usageError()
			}
		}
	}
	return size, limit, nil
}

// findPattern returns the bytes of each value in turn. A string has no NUL at its end.
func (c *call) findPattern(size uint32) (pattern []byte, _ error) {
	for strings.HasPrefix(c.rest, ",") {
		v, err := c.typedArgument()
		if err != nil {
			return nil, err
		}
		data, err := v.Bytes()
		if v.Kind() == debuginfo.Array && !v.InMemory {
			data = bytes.TrimSuffix(data, []byte{0})
		} else if size != 0 || v.Kind() == debuginfo.Func {
			var n int64
			n, err = v.Int()
			data = cexpr.Number(cexpr.LongLong(), n).Data[8-cmp.Or(size, 4):]
		}
		if err != nil {
			return nil, err
		}
		pattern = append(pattern, data...)
	}
	if len(pattern) == 0 {
		return nil, c.usageError()
	}
	return pattern, c.done()
}

func (c *call) find() error {
	size, limit, err := c.findOptions()
	if err != nil {
		return err
	}
	t, err := c.address()
	if err != nil || !t.given {
		return cmp.Or(err, c.usageError())
	}
	relative := strings.HasPrefix(strings.TrimLeft(c.rest, ", "), "+")
	length, err := c.number(0, 0, 1<<32)
	if err != nil {
		return err
	} else if !relative {
		length += 1 - int64(t.Address)
	}
	pattern, err := c.findPattern(size)
	if err != nil {
		return err
	} else if length <= 0 || int64(t.Address)+length > 1<<32 {
		return errors.New("the range is empty, or passes the end of the address space")
	}
	matches, unreadable := c.search(c.d.Resolve(t.Place), length, pattern, limit)
	for _, at := range matches {
		c.linef("%s", c.d.Label(at))
		c.d.SetVariable("_", cexpr.Number(debuginfo.PointerTo(cexpr.Void()), int64(at.Address)))
	}
	c.d.SetVariable("numfound", cexpr.Number(cexpr.Int(), int64(len(matches))))
	c.value = matches
	c.linef("%s%s%s", choose(len(matches) == 0, "Pattern not found.", words.Count(len(matches), "pattern")+" found."),
		choose(len(matches) == maxMatches, " There may be more.", ""),
		choose(unreadable == 0, "", fmt.Sprintf(" %s could not be read.", words.Count(unreadable, "page"))))
	if c.ctx.Err() != nil {
		return errors.New("interrupted")
	}
	return nil
}

// search passes over the pages that cannot be read, and counts them.
func (c *call) search(at debug.Place, length int64, pattern []byte, limit int) (matches []debug.Place, unreadable int) {
	var window []byte // ends just before at
	for length > 0 && len(matches) < limit && c.ctx.Err() == nil {
		n := uint32(min(length, int64(addr.PageSize-at.Address%addr.PageSize)))
		page, err := c.d.Read(at, n)
		window = append(window[max(len(window)-len(pattern)+1, 0):], page...)
		at.Address, length = at.Address+n, length-int64(n)
		if err != nil {
			window, unreadable = nil, unreadable+1
		}
		for rest := window; len(matches) < limit && bytes.Contains(rest, pattern); rest = rest[1:] {
			rest = rest[bytes.Index(rest, pattern):]
			match := at
			match.Address -= uint32(len(rest))
			matches = append(matches, match)
		}
	}
	return matches, unreadable
}

func (c *call) dump() error {
	kind := c.word()
	if kind == "binary" {
		kind = c.word()
	}
	path := c.word()
	if kind != "memory" && kind != "value" || c.rest == "" {
		return c.usageError()
	}
	w := c.writer().Protecting(c.Snapshots...)
	if err := w.Check(output.Target{Path: path}); err != nil {
		return err
	}
	data, err := choose(kind == "memory", c.memoryBytes, c.valueBytes)()
	if err == nil {
		err = w.WriteFile(path, data, 0o666)
	}
	if err == nil {
		c.linef("Wrote %s to %s.", words.Count(len(data), "byte"), path)
	}
	return err
}

func (c *call) valueBytes() ([]byte, error) {
	v, err := c.typedArgument()
	if err := cmp.Or(err, c.done()); err != nil {
		return nil, err
	}
	return v.Bytes()
}

// memoryBytes reads from START up to END. As in gdb, START has no spaces in it.
func (c *call) memoryBytes() (data []byte, _ error) {
	of, err := c.qualifiers()
	if err != nil {
		return nil, err
	}
	first := strings.TrimSuffix(c.word(), ",")
	last := c.rest
	c.rest = first
	t, err := c.addressIn(of)
	if err := cmp.Or(err, c.done()); err != nil {
		return nil, err
	}
	c.rest = last
	end, err := c.number(0, 0, math.MaxUint32+1)
	if err := cmp.Or(err, c.done()); err != nil {
		return nil, err
	}
	length := end - int64(t.Address)
	if length <= 0 || length > machine.MaxMemory {
		return nil, fmt.Errorf("END must be above START, by at most %dM", machine.MaxMemory>>20)
	}
	for at := c.d.Resolve(t.Place); int64(len(data)) < length; at.Address += addr.PageSize {
		part, err := c.d.Read(at, uint32(min(length-int64(len(data)), addr.PageSize)))
		if err != nil {
			return nil, err
		}
		data = append(data, part...)
	}
	return data, nil
}
