package input

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Number parses a number that fits in bits: 4096, 0x1000, $1000, 0b101 or 0o17,
// in either case. A leading zero alone does not mean octal.
func Number(text string, bits int) (uint64, error) {
	digits, base := strings.ToLower(strings.TrimSpace(text)), 10
	for _, p := range [...]struct {
		prefix string
		base   int
	}{{"0x", 16}, {"$", 16}, {"0b", 2}, {"0o", 8}} {
		if rest, ok := strings.CutPrefix(digits, p.prefix); ok {
			digits, base = rest, p.base
			break
		}
	}
	n, err := strconv.ParseUint(digits, base, bits)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%.40q does not fit in %d bits", text, bits)
	case err != nil:
		return 0, fmt.Errorf("%.40q is not a number such as 4096, 0x1000 or $1000", text)
	}
	return n, nil
}

// ParseSize parses a number of bytes, with K, M or G in either case.
func ParseSize(text string) (uint64, error) {
	shift := 0
	if unit := strings.IndexAny("KMG", strings.ToUpper(text[max(len(text)-1, 0):])); unit >= 0 {
		text, shift = text[:len(text)-1], 10*(unit+1)
	}
	n, err := Number(text, 64)
	if err != nil || n > math.MaxUint64>>shift {
		return 0, errors.New("not a size such as 4096, 64K or 32M")
	}
	return n << shift, nil
}

// Size is a count of bytes that prints in the largest unit that divides it.
type Size int64

func (s Size) String() string {
	unit := "bytes"
	for _, larger := range [...]string{"KiB", "MiB", "GiB"} {
		if s == 0 || s%1024 != 0 {
			break
		}
		s, unit = s/1024, larger
	}
	return fmt.Sprintf("%d %s", int64(s), unit)
}
