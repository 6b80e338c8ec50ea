package input_test

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"aviion/internal/input"
)

// FuzzText tries what every reader of text is built on.
func FuzzText(f *testing.F) {
	for _, seed := range []string{"\xff\xfe1\x00K\x00\r\x00\n\x00", "\ufeff$1000\r\xe9\r\n\x1a", "0X10m\n\x1b\u009b\u202e", "\x00a\x00\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		read := func(r io.Reader) (lines []string) {
			for _, line := range input.NewLines("file", r).All() {
				lines = append(lines, line)
			}
			return lines
		}
		lines := read(bytes.NewReader(data))
		if trickled := read(iotest.OneByteReader(bytes.NewReader(data))); !slices.Equal(lines, trickled) {
			t.Errorf("%q at once, but %q a byte at a time", lines, trickled)
		}
		for _, line := range append(lines, string(data)) {
			n, notNumber := input.Number(line, 64)
			if size, err := input.ParseSize(line); notNumber == nil && (err != nil || size != n) {
				t.Errorf("%q is the number %d, but the size %d (%v)", line, n, size, err)
			}
			if shown := input.Printable(line); !utf8.ValidString(shown) || strings.ContainsAny(shown, "\x1b\n\u009b\u202e") {
				t.Errorf("%q is shown as %q", line, shown)
			}
		}
	})
}
