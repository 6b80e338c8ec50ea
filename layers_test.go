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
		{"cmd", "internal/bench", "internal/testdisk", "internal/mklibc", "internal/web"}, {"internal/session", "internal/adapter"}, {"debug"}, {"internal/demo"}, {"internal/launch"}, {"trace"},
		{"internal/toolchain"}, {"machine"}, {"kernel"},
		{"kernel/internal/abi/svr4"}, {"kernel/internal/abi/bcs", "kernel/internal/abi/openbsd", "kernel/internal/abi/unios"},
		{"kernel/internal/abi/bsd", "kernel/internal/abi/sockets", "kernel/internal/abi/sysvipc"}, {"kernel/internal/abi"}, {"kernel/internal/sys"},
		{"kernel/internal/console", "kernel/internal/pty", "kernel/internal/socket", "kernel/internal/loader"},
		{"kernel/internal/proc", "kernel/internal/hostfs", "kernel/internal/builtinfs", "kernel/internal/devfs", "kernel/internal/pipe", "kernel/internal/tty", "kernel/internal/ipc"},
		{"kernel/internal/vfs"}, {"kernel/internal/wait", "kernel/internal/unix"}, {"kernel/driver"}, {"kernel/vm"},
		{"devices", "roms"}, {"cpu", "internal/filetype/rawcode"}, {"mmu"},
	}
	found, longest := len(layers), 0
	for i, directories := range layers {
		for _, d := range directories {
			if within(dir, d) && len(d) > longest { // so that kernel/vm is not taken for kernel
				found, longest = i, len(d)
			}
		}
	}
	return found
}

func within(dir, top string) bool { return dir == top || strings.HasPrefix(dir, top+"/") }

// crossesBoundary reports whether an import that points down is still one that the
// kernel's design forbids.
func crossesBoundary(from, to string) bool {
	from, fromKernel := strings.CutPrefix(from, "kernel/internal/")
	to = strings.TrimPrefix(to, "kernel/internal/")
	switch {
	case !fromKernel:
		return false
	case strings.HasPrefix(from, "abi/") && strings.HasPrefix(to, "abi/"): // no ABI knows another's layouts
		shared := slices.Contains([]string{"abi/bsd", "abi/sockets", "abi/sysvipc"}, to) // which are no ABIs
		return !shared && (from != "abi/svr4" || to != "abi/bcs")                        // System V/88 R4 includes the BCS
	case from == "proc": // it knows nothing of files or address spaces
		return slices.Contains([]string{"vfs", "hostfs", "devfs", "pipe", "tty", "ipc", "kernel/vm", "host"}, to)
	case to == "proc":
		return from != "sys" && !within(from, "abi")
	case to == "host":
		return !slices.Contains([]string{"hostfs", "console", "socket", "sys", "unix"}, from)
	default:
		return false
	}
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
				} else if crossesBoundary(from, to) {
					t.Errorf("%s imports %s, of which it must know nothing", path, to)
				}
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}
