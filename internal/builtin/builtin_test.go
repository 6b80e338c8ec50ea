package builtin

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"aviion/internal/testenv"
)

// ncurses knows which termcap code each place in a compiled entry has.
func TestTerminfoAndTermcapAgreeByNcurses(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "x"), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "x", "xterm"), File("/usr/lib/terminfo/x/xterm"), 0o644); err != nil {
		t.Fatal(err)
	}
	listing, err := exec.CommandContext(t.Context(), testenv.Program(t, "infocmp"), "-A", dir, "-1", "-C", "-r", "-T", "xterm").Output()
	if err != nil {
		t.Fatal(err)
	}
	entries := strings.Fields(string(File("/etc/termcap")))
	fields := strings.Split(strings.Trim(entries[len(entries)-1], ":"), ":")[1:]
	spelling := strings.NewReplacer(`\n`, "^J", `\r`, "^M", "^?", `\177`)
	for _, field := range fields {
		if !strings.Contains(spelling.Replace(string(listing)), ":"+field+":") && field != "bs" {
			t.Errorf("%s is not in\n%s", field, listing)
		}
	}
	if len(fields) < len(capabilities()) {
		t.Errorf("the entry has only %v", fields)
	}
}

func TestOtherPathsHaveNoFile(t *testing.T) {
	for _, name := range []string{"/", "/etc", "/usr/lib/terminfo/w/wyse50", "/usr/lib/terminfo/v/xterm", "/tmp/x/xterm"} {
		if File(name) != nil {
			t.Errorf("%s exists", name)
		}
	}
}
