package prompt

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"aviion/debug"
	"aviion/internal/testenv"
)

var update = flag.Bool("update", false, "rewrite the reference in docs/guides/debugger.md")

func TestTheReferenceIsUpToDate(t *testing.T) {
	const heading = "\n## Commands\n\n"
	path := testenv.Root(t) + "/docs/guides/debugger.md"
	page, err := os.ReadFile(path)
	prose, tables, _ := strings.Cut(string(page), heading)
	switch {
	case err != nil:
	case *update:
		err = os.WriteFile(path, []byte(prose+heading+reference()), 0o666)
	case tables != reference():
		t.Error("docs/guides/debugger.md is out of date: run go test ./debug/prompt -update")
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestEachNameFindsItsOwnCommand(t *testing.T) {
	for _, c := range commands() {
		for name := range strings.FieldsSeq(c.names) {
			if found, err := find(name); err != nil || found.names != c.names {
				t.Errorf("%s finds %q, %v", name, found.names, err)
			}
		}
	}
}

// reference returns the tables of docs/guides/debugger.md.
func reference() string {
	var text strings.Builder
	for _, g := range groups() {
		fmt.Fprintf(&text, "### %s\n\n| Command | Also | Does |\n|---|---|---|\n", g.title)
		for _, c := range g.commands {
			does := strings.NewReplacer("*", `\*`, "$", `\$`).Replace(strings.TrimSpace(c.summary + ". " + c.detail))
			fmt.Fprintf(&text, "| `%s` | %s | %s |\n", strings.ReplaceAll(c.usage(), "|", `\|`), strings.Join(strings.Fields(c.names)[1:], ", "), does)
		}
		text.WriteString("\n")
	}
	text.WriteString("### What can be caught\n\n| `catch` | Stops when |\n|---|---|\n")
	for _, c := range debug.Catches() {
		fmt.Fprintf(&text, "| `%s` | %s |\n", catchUsage(c), strings.ReplaceAll(c.About, "*", `\*`))
	}
	return text.String()
}
