package aviion_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layer returns how far down the list in docs/architecture.md a package is.
func layer(dir string) int {
	layers := [][]string{
		{"cmd", "internal/bench", "internal/testdisk"}, {"internal/session"}, {"debug"}, {"internal/demo"}, {"internal/launch"}, {"trace"}, {"machine"}, {"kernel"}, {"kernel/vm"},
		{"devices", "roms"}, {"cpu", "internal/filetype/rawcode"}, {"mmu"},
	}
	// From the bottom, so that kernel/vm is not taken for kernel.
	for i, folders := range slices.Backward(layers) {
		for _, folder := range folders {
			if dir == folder || strings.HasPrefix(dir, folder+"/") {
				return i
			}
		}
	}
	return len(layers)
}

func TestImportsPointDown(t *testing.T) {
	checked := 0
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		from := filepath.ToSlash(filepath.Dir(path))
		for _, spec := range file.Imports {
			name, _ := strconv.Unquote(spec.Path.Value)
			if strings.HasPrefix(name, "github.com/spf13/") && !strings.HasPrefix(from, "cmd/") {
				t.Errorf("%s imports %s, but only a command may parse flags", path, name)
			}
			if to, ours := strings.CutPrefix(name, "aviion/"); ours {
				if checked++; layer(to) < layer(from) {
					t.Errorf("%s imports %s, which is above it", path, to)
				}
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}
