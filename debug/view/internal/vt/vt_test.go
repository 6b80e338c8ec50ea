package vt

import (
	"cmp"
	"strings"
	"testing"
)

func text(lines [Rows]Line) string {
	var rows []string
	for _, line := range lines {
		var row []rune
		for _, c := range line {
			row = append(row, cmp.Or(c.Rune, ' '))
		}
		rows = append(rows, strings.TrimRight(string(row), " "))
	}
	return strings.TrimRight(strings.Join(rows, "|"), "|")
}

func TestSequences(t *testing.T) {
	full := strings.Repeat("x", Columns)
	for _, c := range []struct{ name, in, want string }{
		{"line feed", "ab\ncd\r\ne", "ab|  cd|e"},
		{"rubbing out", "abc\b \bd\te", "abd     e"},
		{"a full line does not wrap yet", full + "\r\ny", full + "|y"},
		{"wrap", full + "y", full + "|y"},
		{"moves", "\x1b[3;4Ha\x1b[2Ab\x1b[3Dc\x1b[Bd\x1b[2Ce\x1b[Hf", "f c b|   d  e|   a"},
		{"erase to the end", "abc\r\ndef\r\nghi\x1b[2;2H\x1b[J", "abc|d"},
		{"erase from the start", "abc\r\ndef\r\nghi\x1b[2;2H\x1b[1J", "|  f|ghi"},
		{"erase a line", "abc\b\b\x1b[K\r\ndef\x1b[2K", "a"},
		{"characters", "abcdef\r\x1b[2P\x1b[C\x1b[@\x1b[2C\x1b[X", "c d f"},
		{"lines", "a\r\nb\r\nc\x1b[H\x1b[M\n\x1b[2L", "b|||c"},
		{"region", "a\r\nb\r\nc\r\nd\x1b[2;3r\x1b[3H\ne", "a|c|e|d"},
		{"reverse index", "a\r\x1bMb", "b|a"},
		{"saved cursor", "a\x1b7\r\nb\x1b8c", "ac|b"},
		{"alternate screen", "a\x1b[?1049hzzz\x1b[?1049lb", "ab"},
		{"unknown", "\x1b]0;title\aa\x1b(Bb\x1b[>4;2mc\x1bPq\x1b\\d\x1b[99999999999Ae", "abcde"},
		{"UTF-8", "é\xc3a\xff", "é\ufffda\ufffd"},
	} {
		term := New()
		term.Print(c.in)
		if text(term.Screen(0)) != c.want {
			t.Errorf("%s: got %q, want %q", c.name, text(term.Screen(0)), c.want)
		}
	}
}

func TestStyles(t *testing.T) {
	term := New()
	term.Print("\x1b[1;31;104ma\x1b[22;39;7mb\x1b[mc\x1b[38;5;1md")
	for i, want := range []Style{{Ink: 2, Paper: 13, Bold: true}, {Paper: 13, Reverse: true}, {}, {}} {
		if got := term.Screen(0)[0][i].Style; got != want {
			t.Errorf("cell %d: got %+v, want %+v", i, got, want)
		}
	}
}

func TestScrollback(t *testing.T) {
	term := New()
	term.Print("first" + strings.Repeat("\r\n", Rows) + "last")
	if got := text(term.Screen(5)); got != "first" || term.Past() != 1 {
		t.Errorf("got %q, with %d lines past", got, term.Past())
	}
	term.Print(strings.Repeat("\n", 5*Scrollback))
	if term.Past() != Scrollback {
		t.Errorf("%d lines are kept", term.Past())
	}
}

func FuzzPrint(f *testing.F) {
	f.Add("a\x1b[2;3r\x1b[9L\x1bM\x1b[?47hé\x1b[80G..\x1b7\x1b[1;31m\x1b8\x1b[P", uint8(3))
	f.Fuzz(func(t *testing.T, in string, cut uint8) {
		whole, parts, n := New(), New(), min(int(cut), len(in))
		whole.Print(in)
		parts.Print(in[:n])
		parts.Print(in[n:])
		if whole.Screen(1) != parts.Screen(1) {
			t.Error("the screen depends on where the text is cut")
		}
	})
}
