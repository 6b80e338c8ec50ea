package asm

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"aviion/internal/input"
	"aviion/internal/link"
)

// statement is a line, or a part of one, without its comment.
type statement struct {
	place link.Place
	text  string
}

// assembler makes one pass over one source. Every instruction is one word long,
// so a label's offset is known when it is defined, and only operand fields need
// fixing up at the end.
type assembler struct {
	options *Options
	errs    link.Errors
	stopped bool       // by .end or by a limit
	place   link.Place // of the current statement
	caller  link.Place // of the outermost macro call, if there is one

	symbolTable
	sectionTable
	expander
	lineTable
	fixups []fixup

	sawGNU     bool        // a % register or a | comment has been seen
	ambiguous  []statement // | comments that read as expressions
	semicolons []semicolonComment
}

func newAssembler(o *Options) *assembler {
	return &assembler{
		options:      o,
		symbolTable:  symbolTable{symbols: map[string]*symbol{}, numbered: map[string]int{}},
		sectionTable: sectionTable{sections: map[string]*section{}},
		expander:     expander{macros: map[string]*macro{}},
	}
}

func (a *assembler) assemble(name string, data []byte) (*link.Unit, error) {
	a.place = link.Place{File: name}
	a.check(a.switchTo(".text", nil))
	for _, define := range a.options.Defines {
		a.place = link.Place{File: "-D " + define}
		name, value, _ := strings.Cut(define, "=")
		a.check(a.assign(name, cmp.Or(value, "1")))
	}
	a.place = link.Place{File: name}
	a.check(a.readFile(name, data))
	if a.stopped && a.errs.Err() != nil {
		return nil, a.errs.Err()
	}
	a.finishBlocks()
	a.check(a.describeSource(name))
	a.check(a.finishLines())
	unit := a.finishSymbols()
	a.finishFixups()
	a.warnAmbiguous()
	a.warnSemicolons()
	return unit, a.errs.Err()
}

// limitError ends the assembly, because continuing would only hit the limit
// again.
type limitError struct{ what, limit string }

func (e limitError) Error() string { return fmt.Sprintf("%s than the limit of %s", e.what, e.limit) }

// check reports an error, if there is one, against the current statement.
func (a *assembler) check(err error) {
	if err == nil {
		return
	}
	if a.caller.Line != 0 && a.caller != a.place {
		a.errs.Add(a.caller, fmt.Errorf("%w (in a macro, at %v)", err, a.place))
	} else {
		a.errs.Add(a.place, err)
	}
	if _, limit := errors.AsType[limitError](err); limit || a.errs.Full() {
		a.stopped = true
	}
}

// userLine returns the line that the user would have to fix. Inside a macro,
// that is the outermost call.
func (a *assembler) userLine() link.Place { return cmp.Or(a.caller, a.place) }

func (a *assembler) warn(at link.Place, text string) {
	if a.options.Warn != nil {
		a.options.Warn(fmt.Sprintf("%v: warning: %.300s", at, input.Printable(text)))
	}
}

func (a *assembler) execute(s statement) {
	a.place = s.place
	labels, word, operands := parseStatement(s.text)
	name := strings.ToLower(word)
	if a.recording != nil {
		a.check(a.record(s, labels, name))
		return
	}
	if a.assembling() {
		for _, label := range labels {
			a.check(a.defineLabel(label))
		}
	}
	if conditional, err := a.conditional(name, operands); conditional || !a.assembling() {
		a.check(err)
		return
	}
	err := a.dispatch(word, name, operands)
	a.place = s.place
	a.check(err)
}

func (a *assembler) dispatch(word, name, operands string) error {
	if word == "" && operands == "" {
		return nil
	}
	if value, ok := strings.CutPrefix(operands, "="); ok {
		return a.assign(word, value)
	}
	if m := a.macros[name]; m != nil {
		return a.call(m, operands)
	}
	if rows := mnemonics[name]; rows != nil {
		return a.instruction(name, rows, operands)
	}
	if second, value := cutName(operands); slices.Contains([]string{"equ", ".equ", ".req"}, strings.ToLower(second)) && value != "" {
		return a.assign(word, value)
	}
	if directive := a.directive(name); directive != nil {
		return directive(operands)
	}
	switch {
	case word == "":
		return fmt.Errorf("expected a label, an instruction or a directive, not %.20q", operands)
	case word[0] == '.':
		return fmt.Errorf("unknown directive %s", word)
	}
	return fmt.Errorf("unknown instruction %s%s", word, suggestMnemonics(name))
}
