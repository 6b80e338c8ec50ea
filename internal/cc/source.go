package cc

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// The front end is recursive, and Go cannot recover from a full stack, so these bound what it is given.
const (
	maxSource    = 32 << 20
	maxNesting   = 1000     // of brackets, and of #if
	maxCondition = 64 << 10 // the bytes of one #if
	// maxChain is the most tokens in a row that may each nest in the last, as in "else if" or "a+b+c".
	maxChain = 200_000
)

// normalise returns a source with plain line endings. A byte that is not UTF-8 is taken
// as Latin-1 and written as an escape, which means the same in a comment or a literal.
func normalise(name string, source []byte) []byte {
	switch nul := bytes.IndexByte(source, 0); {
	case len(source) > maxSource:
		refuse(name, 1, "the file is larger than %d MiB", maxSource>>20)
	case bytes.HasPrefix(source, []byte("\xff\xfe")), bytes.HasPrefix(source, []byte("\xfe\xff")):
		refuse(name, 1, "the file is in UTF-16; save it as UTF-8")
	case nul >= 0:
		refuse(name, 1+bytes.Count(source[:nul], []byte("\n")), "the file has a NUL byte, so it is not C source")
	}
	source = bytes.TrimSuffix(bytes.TrimPrefix(source, []byte("\ufeff")), []byte("\x1a")) // MS-DOS ends a file with Ctrl-Z
	source = bytes.ReplaceAll(bytes.ReplaceAll(source, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	text := make([]byte, 0, len(source)+1)
	for len(source) > 0 {
		r, size := utf8.DecodeRune(source)
		if r == utf8.RuneError && size == 1 {
			text = fmt.Appendf(text, `\%o`, source[0])
		} else {
			text = append(text, source[:size]...)
		}
		source = source[size:]
	}
	checkDirectives(name, text)
	return append(rewrite(text), '\n')
}

// checkDirectives refuses the conditionals that would overflow the preprocessor's stack.
func checkDirectives(name string, text []byte) {
	number, depth, length, continued := 0, 0, 0, false
	for line := range bytes.Lines(text) {
		number++
		directive, isDirective := bytes.CutPrefix(bytes.TrimLeft(line, " \t"), []byte("#"))
		is := func(word string) bool {
			return isDirective && bytes.HasPrefix(bytes.TrimLeft(directive, " \t"), []byte(word))
		}
		if is("if") {
			depth++
		} else if is("endif") {
			depth--
		}
		if !continued {
			length = 0
		}
		if continued || is("if") || is("elif") {
			length, continued = length+len(line), bytes.HasSuffix(line, []byte("\\\n"))
		}
		if depth > maxNesting {
			refuse(name, number, "#if is nested more than %d deep", maxNesting)
		} else if length > maxCondition {
			refuse(name, number, "the condition is longer than %d KiB", maxCondition>>10)
		}
	}
}

// nestingCheck is given the preprocessor's output a token at a time, and refuses what
// would overflow the parser's stack.
type nestingCheck struct {
	name  string
	outer []int // the chain at each open bracket
	chain int
	ended bool // the last token may have ended a statement or an item of a list
}

func (n *nestingCheck) Write(token []byte) (int, error) {
	if len(bytes.TrimSpace(token)) == 0 {
		return len(token), nil
	}
	if n.ended && string(token) != "else" {
		n.chain = 0
		if len(n.outer) > 0 {
			n.chain = n.outer[len(n.outer)-1]
		}
	}
	n.chain, n.ended = n.chain+1, token[0] == ';' || token[0] == ',' || token[0] == '}'
	switch string(token) {
	case "(", "[", "{", "<:", "<%":
		n.outer = append(n.outer, n.chain)
	case ")", "]", "}", ":>", "%>":
		if last := len(n.outer) - 1; last >= 0 {
			n.chain, n.outer = n.outer[last], n.outer[:last]
		}
	}
	if len(n.outer) > maxNesting {
		refuse(n.name, 1, "brackets are nested more than %d deep", maxNesting)
	} else if n.chain > maxChain {
		refuse(n.name, 1, "a statement is nested too deep: it has more than %d tokens", maxChain)
	}
	return len(token), nil
}
