package prompt

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"aviion/debug"
)

const (
	maxExamined = 4096 // units, strings or instructions
	maxString   = 200
)

// format is the /NFU of x and print.
type format struct {
	count  int
	before bool // the count is negative
	letter byte
	size   uint32
}

func (c *call) format() (f format, err error) {
	f.count = 1
	if !strings.HasPrefix(c.rest, "/") {
		return f, nil
	}
	text, before := strings.CutPrefix(c.word()[1:], "-")
	f.before = before
	letters := strings.TrimLeft(text, "0123456789")
	if digits := text[:len(text)-len(letters)]; digits != "" {
		if f.count, err = strconv.Atoi(digits); err != nil || f.count < 1 || f.count > maxExamined {
			return f, fmt.Errorf("the count must be from 1 to %d", maxExamined)
		}
	}
	for _, letter := range []byte(strings.ToLower(letters)) {
		if i := strings.IndexByte("bhwg", letter); i >= 0 {
			f.size = 1 << i
		} else {
			f.letter = letter
			if strings.IndexByte("xduotcafsiz", letter) < 0 {
				return f, fmt.Errorf("%q is neither a format (x, d, u, o, t, c, a, f, s, i) nor a unit (b, h, w, g)", letter)
			}
		}
	}
	return f, nil
}

func (c *call) formatted(f format, value uint64) string {
	spare := 64 - 8*f.size
	switch f.letter {
	case 'd':
		return fmt.Sprint(int64(value<<spare) >> spare)
	case 'u':
		return fmt.Sprint(value)
	case 'o':
		return fmt.Sprintf("%#o", value)
	case 't':
		return fmt.Sprintf("%0*b", int(8*f.size), value)
	case 'c':
		quoted := strconv.QuoteToASCII(string([]byte{byte(value)}))
		return fmt.Sprintf("%d '%s'", byte(value), quoted[1:len(quoted)-1])
	case 'a':
		return c.d.Label(debug.Place{Address: uint32(value), Named: true})
	case 'f':
		return choose(f.size == 8, fmt.Sprint(math.Float64frombits(value)), fmt.Sprint(math.Float32frombits(uint32(value))))
	default:
		return fmt.Sprintf("0x%0*x", int(2*f.size), value)
	}
}

// memory is the value of x.
type memory struct {
	At    debug.Place
	Bytes []byte
}

func (c *call) examine() error {
	formatText, _, _ := strings.Cut(c.rest, " ")
	f, err := c.format()
	if err != nil {
		return err
	}
	c.rest = cmp.Or(c.rest, c.nextAddress)
	t, err := c.address()
	switch {
	case err != nil:
		return err
	case !t.given || c.rest != "":
		return c.usageError()
	case f.before && f.letter == 's':
		return errors.New("strings cannot be shown backwards")
	case f.letter == 'c':
		f.size = 1
	case f.size == 0, f.letter == 'a', f.letter == 'i', f.letter == 'f' && f.size < 4:
		f.size = 4
	}
	at, n := c.d.Resolve(t.Place), uint32(f.count)*f.size
	if f.before {
		at.Address -= n
	}
	switch f.letter {
	case 'i':
		err = c.showCode(c.d.Disassemble(at, f.count))
	case 's':
		n, err = c.showStrings(at, f.count)
	default:
		n, err = c.showUnits(at, f)
	}
	if absence := c.d.Absence(at); err == nil && absence != "" && f.letter != 'i' {
		c.linef("(The page is %s.)", absence)
	}
	// An empty line continues from the next address.
	c.nextAddress = fmt.Sprintf("%#x %s", at.Address+choose(f.before, 0, n), choose(at.PID == 0, at.Space.String(), spaceName(at)))
	c.repeatLine = "x" + choose(strings.HasPrefix(formatText, "/"), formatText, "")
	return err
}

func (c *call) showUnits(at debug.Place, f format) (uint32, error) {
	data, err := c.d.Read(at, uint32(f.count)*f.size)
	c.value = memory{at, data}
	perRow := choose(f.letter == 't' || f.letter == 'a' || f.size == 8, 2, choose(f.size == 4, 4, 8))
	var rows []string
	for i := 0; len(data) >= int(f.size); i, data, at.Address = i+1, data[f.size:], at.Address+f.size {
		if i%perRow == 0 {
			rows = append(rows, c.d.Label(at)+":")
		}
		var value uint64
		for _, b := range data[:f.size] {
			value = value<<8 | uint64(b)
		}
		rows[len(rows)-1] += "\t" + c.formatted(f, value)
	}
	if len(rows) > 0 {
		c.table(rows)
	}
	return uint32(f.count) * f.size, err
}

func (c *call) showStrings(at debug.Place, count int) (uint32, error) {
	shown := memory{At: at}
	for range count {
		data, err := c.d.Read(at, maxString)
		text, _, ended := bytes.Cut(data, []byte{0})
		if len(data) == 0 {
			return 0, err
		}
		c.linef("%s:  %+q%s", c.d.Label(at), text, choose(ended, "", "..."))
		data = data[:len(text)+choose(ended, 1, 0)]
		shown.Bytes, at.Address = append(shown.Bytes, data...), at.Address+uint32(len(data))
		c.value = shown
	}
	return uint32(len(shown.Bytes)), nil
}
