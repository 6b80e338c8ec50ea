// Package words has the formatting helpers that the debugger's core and prompt
// share.
package words

import (
	"fmt"
	"strings"

	"aviion/addr"
)

// Choose returns a if first is true, and otherwise b.
func Choose[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

// Count gives "1 byte" or "2 bytes".
func Count(n int, thing string) string {
	return fmt.Sprintf("%d %s%s", n, thing, Choose(n == 1, "", "s"))
}

// Capital starts text with a capital letter.
func Capital(text string) string {
	return strings.ToUpper(text[:min(len(text), 1)]) + text[min(len(text), 1):]
}

// Frame gives "frame 0x34".
func Frame(f addr.Frame) string { return fmt.Sprintf("frame %#x", uint32(f)) }

// Label gives "0x00010230 <main+0x10>", or just the address if the symbol is empty.
func Label(a addr.Logical, symbol string) string {
	if symbol == "" {
		return a.String()
	}
	return fmt.Sprintf("%v <%s>", a, symbol)
}
