package asm

import (
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
)

func isDigit(c byte) bool { return c-'0' <= 9 }
func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\f' }

func isWordByte(c byte) bool { return (c|0x20)-'a' < 26 || isDigit(c) || c == '_' }

func isNameByte(c byte) bool { return isWordByte(c) || c == '.' || c == '$' || c == '@' || c >= 0x80 }

// span returns the length of the run of bytes at the start of text.
func span(text string, in func(byte) bool) (n int) {
	for n < len(text) && in(text[n]) {
		n++
	}
	return n
}

func trim(text string) string { return strings.TrimSpace(text) }

// cutName splits a leading name or number from what follows it.
func cutName(text string) (name, rest string) {
	n := span(text, isNameByte)
	return text[:n], trim(text[n:])
}

func isName(text string) bool {
	return text != "" && text != "." && !isDigit(text[0]) && span(text, isNameByte) == len(text) && !isDollarNumber(text)
}

func isDollarNumber(text string) bool {
	return len(text) > 1 && text[0] == '$' && strings.Trim(text[1:], "0123456789abcdefABCDEF") == ""
}

// parseStatement splits a statement into its labels, its first word and the
// rest.
func parseStatement(text string) (labels []string, word, operands string) {
	for {
		word, operands = cutName(trim(text))
		if word == "" || !strings.HasPrefix(operands, ":") {
			return labels, word, operands
		}
		labels, text = append(labels, word), operands[1:]
	}
}

// quoted returns the length of the string or character constant at the start of
// text, or 0. A character's closing quote is optional, as it is for GNU.
func quoted(text string) int {
	switch text[0] {
	case '"':
		for n := 1; n < len(text); n++ {
			switch text[n] {
			case '\\':
				n++
			case '"':
				return n + 1
			}
		}
		return len(text)
	case '\'':
		if len(text) == 1 {
			return 1
		}
		_, n := unescape(text[1:])
		if strings.HasPrefix(text[1+n:], "'") {
			n++
		}
		return 1 + n
	}
	return 0
}

// outside yields the index of each byte that is not in quotes, and how many
// parentheses are open around it.
func outside(text string) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for i, depth := 0, 0; i < len(text); i++ {
			if n := quoted(text[i:]); n > 0 {
				i += n - 1
				continue
			}
			if text[i] == ')' {
				depth = max(depth-1, 0)
			}
			if !yield(i, depth) {
				return
			}
			if text[i] == '(' {
				depth++
			}
		}
	}
}

// split splits operands at their commas.
func split(text string) (list []string) {
	if text == "" {
		return nil
	}
	list, start := make([]string, 0, 3), 0
	for i, depth := range outside(text) {
		if text[i] == ',' && depth == 0 {
			list, start = append(list, trim(text[start:i])), i+1
		}
	}
	return append(list, trim(text[start:]))
}

// unescape returns the first byte that text stands for, and how much of text that takes.
func unescape(text string) (c byte, n int) {
	if text[0] != '\\' || len(text) == 1 {
		return text[0], 1
	}
	if n := min(3, span(text[1:], func(c byte) bool { return c-'0' < 8 })); n > 0 {
		value, _ := strconv.ParseUint(text[1:1+n], 8, 16)
		return byte(value), 1 + n
	}
	if n := min(2, span(text[2:], func(c byte) bool { return isDigit(c) || (c|0x20)-'a' < 6 })); n > 0 && text[1]|0x20 == 'x' {
		value, _ := strconv.ParseUint(text[2:2+n], 16, 8)
		return byte(value), 2 + n
	}
	if i := strings.IndexByte("abefnrtv", text[1]); i >= 0 {
		return "\a\b\x1b\f\n\r\t\v"[i], 2
	}
	return text[1], 2
}

// unquote returns the bytes of a string in double quotes.
func unquote(text string) (string, error) {
	if !strings.HasPrefix(text, `"`) {
		return "", fmt.Errorf("expected a string in double quotes, not %.20q", text)
	}
	var bytes []byte
	for text = text[1:]; text != ""; {
		if text == `"` {
			return string(bytes), nil
		} else if text[0] == '"' {
			return "", fmt.Errorf("unexpected %.20q after the string", trim(text[1:]))
		}
		c, n := unescape(text)
		bytes, text = append(bytes, c), text[n:]
	}
	return "", errors.New("the string has no closing quote")
}
