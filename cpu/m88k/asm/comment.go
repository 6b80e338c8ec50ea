package asm

import (
	"fmt"
	"slices"
	"strings"

	"aviion/internal/link"
)

// cutStatement returns a line's first statement without comments, and any further statements.
func (a *assembler) cutStatement(line string, comment *link.Place) (text, rest string) {
	var kept strings.Builder // what came before a /* comment */
	for depth := 0; ; {
		if comment.Line != 0 {
			var closed bool
			_, line, closed = strings.Cut(line, "*/")
			if !closed {
				return kept.String(), ""
			}
			*comment = link.Place{}
		}
		if kept.Len() == 0 && a.isCommentLine(trim(line)) {
			return "", ""
		}
		end := a.statementEnd(line, &depth)
		text, rest = line[:end], line[end:]
		if strings.HasPrefix(rest, "/*") {
			if trim(text) != "" {
				kept.WriteString(text + " ")
			}
			line, *comment = rest[2:], a.place
			continue
		}
		if kept.Len() > 0 {
			text = kept.String() + text
		}
		after, semicolon := strings.CutPrefix(rest, ";")
		if next := strings.TrimLeft(after, "; \t"); semicolon && a.separates(text, next) {
			return text, next
		} else if semicolon {
			a.noteSemicolonComment(text, after)
		}
		return text, ""
	}
}

func (a *assembler) isCommentLine(line string) bool {
	if strings.HasPrefix(line, "#") {
		if word := line[1 : 1+span(line[1:], isWordByte)]; slices.Contains([]string{"include", "define", "if", "ifdef", "ifndef"}, word) {
			a.check(fmt.Errorf("#%s is for the C preprocessor: run that first, or use .include, .equ and .if", word))
		}
		return true
	}
	return strings.HasPrefix(line, "*")
}

// statementEnd finds the first semicolon or comment.
func (a *assembler) statementEnd(line string, depth *int) int {
	operator := false // one bar has been taken for an operator
	for i := range outside(line) {
		after := line[i+1:]
		switch line[i] {
		case '(':
			*depth++
		case ')':
			*depth--
		case '%':
			a.sawGNU = a.sawGNU || startsWithRegister(after)
		case ';':
			return i
		case '/':
			if strings.HasPrefix(after, "*") || strings.HasPrefix(after, "/") {
				return i
			}
		case '#':
			if after == "" || isSpace(after[0]) {
				return i
			}
		case '|':
			if *depth > 0 || operator && !isSpace(line[i-1]) {
				continue
			}
			operator = a.isOperator(line[:i], after)
			if !operator {
				a.sawGNU = true
				return i
			}
		}
	}
	return len(line)
}

// lookahead is how much of a line is examined to decide what a bar or a
// semicolon means.
const lookahead = 256

// isOperator reports whether a bar outside parentheses is Motorola's "or"
// operator. Otherwise it starts a GNU comment.
func (a *assembler) isOperator(before, after string) bool {
	before, after = before[max(0, len(before)-lookahead):], after[:min(len(after), lookahead)]
	_, word, operands := parseStatement(before)
	last := trim(operands[strings.LastIndexByte(operands, ',')+1:])
	if _, register := a.register(last); trim(after) == "" || last == "" || register || strings.ContainsAny(last[len(last)-1:], `]>"`) {
		return false
	}
	if !isSpace(before[len(before)-1]) && !isSpace(after[0]) {
		return true
	}
	if after[0] == '|' && strings.HasSuffix(strings.ToLower(word), "if") {
		return true // ||
	}
	for i := range outside(after) {
		if strings.ContainsRune(",;#", rune(after[i])) || strings.HasPrefix(after[i:], "/*") || strings.HasPrefix(after[i:], "//") {
			after = after[:i]
			break
		}
	}
	switch wellFormed, constant := a.readsAsExpression(after); {
	case constant && !a.sawGNU:
		return true
	case wellFormed && a.assembling():
		a.ambiguous = append(a.ambiguous, statement{a.place, trim(after)})
	}
	return false
}

// readsAsExpression reports whether text parses as an expression, without
// changing any symbols.
func (a *assembler) readsAsExpression(text string) (wellFormed, constant bool) {
	constant = true
	p := parser{text: strings.ReplaceAll(text, `\`, "@@"), lookup: func(name string) (*expression, error) {
		s := a.symbols[name]
		constant = constant && (strings.HasPrefix(name, "@@") || s != nil && s.isConstant())
		return number(1), nil
	}}
	_, err := p.whole()
	return err == nil, err == nil && constant
}

// warnAmbiguous warns about each | comment that would also be a valid operand.
func (a *assembler) warnAmbiguous() {
	for _, d := range a.ambiguous {
		if _, constant := a.readsAsExpression(d.text); constant && strings.Trim(d.text, "0123456789") != "" {
			a.warn(d.place, fmt.Sprintf(`"| %s" is a comment; for the operator, put the expression in parentheses`, d.text))
		}
	}
}

// separates reports whether a semicolon separates two statements, as in GNU's
// syntax, or starts a comment, as in Motorola's. It is a separator only if what
// follows must be a GNU statement.
func (a *assembler) separates(before, after string) bool {
	if trim(before) == "" {
		return false
	}
	after = after[:min(len(after), lookahead)]
	if end := strings.IndexAny(after, ";|"); end >= 0 {
		after = after[:end]
	}
	_, first, _ := parseStatement(before)
	directive, tight := strings.HasPrefix(first, "."), !isSpace(before[len(before)-1])
	gnu := hasGNURegister(before) || tight && (first == "" || directive || a.sawGNU)
	labels, word, operands := parseStatement(after)
	name := strings.ToLower(word)
	switch {
	case word == "":
		return gnu && tight && labels != nil && operands == ""
	case strings.HasPrefix(operands, "="):
		return gnu && tight && a.symbols[word] != nil && a.readsAsOperand(operands[1:])
	case word[0] == '.':
		return (gnu || directive) && (a.directive(name) != nil || isConditional(name))
	case !tight && slices.Contains([]string{"word", "long"}, strings.TrimPrefix(strings.ToLower(first), ".")):
		return false // the comment says what the word encodes
	case a.macros[name] != nil:
		return gnu && tight || hasGNURegister(operands)
	case mnemonics[name] == nil:
		return false
	case strings.HasPrefix(name, "br") || strings.HasPrefix(name, "bsr"):
		wellFormed, _ := a.readsAsExpression(operands)
		return gnu && wellFormed
	case name == "rte", name == "nop" && tight:
		return gnu && operands == ""
	}
	// "; add %r2 to the sum" is a comment.
	for _, operand := range split(operands) {
		if _, rest := cutName(strings.TrimPrefix(operand, "%")); operand != "" && operand[0] == '%' && rest != "" && isWordByte(rest[0]) {
			return false
		}
	}
	return hasGNURegister(operands) && (strings.Contains(operands, ",") || name[0] == 'j') || gnu && strings.Contains(operands, `\`)
}

func startsWithRegister(text string) bool {
	return len(text) > 1 && text[0]|0x20 == 'r' && isDigit(text[1]) || strings.HasPrefix(text, "sp")
}

func hasGNURegister(text string) bool {
	return slices.ContainsFunc(strings.Split(text, "%")[1:], startsWithRegister)
}
