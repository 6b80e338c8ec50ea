// Package trace records a machine's events as text, and reads, compares, replays
// and summarises what it recorded. docs/guides/traces.md gives the format.
package trace

import (
	"fmt"
	"slices"
	"strings"

	"aviion/event"
)

// KindFile is a change to the host's files. It is in traces, but not in a machine's stream.
const KindFile event.Kind = 1 << 63

// Sets of kinds.
const (
	// SlowKinds make the processor take one instruction at a time.
	SlowKinds = event.KindInstruction | event.KindAccess | event.KindWalk
	// AllKinds is every kind that a trace can hold. The other kinds occur only
	// when a debugger sets watchpoints.
	AllKinds = SlowKinds | mmuKinds | event.KindException | dmaKinds | event.KindConsole | event.KindSyscall |
		event.KindProcess | event.KindVMCall | event.KindMapping | event.KindPaging | event.KindWire |
		event.KindWarning | KindFile | event.KindStop
	// DefaultKinds leaves out the stages of each translation.
	DefaultKinds = AllKinds &^ event.KindWalk

	mmuKinds = event.KindFault | event.KindFill | event.KindFlush | event.KindMark
	dmaKinds = event.KindDMA | event.KindTransfer
)

// kindRow describes the lines of a kind.
type kindRow struct {
	kind event.Kind
	name string
	// columns names the leading fields, which are written without their names.
	columns string
	named   string
	aliases string
}

type kindTable []kindRow

func kinds() kindTable {
	return kindTable{
		{event.KindInstruction, "insn", "pc word space physical via", "", "instruction instr"},
		{event.KindAccess, "access", "op address size value space physical via", "", ""},
		{event.KindWalk, "walk", "unit", "address space op area batc patc segment page", ""},
		{event.KindException, "exception", "", "vector sxip snip sfip epsr", ""},
		{event.KindFault, "fault", "unit", "address space op code pfar", ""},
		{event.KindFill, "fill", "unit", "page space slot entry evicted evicted-space", ""},
		{event.KindFlush, "flush", "unit", "scope address space dropped cpu", ""},
		{event.KindMark, "mark", "unit", "page space descriptor old new", "um"},
		{event.KindTransfer, "transfer", "device", "physical length to", ""},
		{event.KindDMA, "dma", "device", "physical length to", ""},
		{event.KindConsole, "console", "text", "", "output"},
		{event.KindSyscall, "syscall", "name", "trap number outcome result second error", ""},
		{event.KindProcess, "process", "action", "id name value", ""},
		{event.KindVMCall, "vm", "name", "owner caller result halt", "vm_* vmcall vm-call vm_call"},
		{event.KindMapping, "mapping", "action", "call owner address length protection sharing name offset", ""},
		{event.KindPaging, "paging", "action", "owner page frame", ""},
		{event.KindWire, "wire", "action", "owner page frame wires locks modified caller", ""},
		{event.KindWarning, "warning", "rule", "site address physical message", ""},
		{KindFile, "file", "op", "tree path to handle offset length crc", ""},
		{event.KindStop, "stop", "reason", "code message", ""},
	}
}

// ParseKinds reads a list such as "insn,access", "mmu" or "all,-walk". If the
// first item starts with a minus sign, the set starts as DefaultKinds.
func ParseKinds(list string) (set event.Kind, _ error) {
	for i, word := range splitList(list) {
		name, minus := strings.CutPrefix(word, "-")
		switch k := kindsNamed(name); {
		case k == 0:
			return 0, fmt.Errorf("no kind of event is called %q: choose from %s, or all, fast or mmu", name, strings.ReplaceAll(KindNames(AllKinds), ",", ", "))
		case minus && i == 0:
			set = DefaultKinds &^ k
		case minus:
			set &^= k
		default:
			set |= k
		}
	}
	if set == 0 {
		return 0, fmt.Errorf("%q leaves no kind of event", list)
	}
	return set, nil
}

func splitList(list string) []string {
	return strings.FieldsFunc(strings.ToLower(list), func(r rune) bool { return r == ',' || r == ' ' })
}

// kindsNamed returns the kinds with a name, which may be plural. It returns 0
// for an unknown name.
func kindsNamed(name string) event.Kind {
	for _, row := range append(kinds(),
		kindRow{kind: AllKinds, name: "all"}, kindRow{kind: DefaultKinds, name: "default"},
		kindRow{kind: AllKinds &^ SlowKinds, name: "fast"}, kindRow{kind: mmuKinds, name: "mmu"},
	) {
		if slices.ContainsFunc(append(strings.Fields(row.aliases), row.name), func(known string) bool {
			return name == known || name == known+"s" || name == known+"es"
		}) {
			return row.kind
		}
	}
	return 0
}

// KindNames formats a set in the syntax that ParseKinds accepts.
func KindNames(set event.Kind) string {
	var names []string
	for _, row := range kinds() {
		if set&row.kind != 0 {
			names = append(names, row.name)
		}
	}
	return strings.Join(names, ",")
}

// row returns the row for a kind's name as it appears in a trace, or nil.
func (t kindTable) row(name string) *kindRow {
	for i := range t {
		if t[i].name == name {
			return &t[i]
		}
	}
	return nil
}
