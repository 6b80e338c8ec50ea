package trace

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"aviion/event"
)

// Ignore is what a comparison leaves out, and can be used as a flag's value.
// The zero Ignore leaves out nothing.
type Ignore struct {
	Kinds event.Kind
	// fields maps a name to the kinds in which it is ignored.
	fields map[string]event.Kind
	list   []string
	// byName compares addresses by their names.
	byName bool
}

// Set adds a list of kinds ("insn"), fields ("caller") and fields of one kind
// ("vm.a1"). "registers" and "arguments" are all such fields, and "layout" is
// the fields that change when code is moved. "addresses" is all that changes when code or
// data is moved: it compares an address by its symbol or its allocation.
func (ig *Ignore) Set(list string) error {
	for _, word := range splitList(list) {
		kinds, field := AllKinds, word
		if kind, rest, ok := strings.Cut(word, "."); ok {
			kinds, field = kindsNamed(kind), rest
		}
		switch {
		case word == "addresses":
			ig.ignoreAddresses()
		case kindsNamed(word) != 0:
			ig.Kinds |= kindsNamed(word)
		case kinds == 0 || !isField(kinds, field):
			return fmt.Errorf("no kind of event or field is called %q", word)
		case field == "layout":
			ig.add(kinds, "count", "pc", "caller", "site", "sxip", "snip", "sfip")
		default:
			ig.add(kinds, field)
		}
		ig.list = append(ig.list, word)
	}
	return nil
}

func (ig *Ignore) ignoreAddresses() {
	ig.byName, ig.Kinds = true, ig.Kinds|layoutKinds
	ig.add(AllKinds, "count", "caller", "site")
}

// Message returns what is compared of the emulator's messages: with "addresses", all but
// their addresses, offsets and line numbers.
func (ig *Ignore) Message(text string) string {
	if ig.byName {
		return withoutPlaces(text)
	}
	return text
}

func (ig *Ignore) String() string { return strings.Join(ig.list, ",") }

// Type names the value in a command's help.
func (*Ignore) Type() string { return "LIST" }

func (ig *Ignore) add(kinds event.Kind, fields ...string) {
	if ig.fields == nil {
		ig.fields = map[string]event.Kind{}
	}
	for _, name := range fields {
		ig.fields[name] |= kinds
	}
}

func isField(in event.Kind, name string) bool {
	for _, row := range kinds() {
		if in&row.kind != 0 && slices.Contains(strings.Fields(row.columns+" "+row.named), name) {
			return true
		}
	}
	return regexp.MustCompile(`^(count|pid|layout|registers|arguments|r[12]?\d|r3[01]|[as][1-9])$`).MatchString(name)
}

func (ig *Ignore) hides(kind event.Kind, field string) bool {
	group := field
	if len(field) > 1 && field[1]-'0' < 10 {
		group = either(field[0] == 'r', "registers", "arguments")
	}
	return (ig.fields[field]|ig.fields[group])&kind != 0
}
