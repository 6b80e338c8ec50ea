package cc

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// rewrite changes the tokens that the front end would refuse or ignore, line for line.
func rewrite(text []byte) []byte {
	out := make([]byte, 0, len(text)+1)
	previous := "\n" // the last token
	for rest := string(text); rest != ""; {
		token := rest[:tokenLength(rest)]
		rest = rest[len(token):]
		switch {
		case token == "'" || token == `"`: // old programs have prose in the text that #if skips
			out = append(out, loneQuote...)
		case token[0] == '\'' && previous != "L":
			out = append(out, characterConstant(token)...)
		case token == "float" && previous == "long": // K&R's other name for double
			out = append(out, "double"...)
		case overflows(token):
			out = append(out, "__builtin_inf()"...)
		case token == "#" && previous == "\n" && isUnknownDirective(rest):
			out = append(out, "#pragma "+directivePragma+" "...)
		default:
			out = append(out, token...)
		}
		if token != " " && token != "\t" && token != "\\\n" && !strings.HasPrefix(token, "/*") {
			previous = token
		}
	}
	return out
}

// directivePragma comes before a directive that the front end would ignore.
const directivePragma = "__aviion_directive"

// loneQuote stands for a quote that has no partner on its line.
const loneQuote = "`"

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
func isWord(c byte) bool  { return isDigit(c) || c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_' }

// tokenLength returns the length of the comment, literal, number or name that starts a text, or else 1.
func tokenLength(text string) int {
	// find returns where a byte next is, if it is not escaped, or else where the line ends.
	find := func(c byte) (at int) {
		for at = 1; at < len(text) && text[at] != c && text[at] != '\n'; at++ {
			if text[at] == '\\' {
				at++
			}
		}
		return min(at, len(text))
	}
	length := 1
	switch c := text[0]; {
	case strings.HasPrefix(text, "\\\n"):
		return 2
	case strings.HasPrefix(text, "/*"):
		comment, _, _ := strings.Cut(text[2:], "*/")
		return min(len(comment)+4, len(text))
	case strings.HasPrefix(text, "//"):
		return find('\n')
	case c == '\'' || c == '"':
		if end := find(c); end < len(text) && text[end] == c {
			return end + 1
		}
	case isWord(c) || c == '.':
		number := isDigit(c) || c == '.'
		for length < len(text) && (isWord(text[length]) || number && (text[length] == '.' || text[length] == '+' && text[length-1]|0x20 == 'e')) {
			length++
		}
	}
	return length
}

var character = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\\([0-7]{1,3}|x[[:xdigit:]]+|.)|.`) })

// characterConstant turns one that has several characters into an expression.
func characterConstant(literal string) string {
	if len(literal) <= len("'a'") {
		return literal
	}
	characters, sum := character().FindAllString(literal[1:len(literal)-1], -1), "0"
	if len(characters) < 2 || len(characters) > 4 || strings.Contains(literal, "\n") {
		return literal
	}
	for _, c := range characters {
		sum = fmt.Sprintf("(%s<<8|'%s'&255)", sum, c)
	}
	return sum
}

// overflows reports whether a token is a floating-point constant too large for a double.
func overflows(token string) bool {
	if !isDigit(token[0]) && token[0] != '.' || !strings.ContainsAny(token, "eE") {
		return false
	}
	x, _ := strconv.ParseFloat(strings.TrimRight(token, "fFlL"), 64)
	return math.IsInf(x, 0)
}

// isUnknownDirective is given what follows a #.
func isUnknownDirective(text string) bool {
	text = strings.TrimLeft(text, " \t")
	return text != "" && isWord(text[0]) && !isDigit(text[0]) && !slices.Contains([]string{
		"define", "undef", "include", "include_next", "if", "ifdef", "ifndef", "elif", "else", "endif", "line", "error", "pragma", "ident", "sccs",
	}, text[:tokenLength(text)])
}
