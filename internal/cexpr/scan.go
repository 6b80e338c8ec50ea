package cexpr

import (
	"fmt"
	"strconv"
	"strings"

	"aviion/internal/debuginfo"
)

func inName(r rune) bool {
	return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || isDigit(r) || r >= 0x80 || r == '_' || r == '$'
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func isName(token string) bool {
	return token != "" && inName(rune(token[0])) && !isDigit(rune(token[0]))
}

func isNumber(text string) bool {
	text = strings.TrimPrefix(text, ".")
	return text != "" && isDigit(rune(text[0]))
}

// tokenLength returns the length of the token at the start of text.
func tokenLength(text string) int {
	switch {
	case text == "":
		return 0
	case isNumber(text):
		return numberLength(text)
	case isName(text):
		return len(text) - len(strings.TrimLeftFunc(text, inName))
	case text[0] == '"' || text[0] == '\'':
		n := 1
		for ; n < len(text) && text[n] != text[0]; n++ {
			if text[n] == '\\' {
				n++
			}
		}
		return min(n+1, len(text))
	}
	for _, operator := range [...]string{"<<=", ">>=", "->", "++", "--", "<<", ">>", "&&", "||", "::"} {
		if strings.HasPrefix(text, operator) {
			return len(operator)
		}
	}
	if len(text) > 1 && text[1] == '=' && strings.IndexByte("+-*/%&|^<>=!", text[0]) >= 0 {
		return 2
	}
	return 1
}

func numberLength(text string) (n int) {
	hexadecimal := strings.HasPrefix(strings.ToLower(text), "0x")
	for ; n < len(text); n++ {
		exponentSign := (text[n] == '+' || text[n] == '-') && text[n-1]|0x20 == 'e' && !hexadecimal
		if !inName(rune(text[n])) && text[n] != '.' && !exponentSign {
			break
		}
	}
	return n
}

// parseNumber gives a constant the type that C does.
func parseNumber(token string) (Value, error) {
	text := strings.ToLower(token)
	decimal := !strings.HasPrefix(text, "0x") && !strings.HasPrefix(text, "0b")
	if decimal && strings.ContainsAny(text, ".e") {
		x, err := strconv.ParseFloat(strings.TrimRight(text, "fl"), 64)
		if err != nil {
			return Value{}, fmt.Errorf("%.40q is not a number", token)
		} else if strings.HasSuffix(text, "f") {
			return floating(basicType([]string{"float"}), x), nil
		}
		return floating(double(), x), nil
	}
	digits := strings.TrimRight(text, "ul")
	n, err := strconv.ParseUint(digits, 0, 64)
	if err != nil {
		return Value{}, fmt.Errorf("%.40q is not a number of at most 64 bits", token)
	}
	unsigned, wide := strings.Contains(text, "u"), strings.Contains(text, "ll")
	switch {
	case !wide && !unsigned && n < 1<<31:
		return Number(Int(), int64(n)), nil
	case !wide && n < 1<<32 && (unsigned || text[0] == '0'):
		return Number(Unsigned(), int64(n)), nil
	case !unsigned && n < 1<<63:
		return Number(LongLong(), int64(n)), nil
	default:
		return Number(integer("unsigned long long", 8, false), int64(n)), nil
	}
}

// Unquote returns the bytes of the C string or character at the start of text, and what follows it.
func Unquote(text string) (data []byte, rest string, _ error) {
	if text == "" || text[0] != '"' && text[0] != '\'' {
		return nil, "", fmt.Errorf("%.40q does not start with a quotation mark", text)
	}
	for rest = text[1:]; rest != ""; {
		b := rest[0]
		rest = rest[1:]
		if b == text[0] {
			return data, rest, nil
		} else if b == '\\' && rest != "" {
			b, rest = unescape(rest)
		}
		data = append(data, b)
	}
	return nil, "", fmt.Errorf("the closing %c is missing", text[0])
}

// The letters of C's escapes, and the bytes that they stand for.
const escapeLetters, escapedBytes = "abfnrtv", "\a\b\f\n\r\t\v"

// unescape reads what follows a backslash.
func unescape(text string) (_ byte, rest string) {
	if i := strings.IndexByte(escapeLetters+"e", text[0]); i >= 0 {
		return (escapedBytes + "\x1b")[i], text[1:]
	}
	digits, base, longest := text, 8, 3
	if text[0] == 'x' {
		digits, base, longest = text[1:], 16, 2
	}
	for n := min(longest, len(digits)); n > 0; n-- {
		if value, err := strconv.ParseUint(digits[:n], base, 16); err == nil {
			return byte(value), digits[n:]
		}
	}
	return text[0], text[1:]
}

func stringValue(data []byte) Value {
	return Value{Type: debuginfo.ArrayOf(Char(), uint32(len(data)+1)), Data: append(data, 0)}
}
