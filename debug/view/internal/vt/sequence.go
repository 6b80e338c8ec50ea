package vt

import (
	"cmp"
	"strconv"
	"strings"
)

const (
	escape = 0x1b
	// maxSequence is the length at which a sequence is abandoned.
	maxSequence = 256
)

// continueSequence adds a byte to an escape sequence, and executes the sequence
// if it is complete.
func (t *Terminal) continueSequence(c byte) {
	isString := len(t.pending) > 1 && (t.pending[1] == ']' || t.pending[1] == 'P')
	switch {
	case c == escape: // which is how a string ends, too
		t.pending = t.pending[:1]
		return
	case len(t.pending) == maxSequence, c == 'X'&0x1f, isString && c == '\a':
	case c < ' ' && !isString:
		t.control(c)
		return
	case isString, c < '0', len(t.pending) == 1 && strings.IndexByte("[]P", c) >= 0, len(t.pending) > 1 && t.pending[1] == '[' && c < '@':
		t.pending = append(t.pending, c)
		return
	case len(t.pending) == 1:
		t.executeEscape(c)
	case t.pending[1] == '[':
		t.executeCSI(string(t.pending[2:]), c)
	}
	t.pending = t.pending[:0]
}

// executeEscape executes ESC followed by one character.
func (t *Terminal) executeEscape(c byte) {
	switch c {
	case '7':
		t.saved = t.cursor
	case '8':
		t.cursor = t.saved
	case 'D':
		t.index()
	case 'E':
		t.cursor.x = 0
		t.index()
	case 'M':
		if t.cursor.y == t.top {
			shift(t.screen[t.top:t.bottom], 1)
		} else {
			t.move(t.cursor.x, t.cursor.y-1)
		}
	case 'c':
		*t = Terminal{NewLine: t.NewLine, scrollback: t.scrollback, bottom: Rows}
	}
}

// executeCSI executes a control sequence: ESC [, parameters and a letter.
func (t *Terminal) executeCSI(parameters string, c byte) {
	parameters, private := strings.CutPrefix(parameters, "?")
	var p []int
	for field := range strings.SplitSeq(parameters, ";") {
		n, err := strconv.ParseUint(cmp.Or(field, "0"), 10, 16)
		if err != nil {
			return
		}
		p = append(p, int(n))
	}
	if private {
		if c == 'h' || c == 'l' {
			t.setModes(p, c == 'h')
		}
		return
	}
	x, y, _ := t.Cursor()
	n, second, line := max(p[0], 1), append(p, 0)[1], t.screen[y][:]
	switch c {
	case 'A':
		t.move(x, y-n)
	case 'B':
		t.move(x, y+n)
	case 'C':
		t.move(x+n, y)
	case 'D':
		t.move(x-n, y)
	case 'G':
		t.move(n-1, y)
	case 'd':
		t.move(x, n-1)
	case 'H', 'f':
		t.move(second-1, n-1)
	case 'J':
		erase(t.screen[:y], t.screen[y+1:], p[0])
		fallthrough
	case 'K':
		erase(line[:x+1], line[x:], p[0])
	case 'X':
		clear(line[x:min(x+n, Columns)])
	case '@':
		shift(line[x:], n)
	case 'P':
		shift(line[x:], -n)
	case 'L', 'M':
		if c == 'M' {
			n = -n
		}
		if y >= t.top && y < t.bottom {
			shift(t.screen[y:t.bottom], n)
		}
	case 'S':
		shift(t.screen[t.top:t.bottom], -n)
	case 'T':
		shift(t.screen[t.top:t.bottom], n)
	case 'r':
		if bottom := min(cmp.Or(second, Rows), Rows); n < bottom {
			t.top, t.bottom = n-1, bottom
			t.move(0, 0)
		}
	case 's':
		t.executeEscape('7')
	case 'u':
		t.executeEscape('8')
	case 'm':
		t.cursor.style.set(p)
	}
}

func erase[T Line | Cell](before, after []T, which int) {
	if which == 0 || which == 2 {
		clear(after)
	}
	if which == 1 || which == 2 {
		clear(before)
	}
}

func (t *Terminal) setModes(modes []int, on bool) {
	for _, mode := range modes {
		switch alternate := mode == 47 || mode == 1047 || mode == 1049; {
		case mode == 25:
			t.hidden = !on
		case alternate && on && t.normal == nil:
			t.normal, t.screen, t.saved = new(t.screen), [Rows]Line{}, t.cursor
		case alternate && !on && t.normal != nil:
			t.normal, t.screen, t.cursor = nil, *t.normal, t.saved
		}
	}
}

func (s *Style) set(p []int) {
	for _, n := range p {
		switch {
		case n == 0:
			*s = Style{}
		case n == 1 || n == 22:
			s.Bold = n == 1
		case n == 4 || n == 24:
			s.Underline = n == 4
		case n == 7 || n == 27:
			s.Reverse = n == 7
		case n == 38 || n == 48: // the rest give a colour beyond the 16
			return
		case n/10 == 3 || n/10 == 9:
			s.Ink = colour(n)
		case n/10 == 4 || n/10 == 10:
			s.Paper = colour(n)
		}
	}
}

func colour(n int) Colour {
	if n%10 > 7 {
		return 0
	}
	return Colour(1 + n%10 + n/90*8)
}
