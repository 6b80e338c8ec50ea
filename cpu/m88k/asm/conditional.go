package asm

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"aviion/internal/link"
)

// condition is an .if that has not ended.
type condition struct {
	place   link.Place
	active  bool // the current branch is being assembled
	settled bool // no later branch will be
	sawElse bool
}

func (x *expander) assembling() bool {
	return len(x.conditions) == 0 || x.conditions[len(x.conditions)-1].active
}

func isConditional(name string) bool {
	return slices.Contains([]string{
		"if", "ifdef", "ifndef", "ifnotdef", "ifb", "ifnb", "ifc", "ifnc", "ifeq", "ifne", "iflt", "ifle", "ifgt", "ifge",
		"elseif", "else", "endif",
	}, strings.TrimPrefix(name, "."))
}

// conditional handles .if and the related directives, which are tracked even in
// a skipped branch.
func (a *assembler) conditional(name, operands string) (isOne bool, err error) {
	if !isConditional(name) {
		return false, nil
	}
	name = strings.TrimPrefix(name, ".")
	if strings.HasPrefix(name, "if") {
		a.conditions = append(a.conditions, condition{place: a.place, settled: !a.assembling()})
	} else if len(a.conditions) == 0 {
		return true, fmt.Errorf("there is no .if for this .%s", name)
	}
	c := &a.conditions[len(a.conditions)-1]
	switch {
	case name == "endif":
		a.conditions = a.conditions[:len(a.conditions)-1]
	case c.sawElse:
		return true, fmt.Errorf(".%s follows .else", name)
	case c.settled:
		c.active, c.sawElse = false, name == "else"
	default:
		c.active, err = a.testCondition(name, operands)
		c.settled, c.sawElse = c.active || err != nil, name == "else"
	}
	return true, err
}

func (a *assembler) testCondition(test, operands string) (bool, error) {
	switch test {
	case "else":
		return true, nil
	case "ifdef", "ifndef", "ifnotdef":
		if !isName(operands) {
			return false, errors.New("expected a symbol's name")
		}
		s := a.symbols[operands]
		return (s != nil && s.state != undefined) == (test == "ifdef"), nil
	case "ifb", "ifnb":
		return (operands == "") == (test == "ifb"), nil
	case "ifc", "ifnc":
		list := split(operands)
		if len(list) != 2 {
			return false, errors.New("expected two texts to compare")
		}
		return (unquoted(list[0]) == unquoted(list[1])) == (test == "ifc"), nil
	}
	n, err := a.constant(operands)
	relation := map[string]string{"ifeq": "==", "iflt": "<", "ifle": "<=", "ifgt": ">", "ifge": ">="}[test]
	truth, _ := arithmetic(cmp.Or(relation, "!="), n, 0)
	return err == nil && truth != 0, err
}
