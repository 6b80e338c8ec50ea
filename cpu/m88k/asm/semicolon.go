package asm

import (
	"fmt"
	"slices"
	"strings"
)

// semicolonComment is a comment that GNU's assembler would read as statements.
type semicolonComment struct {
	statement
	tight bool // no space comes before it, which is unusual for a comment
}

// noteSemicolonComment keeps a comment until the source's syntax and symbols are known.
func (a *assembler) noteSemicolonComment(before, comment string) {
	if a.assembling() && len(a.semicolons) < maxKept {
		tight := before != "" && !isSpace(before[len(before)-1])
		a.semicolons = append(a.semicolons, semicolonComment{statement{a.place, comment[:min(len(comment), lookahead)]}, tight})
	}
}

// warnSemicolons warns about each ; comment that may have been meant as a statement.
func (a *assembler) warnSemicolons() {
	for _, c := range a.semicolons {
		if (a.sawGNU || c.tight) && a.startsWithStatement(c.text) {
			a.warn(c.place, fmt.Sprintf(`";%s" is a comment here, but a statement to GNU's assembler; give it a line of its own, or start the comment with //`, c.text))
		}
	}
}

// startsWithStatement looks past empty statements, and labels that nothing uses.
func (a *assembler) startsWithStatement(text string) bool {
	for _, comment := range []string{" |", "\t|", "/*", "//", "# "} {
		text, _, _ = strings.Cut(text, comment)
	}
	for part := range strings.SplitSeq(text, ";") {
		labels, word, operands := parseStatement(trim(part))
		if word != "" || operands != "" {
			return a.readsAsStatement(word, operands)
		}
		if slices.ContainsFunc(labels, a.isKnown) {
			return true
		}
	}
	return false
}

// isKnown reports whether a name is a symbol of the source, or a numbered label.
func (a *assembler) isKnown(name string) bool {
	return name != "" && (a.symbols[name] != nil || isDigit(name[0]) || name == ".")
}

func (a *assembler) readsAsStatement(word, operands string) bool {
	name := strings.ToLower(word)
	if value, assigns := strings.CutPrefix(operands, "="); assigns {
		return a.isKnown(word) && a.readsAsOperand(value)
	}
	wellFormed := operands == "" || !slices.ContainsFunc(split(operands), func(o string) bool { return !a.readsAsOperand(o) })
	switch {
	case strings.HasPrefix(name, "."):
		return a.directive(name) != nil || isConditional(name) || a.macros[name] != nil
	case a.macros[name] != nil:
		return wellFormed || len(arguments(operands)) <= len(a.macros[name].parameters)
	case mnemonics[name] == nil:
		return false
	case name == "nop" || name == "rte":
		return operands == ""
	}
	return wellFormed && (strings.Contains(operands, ",") || operands != "" && strings.ContainsAny(name[:1], "bj"))
}

// readsAsOperand reports whether text is an expression or a register, perhaps with an index
// or a bit field.
func (a *assembler) readsAsOperand(text string) bool {
	text = strings.NewReplacer("%", "", "<<", "+", ">>", "+", "[", "+", "<", "+", "]", "", ">", "").Replace(text)
	wellFormed, _ := a.readsAsExpression(text)
	return wellFormed
}
