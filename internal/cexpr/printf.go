package cexpr

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"aviion/internal/debuginfo"
)

// maxWidth bounds a conversion's width and its precision.
const maxWidth = 1000

// Sprintf formats values as C's printf does. The text is not safe to print.
func Sprintf(format string, args []Value) (string, error) {
	var out strings.Builder
	for {
		plain, rest, found := strings.Cut(format, "%")
		out.WriteString(plain)
		if !found && len(args) > 0 {
			return "", errors.New("there are more arguments than the format has conversions")
		} else if !found {
			return out.String(), nil
		}
		afterFlags := strings.TrimLeft(rest, "-+ #0123456789.")
		format = strings.TrimLeft(afterFlags, "hlLzjt")
		flags, length := rest[:len(rest)-len(afterFlags)], afterFlags[:len(afterFlags)-len(format)]
		switch {
		case format == "":
			return "", errors.New("the format ends within a conversion")
		case format[0] == '%':
			out.WriteByte('%')
		case len(args) == 0:
			return "", errors.New("there are fewer arguments than the format has conversions")
		default:
			text, err := convert(flags, length, format[0], args[0])
			if err != nil {
				return "", err
			}
			out.WriteString(text)
			args = args[1:]
		}
		format = format[1:]
	}
}

func convert(flags, length string, verb byte, v Value) (string, error) {
	for number := range strings.SplitSeq(strings.TrimLeft(flags, "-+ #0"), ".") {
		if n, err := strconv.Atoi("0" + number); err != nil || n > maxWidth || strings.Count(flags, ".") > 1 {
			return "", fmt.Errorf("%.20q does not have flags, and then a width and a precision of at most %d", "%"+flags, maxWidth)
		}
	}
	spec := "%" + flags
	switch verb {
	case 's':
		text, _, err := v.Text(1 << 16)
		return fmt.Sprintf(spec+"s", text), err
	case 'e', 'E', 'f', 'F', 'g', 'G':
		if !strings.Contains(flags, ".") {
			spec += ".6"
		}
		x, err := v.Float()
		return fmt.Sprintf(spec+string(verb), x), err
	}
	n, err := v.Int()
	spare := map[string]int{"hh": 56, "h": 48, "": 32, "l": 32, "z": 32, "t": 32}[length]
	if length == "l" && v.Kind() == debuginfo.Integer && v.Extent() == 8 { // as users of 64-bit hosts write it
		spare = 0
	}
	switch bits := uint64(n) << spare >> spare; verb {
	case 'd', 'i':
		return fmt.Sprintf(spec+"d", n<<spare>>spare), err
	case 'u':
		return fmt.Sprintf(spec+"d", bits), err
	case 'x', 'X', 'o':
		return fmt.Sprintf(spec+string(verb), bits), err
	case 'c':
		return fmt.Sprintf(spec+"s", []byte{byte(n)}), err
	case 'p':
		return fmt.Sprintf(spec+"s", fmt.Sprintf("%#x", bits)), err
	default:
		return "", fmt.Errorf("%q is not a conversion that printf knows", "%"+string(rune(verb)))
	}
}
