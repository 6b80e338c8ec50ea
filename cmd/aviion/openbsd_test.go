//go:build unix

package main

import (
	"context"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// These tests need programs of OpenBSD 5.8, and skip without them. docs/guides/other-systems.md says which.

const openBSDPath = "PATH=/sbin:/bin:/usr/sbin:/usr/bin"

// forEachOpenBSDRoot runs a test on a copy of each tree.
func forEachOpenBSDRoot(t *testing.T, test func(t *testing.T, root string)) {
	trees := filepath.SplitList(os.Getenv("AVIION_OPENBSD_ROOTS"))
	if len(trees) == 0 {
		t.Skip("AVIION_OPENBSD_ROOTS is not set")
	}
	for _, tree := range trees {
		t.Run(filepath.Base(tree), func(t *testing.T) {
			root := t.TempDir()
			check(t, os.CopyFS(root, os.DirFS(tree)))
			test(t, root)
		})
	}
}

func openBSDShell(ctx context.Context, root string, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, "aviion", append([]string{"run", "--root", root, "--env", openBSDPath, "--env", "TERM=xterm-256color", filepath.Join(root, "bin", "ksh")}, args...)...)
}

func TestOpenBSDTools(t *testing.T) {
	const script = `
set -e; mkdir -p /tmp/work/d /tmp/work/copy; cd /tmp/work
awk 'BEGIN { for (i = 0; i < 30000; i++) print i * i % 9973 }' >d/squares
sort -nu d/squares | sed -n '$=;$p'
printf 'all: b\nb: a\n\t@sed s/x/y/ $? >$@; echo made $@\n' >Makefile; echo x >a; sleep 1
make -j2; make; cat b
ln -s squares d/link; pax -wzf d.tgz d; (cd copy; gzip -dc ../d.tgz | pax -r); cmp d/squares copy/d/link
cat |& print -p coprocess; read -p word; echo $word >/dev/stdout
nc -l 127.0.0.1 80 </dev/null >got & sleep 1; echo network | nc -N 127.0.0.1 80; wait $!; cat got
(echo 'tty; exit'; sleep 1) | SHELL=/bin/ksh script >/dev/null; grep -c /dev/ttyp0 typescript
tput colors; TZ=UTC date -r 86400 +%F.%Z; id -un
`
	// 9973 is prime, so 4986 numbers and 0 are squares. It is 1 modulo 4, so -1 is one of them.
	const want = "4987\n9972\nmade b\ny\ncoprocess\nnetwork\n1\n8\n1970-01-02.UTC\nroot\n"
	forEachOpenBSDRoot(t, func(t *testing.T, root string) {
		output, err := openBSDShell(t.Context(), root, "-c", script).CombinedOutput()
		if diff := cmp.Diff(want, string(output)); diff != "" || err != nil {
			t.Errorf("%v\n%s", err, diff)
		}
	})
}

func TestOpenBSDJobControlAndEditor(t *testing.T) {
	forEachOpenBSDRoot(t, func(t *testing.T, root string) {
		cmd := openBSDShell(t.Context(), root)
		user := startOnTerminal(t, cmd)
		for _, step := range [][2]string{
			{"", "# "},
			{"cat &\r", "[1] "},
			{"sleep 1; jobs\r", "Stopped (tty input)"},
			{"kill %1; mg /tmp/edited\r", "(New file)"},
			{"hello\x1a", "Suspended"},
			{"fg\r", "hello"},
			{" again\r\x18\x13", "Wrote"},
			{"\x18\x03", "# "},
			{"sh -c 'echo $0$0; sleep 100'\r", "shsh"},
			{"\x03", "# "},
			{"exit $?\r", ""},
		} {
			user.Type(step[0])
			if !user.Sees(step[1]) {
				return
			}
		}
		_ = cmd.Wait()
		if text, _ := os.ReadFile(filepath.Join(root, "tmp", "edited")); string(text) != "hello again\n" || cmd.ProcessState.ExitCode() != 130 {
			t.Errorf("the file has %q: %v", text, cmd.ProcessState)
		}
		user.CheckModes()
	})
}

// checkRegress compares a script's result with the table in the manual, where a test that is not listed passes.
func checkRegress(t *testing.T, script string, column int, passed bool, output []byte) {
	t.Helper()
	page, err := os.ReadFile("../../docs/guides/other-systems.md")
	check(t, err)
	want := true
	for _, row := range regexp.MustCompile("(?m)^\\| (`.*`) \\| (passes|fails) \\| (passes|fails|varies) \\|").FindAllStringSubmatch(string(page), -1) {
		for name := range strings.SplitSeq(row[1], ", ") {
			if strings.Contains(strings.TrimSuffix(script, ".run")+"/", "/"+strings.Trim(name, "`")+"/") {
				want = row[2+column] == "passes" || row[2+column] == "varies" && passed
			}
		}
	}
	if passed != want {
		t.Errorf("%s: passed is %v, but the manual says %v\n%s", script, passed, want, output[max(len(output)-400, 0):])
	}
}

func TestOpenBSDRegress(t *testing.T) {
	forEachOpenBSDRoot(t, func(t *testing.T, root string) {
		count, passes := 0, 0
		check(t, fs.WalkDir(os.DirFS(root), ".", func(script string, _ fs.DirEntry, err error) error {
			if path.Ext(script) == ".run" {
				ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
				defer cancel()
				output, failed := openBSDShell(ctx, root, "-c", "cd /"+path.Dir(script)+"; sh /"+script).CombinedOutput()
				checkRegress(t, script, 0, failed == nil, output)
				count++
				if failed == nil {
					passes++
				}
			}
			return err
		}))
		t.Logf("%d of %d pass", passes, count)
	})
}

func TestOpenBSDRegressOnTheBoard(t *testing.T) {
	disk := os.Getenv("AVIION_OPENBSD_REGRESS_DISK")
	if disk == "" {
		t.Skip("AVIION_OPENBSD_REGRESS_DISK is not set")
	}
	output := outputOf(t, "boot", "--memory", "128M", "--disk", disk, "--snapshot", "--boot-string", "-s", "--expect", "for sh: ", "--send", "",
		"--expect", "# ", "--send", "set +o emacs; export "+openBSDPath+"; mount -uw /; ifconfig lo0 127.0.0.1; echo ready$?", "--expect", "ready0",
		"--send", `for t in $(find /regress -name \*.run); do (cd ${t%/*}; ulimit -t 900; sh $t) </dev/null >/tmp/out 2>&1; echo result $t $?; done; echo done$?`,
		"--expect", "done0")
	results, passes := regexp.MustCompile(`result (/\S+) (\d+)`).FindAllStringSubmatch(output, -1), 0
	for _, r := range results {
		checkRegress(t, r[1], 1, r[2] == "0", nil)
		if r[2] == "0" {
			passes++
		}
	}
	t.Logf("%d of %d pass", passes, len(results))
	if passes == 0 {
		t.Error(output)
	}
}
