package builtin

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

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
	for file, flag := range map[string]string{"/etc/termcap": "-C", "/usr/share/misc/terminfo": "-I"} {
		output, err := exec.CommandContext(t.Context(), testenv.Program(t, "infocmp"), "-A", dir, "-1", flag, "-r", "-T", "xterm").Output()
		if err != nil {
			t.Fatal(err)
		}
		listing := strings.NewReplacer(`\n`, "^J", `\r`, "^M", "^?", `\177`, "\t", ":", ",\n", ":").Replace(string(output))
		entries := strings.Fields(string(File(file)))
		fields := strings.Split(strings.Trim(entries[len(entries)-1], ":"), ":")[1:]
		for _, field := range fields {
			if !strings.Contains(listing, ":"+field+":") && field != "bs" {
				t.Errorf("%s is not in\n%s", field, output)
			}
		}
		if len(fields) < len(capabilities()) {
			t.Errorf("the entry has only %v", fields)
		}
	}
}

func TestGoReadsTheTimeZone(t *testing.T) {
	zone, err := time.LoadLocationFromTZData("", File("/etc/localtime"))
	if err != nil {
		t.Fatal(err)
	}
	if got := time.Unix(86400, 0).In(zone).Format(time.RFC822); got != "02 Jan 70 00:00 GMT" {
		t.Error(got)
	}
}

func TestOtherPathsHaveNoFile(t *testing.T) {
	for _, name := range []string{"/", "/etc", "/usr/lib/terminfo/w/wyse50", "/usr/lib/terminfo/v/xterm", "/tmp/x/xterm"} {
		if File(name) != nil {
			t.Errorf("%s exists", name)
		}
	}
}
