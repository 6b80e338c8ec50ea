package aviion_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"aviion/internal/testenv"
)

// The example must work from outside, where no internal package can be imported.
func TestAnotherModuleRunsTheExample(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	root, dir := testenv.Root(t), t.TempDir()
	asProgram := strings.NewReplacer("package machine_test", "package main", "func Example", "func main", `"..`, `"`+filepath.ToSlash(root))
	for name, text := range map[string]string{
		"main.go": asProgram.Replace(read("machine/example_test.go")),
		"go.mod":  strings.Replace(read("go.mod"), "module aviion", fmt.Sprintf("module other\nrequire aviion v0.0.0\nreplace aviion => %q", root), 1),
		"go.sum":  read("go.sum"),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.Command(testenv.Program(t, "go"), "run", ".")
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "hello from an 88100\nstatus 0") {
		t.Errorf("%v\n%s", err, out)
	}
}
