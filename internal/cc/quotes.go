package cc

import (
	"bytes"
	"fmt"
	"regexp"
	"sync"
)

// rewriteQuotes changes two things that old programs have and the front end refuses. A
// quote with no partner, as in prose that #if skips, becomes a backquote. A constant of
// several characters becomes an expression.
func rewriteQuotes(text []byte) []byte {
	out := make([]byte, 0, len(text)+1)
	for len(text) > 0 {
		piece := text[:lengthOfPiece(text)]
		switch last := len(piece) - 1; {
		case last == 0 && (piece[0] == '\'' || piece[0] == '"'):
			out = append(out, '`')
		case last > 2 && piece[0] == '\'' && !bytes.HasSuffix(out, []byte("L")):
			out = append(out, characterConstant(piece)...)
		default:
			out = append(out, piece...)
		}
		text = text[len(piece):]
	}
	return out
}

// lengthOfPiece returns the length of the comment or literal that starts a text, or else 1.
func lengthOfPiece(text []byte) int {
	// find returns where a byte next is, if it is not escaped, or else where the line ends.
	find := func(c byte) (at int) {
		for at = 1; at < len(text) && text[at] != c && text[at] != '\n'; at++ {
			if text[at] == '\\' {
				at++
			}
		}
		return min(at, len(text))
	}
	switch c := text[0]; {
	case bytes.HasPrefix(text, []byte("/*")):
		comment, _, _ := bytes.Cut(text[2:], []byte("*/"))
		return min(len(comment)+4, len(text))
	case bytes.HasPrefix(text, []byte("//")):
		return find('\n')
	case c == '\'' || c == '"':
		if end := find(c); end < len(text) && text[end] == c {
			return end + 1
		}
	}
	return 1
}

var character = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\\([0-7]{1,3}|x[[:xdigit:]]+|.)|.`) })

func characterConstant(literal []byte) []byte {
	characters := character().FindAll(literal[1:len(literal)-1], -1)
	if len(characters) < 2 || len(characters) > 4 || bytes.Contains(literal, []byte("\n")) {
		return literal
	}
	sum := []byte("0")
	for _, c := range characters {
		sum = fmt.Appendf(nil, "(%s<<8|'%s'&255)", sum, c)
	}
	return sum
}
