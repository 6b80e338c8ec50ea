package trace

import (
	"encoding/binary"
	"strconv"
	"strings"
)

// text is a line being built. Each method appends a space and a field. A
// field's name includes its "=", and is empty for a column.
type text []byte

func (t text) add(s string) text { return append(t, s...) }

func (t text) name(name string) text { return append(append(t, ' '), name...) }

// word appends a value that the emulator chose, replacing its spaces with
// hyphens.
func (t text) word(name, value string) text {
	return t.name(name).add(strings.ReplaceAll(value, " ", "-"))
}

// quoted appends any bytes as a quoted ASCII string with no control characters.
func (t text) quoted(name, value string) text { return strconv.AppendQuoteToASCII(t.name(name), value) }

func (t text) number(name string, n int) text {
	if uint(n) < 10 {
		return append(t.name(name), '0'+byte(n))
	}
	return t.large(name, int64(n))
}

func (t text) large(name string, n int64) text { return strconv.AppendInt(t.name(name), n, 10) }

func (t text) hex(name string, n uint32) text { return append(t.name(name), '0', 'x').digits(n) }

// digits appends eight hexadecimal digits, which it computes in parallel.
func (t text) digits(n uint32) text {
	const ones = 0x0101010101010101
	x := uint64(n)
	x = (x | x<<16) & 0x0000ffff0000ffff
	x = (x | x<<8) & 0x00ff00ff00ff00ff
	x = (x | x<<4) & (0xf * ones)
	letters := (x + 6*ones) >> 4 & ones
	return binary.BigEndian.AppendUint64(t, x+'0'*ones+letters*('a'-'9'-1))
}

func either(which bool, yes, no string) string {
	if which {
		return yes
	}
	return no
}
