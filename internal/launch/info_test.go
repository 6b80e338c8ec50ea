package launch_test

import (
	"os"
	"strings"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/internal/launch"
)

func TestDescribe(t *testing.T) {
	t.Chdir(t.TempDir())
	program, err := asm.Executable(asm.Options{}, asm.Text("source", "_start: or r9,r0,4\n tb0 0,r0,451\n or r9,r0,55\n tb0 0,r0,451"))
	if err == nil {
		err = os.WriteFile("a b", program, 0o644)
	}
	var out strings.Builder
	if err == nil {
		err = launch.Describe(&out, "a b")
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"ELF executable, statically linked\n", "ABI:         svr4\nCalls:       write\nLacking:     uadmin\nRun with:    aviion run 'a b'\n"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in:\n%s", want, &out)
		}
	}
}
