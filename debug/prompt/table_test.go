package prompt

import (
	"flag"
	"os"
	"strings"
	"testing"

	"aviion/internal/testenv"
)

var update = flag.Bool("update", false, "rewrite the reference in docs/debugger.md")

func TestTheReferenceIsUpToDate(t *testing.T) {
	const heading = "\n## Commands\n\n"
	path := testenv.Root(t) + "/docs/debugger.md"
	page, err := os.ReadFile(path)
	prose, tables, _ := strings.Cut(string(page), heading)
	switch {
	case err != nil:
	case *update:
		err = os.WriteFile(path, []byte(prose+heading+reference()), 0o666)
	case tables != reference():
		t.Error("docs/debugger.md is out of date: run go test ./debug/prompt -update")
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
