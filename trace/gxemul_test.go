package trace

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"

	"aviion/internal/testenv"
)

// runGXemul copies to w up to limit bytes of what GXemul logs, and returns the
// process when it has ended. GXemul reads a terminal, but prints faster to a pipe.
func runGXemul(t testing.TB, w io.Writer, limit int64, args ...string) *os.ProcessState {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "gxemul"), append([]string{"-E", "testm88k"}, args...)...)
	keyboard, tty, err := pty.Open()
	if err != nil {
		t.Skipf("no pseudo-terminal: %v", err)
	}
	defer keyboard.Close()
	defer tty.Close()
	cmd.Stdin = tty
	log := must(cmd.StdoutPipe())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if _, err := io.CopyN(w, log, limit); err == nil {
		_ = cmd.Process.Kill()
	}
	_ = cmd.Wait() // the log shows how far it got
	return cmd.ProcessState
}

func TestOurTraceEqualsGXemulsLog(t *testing.T) {
	var log bytes.Buffer
	runGXemul(t, &log, 1<<30, "-i", testenv.Guest(t, "bare/control"))
	ours := record(t, bareGuest(t, "control"), Options{})
	result := must(diff(ours, log.String(), Comparison{}))
	wantEqual(t, result)
	if result.Events != uint64(strings.Count(ours, " insn ")) {
		t.Errorf("only %d instructions were compared", result.Events)
	}

	// With registers the whole log is 300 MB.
	log.Reset()
	runGXemul(t, &log, 12<<20, "-i", "-r", testenv.Guest(t, "bare/control"))
	result = must(diff(log.String(), ours, Comparison{}))
	if d := result.Difference; result.Events < 9000 || d.Sides[0].Ending == "" {
		t.Errorf("after %d instructions: %v", result.Events, d)
	}
	wrong := strings.Replace(ours, "r31=0x01800000", "r31=0x01800004", 1)
	if d := must(diff(log.String(), wrong, Comparison{})).Difference; d.Count != 3 || d.Fields[0].Name != "r31" {
		t.Error(d)
	}
}

func TestGXemulsDelaySlotsAndFaults(t *testing.T) {
	r, got := must(Open(filepath.Join("testdata", "made-up-gxemul.log"))), ""
	defer r.Close()
	for e := must(r.Next()); e != nil; e = must(r.Next()) {
		got += e.Text + "\n"
	}
	const want = `0 0 insn 0x00001000 0xcc000008 supervisor - - r1=0x00001008 ; bsr.n 0x1020
1 0 insn 0x00001004 0x58c00006 supervisor - - r6=0x00000006 r7=0x00000bad ; or r6,r0,6
3 0 insn 0x00000018 0xf000d082 user - - ; tb0 0,r0,130
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
