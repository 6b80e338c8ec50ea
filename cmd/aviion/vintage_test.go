//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// vintageShell returns a command that runs a Bourne shell of 1990 in an empty
// root. The programs are not ours to distribute, so without them the test is
// skipped, in CI too.
func vintageShell(t *testing.T, args ...string) (cmd *exec.Cmd, root string) {
	t.Helper()
	bin := os.Getenv("AVIION_BCS_PROGRAMS")
	if bin == "" {
		t.Skip("set AVIION_BCS_PROGRAMS to a directory that has 88open BCS builds of sh, ls, find and yacc, and yaccpar")
	}
	root = t.TempDir()
	if err := os.Mkdir(filepath.Join(root, "tmp"), 0o777); err != nil {
		t.Fatal(err)
	}
	return exec.Command("aviion", append([]string{
		"run", "--root", root, "--date", "1991-02-03T04:05:06Z", "--env", "PATH=/bin",
		"--mount", "/bin=" + bin + ":ro", "--mount", "/usr/lib/yaccpar=" + filepath.Join(bin, "yaccpar") + ":ro",
		filepath.Join(bin, "sh"),
	}, args...)...), root
}

func TestVintageScript(t *testing.T) {
	const script = `
mkdir_is_missing 2>/dev/null || echo status $?
cd /tmp; pwd
echo b >two; echo a >one; echo c >>one
for line in ` + "`ls -r`" + `; do echo name $line; done
ls | (read first; read second; echo $second then $first)
x=here
sh <<END
echo $x document
END
(echo background >three; exit 3) & wait $!; echo status $?
find /tmp -name 't*' -type f -exec ls -l {} \;
echo "%token NUMBER
%%
sum: NUMBER | sum '+' NUMBER ;" >sum.y
yacc -d sum.y; read define <y.tab.h; echo $define
trap 'echo trapped; exit 9' 0
`
	const want = `status 1
/tmp
name two
name one
two then one
here document
status 3
-rw-r--r--   1 root     root          11 Feb  3 04:05 /tmp/three
-rw-r--r--   1 root     root           2 Feb  3 04:05 /tmp/two
# define NUMBER 257
trapped
`
	for _, args := range [][]string{{"-c", script}, {"-s"}} {
		cmd, root := vintageShell(t, args...)
		cmd.Stdin = strings.NewReader(script)
		output, _ := cmd.Output()
		if diff := cmp.Diff(want, string(output)); diff != "" || cmd.ProcessState.ExitCode() != 9 {
			t.Errorf("sh %s: %v\n%s", args[0], cmd.ProcessState, diff)
		}
		if parser, err := os.ReadFile(filepath.Join(root, "tmp", "y.tab.c")); !strings.Contains(string(parser), "yyparse()") {
			t.Errorf("yacc made no parser: %v", err)
		}
	}
}

func TestVintageShellOnATerminal(t *testing.T) {
	cmd, _ := vintageShell(t)
	user := startOnTerminal(t, cmd)
	for _, step := range [][2]string{
		{"", "# "},
		{"ls /binn\x7f/y*r\r", "/bin/yaccpar\r\n# "},
		{"sh -c 'echo $0$0; while :; do :; done'\r", "shsh\r\n"},
		{"\x03", "# "},
		{"sh -c 'trap \"echo cau\"\"ght; exit\" 2; echo $0$0; while :; do :; done'\r", "shsh\r\n"},
		{"\x03", "caught\r\n"},
		{"", "# "},
		{"(exit 5)\r", "# "},
		{"\x04", ""},
	} {
		user.Type(step[0])
		if !user.Sees(step[1]) {
			return
		}
	}
	_ = cmd.Wait()
	if cmd.ProcessState.ExitCode() != 5 {
		t.Error(cmd.ProcessState)
	}
	user.CheckModes()
}
