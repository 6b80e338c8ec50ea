package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"aviion/internal/filetype"
)

// MaxLine is the length of the longest line of text, in bytes.
const MaxLine = 1 << 20

// Lines reads text a line at a time, in the manner of bufio.Scanner. It takes
// UTF-8, UTF-16 and Latin-1, with or without a byte-order mark, and lines that
// end in LF, CRLF or CR. The last line need not end.
type Lines struct {
	name    string
	scanner *bufio.Scanner
	number  int
}

// NewLines returns the lines of r, which must be decompressed already.
func NewLines(name string, r io.Reader) *Lines {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(4)
	r = buffered
	switch {
	case err != nil: // Peek has consumed the error
		r = io.MultiReader(bytes.NewReader(head), failing{err})
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0 && head[2] == 0:
		r = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(r)
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0 && head[3] == 0:
		r = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(r)
	}
	scanner := bufio.NewScanner(r)
	scanner.Buffer(nil, MaxLine+len("\r\n"))
	scanner.Split(splitLine)
	return &Lines{name: name, scanner: scanner}
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexByte(data[:min(len(data), 512)], '\n')
	if end < 0 {
		end = bytes.IndexAny(data, "\r\n")
	} else if cr := bytes.IndexByte(data[:end], '\r'); cr >= 0 {
		end = cr
	}
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	default:
		return end + 1, data[:end], nil
	}
}

// Scan moves to the next line. It reports false at the end, or after an error.
func (l *Lines) Scan() bool {
	if !l.scanner.Scan() {
		return false
	}
	l.number++
	return true
}

// Bytes returns the line without its ending, valid until the next Scan. Unlike
// Text it leaves Latin-1 as it is.
func (l *Lines) Bytes() []byte {
	// Concatenated files have a byte-order mark at each join, and DOS and XMODEM
	// end a file with Ctrl-Z.
	return bytes.TrimRight(bytes.TrimPrefix(l.scanner.Bytes(), []byte("\ufeff")), "\x1a")
}

// Text returns the line in UTF-8, without its ending.
func (l *Lines) Text() string {
	line := l.Bytes()
	if !utf8.Valid(line) {
		line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // Latin-1, and it cannot fail
	}
	return string(line)
}

// Number returns the line's number, from 1.
func (l *Lines) Number() int { return l.number }

// Err returns what stopped Scan before the end.
func (l *Lines) Err() error {
	err := l.scanner.Err()
	if errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("%s:%d: the line is longer than the limit of %s", l.name, l.number+1, Size(MaxLine))
	}
	return err
}

// All yields each remaining line's number and text. Check Err afterwards.
func (l *Lines) All() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for l.Scan() {
			if !yield(l.number, l.Text()) {
				return
			}
		}
	}
}

// FirstLines returns the lines in the first few kilobytes of a file.
func FirstLines(data []byte) *Lines {
	return NewLines("", bytes.NewReader(data[:min(len(data), 4096)]))
}

// IsText reports whether a file starts like text, in any encoding that Lines reads.
func IsText(data []byte) bool {
	plain, other := 0, 0
	for _, line := range FirstLines(data).All() {
		for _, r := range line {
			switch {
			case r >= utf8.RuneSelf:
				other++
			case r >= ' ' || r == '\t' || r == '\f':
				plain++
			default:
				return false
			}
		}
	}
	return plain > other || other == 0
}

// CheckText refuses a file in a known binary format, where some kind of text is wanted.
func CheckText(data []byte, wanted string) error {
	if filetype.Identify(data).Class != filetype.Unknown && bytes.IndexByte(data, 0) >= 0 && !IsText(data) {
		return filetype.Mismatch(data, wanted)
	}
	return nil
}

// ReadText returns a text file in UTF-8, each line ending in LF. It refuses more
// than limit bytes.
func ReadText(path string, limit int) (string, error) {
	data, err := ReadFile(path, limit)
	if err != nil {
		return "", err
	}
	if err := CheckText(data, "a text file"); err != nil {
		return "", Named(path, err)
	}
	var text strings.Builder
	lines := NewLines(path, bytes.NewReader(data))
	for _, line := range lines.All() {
		text.WriteString(line)
		text.WriteByte('\n')
	}
	return text.String(), lines.Err()
}

// Printable returns text from a file or a guest with Go's escapes in place of
// anything that a terminal would interpret.
func Printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return text
	}
	quoted := strconv.Quote(text)
	return quoted[1 : len(quoted)-1]
}

// AppendJSON appends encoded JSON, escaping every character beyond printable
// ASCII. encoding/json leaves some unescaped that a terminal would interpret.
func AppendJSON(b, encoded []byte) []byte {
	for _, r := range string(encoded) {
		if r <= '~' {
			b = append(b, byte(r))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			b = fmt.Appendf(b, `\u%04x`, unit)
		}
	}
	return b
}
