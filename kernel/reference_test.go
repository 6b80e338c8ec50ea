package kernel

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bcs"
)

// Reference returns a Markdown section for each table of calls: the BCS's, and
// then those of the given systems, and then those of the other ABIs.
func Reference(systems ...System) string {
	var page strings.Builder
	others := OtherTables()
	for _, t := range append(tables(systems...), bcs.OpusTable(), others["svr4"], others["openbsd"], others["openbsd-aout"], others["unios"]) {
		fmt.Fprintf(&page, "\n## %s\n\nTrap %d", t.Title, t.Trap)
		if t.Trap == bcs.TrapLocal {
			fmt.Fprintf(&page, ", with %d in r8", t.Vendor)
		}
		page.WriteString(".\n\n| Number | Call | Gaps |\n|---|---|---|\n")
		for _, row := range slices.SortedFunc(slices.Values(t.Rows), func(a, b abi.Row) int { return cmp.Compare(a.Number, b.Number) }) {
			args := strings.Fields(row.Args)
			for i := range args {
				args[i], _, _ = strings.Cut(args[i], ":")
			}
			call, gaps := row.Name+"("+strings.Join(args, ", ")+")", row.Gaps
			if row.Do == nil {
				call, gaps = row.Name, strings.TrimSpace("**ENOSYS.** "+gaps)
			}
			fmt.Fprintf(&page, "| %d | `%s` | %s |\n", row.Number, call, gaps)
		}
	}
	return page.String()
}
