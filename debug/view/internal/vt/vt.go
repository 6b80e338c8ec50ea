// Package vt is the screen of a terminal: enough of a VT100 with colour for a shell
// and an editor. It never answers the guest, and ignores what it does not know.
package vt

import (
	"slices"
	"unicode/utf8"
)

// The size of the screen, and how many lines that scroll off it are kept.
const (
	Columns    = 80
	Rows       = 24
	Scrollback = 1000
)

// Colour is one of the 16 ANSI colours plus one, or 0 for the default.
type Colour uint8

// Style is how a character is shown.
type Style struct {
	Ink, Paper               Colour
	Bold, Underline, Reverse bool
}

// Cell is one character. A blank's Rune is 0.
type Cell struct {
	Rune rune
	Style
}

// Line is one row.
type Line [Columns]Cell

// Terminal is a screen, and the lines that have left it.
type Terminal struct {
	// NewLine makes a line feed return the carriage too.
	NewLine bool

	screen        [Rows]Line
	normal        *[Rows]Line // while the alternate screen is in use
	scrollback    []Line
	cursor, saved cursor
	top, bottom   int // the rows that scroll are top to bottom-1
	hidden        bool
	pending       []byte // a sequence or character that is not complete
}

type cursor struct {
	x, y  int // x is Columns when the next character is to wrap
	style Style
}

// New returns a blank terminal.
func New() *Terminal { return &Terminal{bottom: Rows} }

// Past returns how many lines there are to scroll back to.
func (t *Terminal) Past() int { return min(len(t.scrollback), Scrollback) }

// Screen returns what is seen when scrolled back by some lines.
func (t *Terminal) Screen(back int) (lines [Rows]Line) {
	n := copy(lines[:], t.scrollback[len(t.scrollback)-min(back, t.Past()):])
	copy(lines[n:], t.screen[:])
	return lines
}

// Cursor returns where the cursor is on the screen.
func (t *Terminal) Cursor() (x, y int, shown bool) {
	return min(t.cursor.x, Columns-1), t.cursor.y, !t.hidden
}

// Print processes the guest's output, which may be split at any byte.
func (t *Terminal) Print(text string) {
	for i := range len(text) {
		t.processByte(text[i])
	}
}

func (t *Terminal) processByte(c byte) {
	inSequence := len(t.pending) > 0 && t.pending[0] == escape
	if !inSequence && len(t.pending) > 0 && utf8.RuneStart(c) {
		t.pending = t.pending[:0]
		t.put(utf8.RuneError)
	}
	switch {
	case inSequence:
		t.continueSequence(c)
	case c < ' ' && c != escape || c == 0x7f:
		t.control(c)
	default:
		t.pending = append(t.pending, c)
		if c != escape && utf8.FullRune(t.pending) {
			r, _ := utf8.DecodeRune(t.pending)
			t.pending = t.pending[:0]
			t.put(r)
		}
	}
}

func (t *Terminal) control(c byte) {
	switch at := &t.cursor; c {
	case '\b':
		t.move(min(at.x, Columns-1)-1, at.y)
	case '\t':
		t.move(at.x&^7+8, at.y)
	case '\r':
		at.x = 0
	case '\n', '\v', '\f':
		t.index()
		if t.NewLine {
			at.x = 0
		}
	}
}

func (t *Terminal) put(r rune) {
	at := &t.cursor
	if at.x == Columns {
		at.x = 0
		t.index()
	}
	t.screen[at.y][at.x] = Cell{r, at.style}
	at.x++
}

func (t *Terminal) move(x, y int) {
	t.cursor.x, t.cursor.y = min(max(x, 0), Columns-1), min(max(y, 0), Rows-1)
}

// index moves down a line, and scrolls if it must.
func (t *Terminal) index() {
	if t.cursor.y != t.bottom-1 {
		t.cursor.y = min(t.cursor.y+1, Rows-1)
		return
	}
	if t.top == 0 && t.normal == nil {
		t.scrollback = append(t.scrollback, t.screen[0])
		if len(t.scrollback) == 2*Scrollback {
			t.scrollback = slices.Delete(t.scrollback, 0, Scrollback)
		}
	}
	shift(t.screen[t.top:t.bottom], -1)
}

// shift moves all of s along by n places, and leaves blanks behind.
func shift[T Line | Cell](s []T, n int) {
	n = min(max(n, -len(s)), len(s))
	if n < 0 {
		clear(s[copy(s, s[-n:]):])
	} else {
		copy(s[n:], s)
		clear(s[:n])
	}
}
