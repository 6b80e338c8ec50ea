//go:build dist && unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"aviion/internal/gotool"
	"aviion/internal/testenv"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^```(\\S*) ?(\\S*)\n(.*?)^```$")
	tablePath = regexp.MustCompile("(?m)^\\| `([^`]+)`")
)

// user has only the unpacked archive: no Go, no source tree, and nothing on the PATH.
type user struct {
	*testing.T
	dir   string
	setup string // the lines that have changed the shell's environment
}

func (u *user) shell(line string) (string, error) {
	cmd := exec.CommandContext(u.Context(), "/bin/sh", "-c", u.setup+line)
	cmd.Dir, cmd.Env = u.dir, []string{"PATH=/nonexistent", "HOME=" + u.dir}
	out, err := cmd.CombinedOutput()
	u.Logf("$ %s\n%s", line, out)
	return strings.TrimSpace(string(out)), err
}

func (u *user) must(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(err)
	}
}

// follow does what a block of the README says, and checks any output that it shows.
func (u *user) follow(kind, file, text string) {
	switch {
	case file != "":
		u.must(os.WriteFile(filepath.Join(u.dir, file), []byte(text), 0o666))
	case kind == "sh":
		for line := range strings.Lines(text) {
			_, err := u.shell(line)
			u.must(err)
			if strings.HasPrefix(line, "export ") {
				u.setup += line
			}
		}
	case kind == "console":
		for _, turn := range strings.Split("\n"+text, "\n$ ")[1:] {
			line, shown, _ := strings.Cut(turn, "\n")
			if out, err := u.shell(line); err != nil || out != strings.TrimSpace(shown) {
				u.Errorf("%s: the error is %v, and the README shows\n%s", line, err, shown)
			}
		}
	default:
		u.Errorf("mark this block as sh or console, so that it is run:\n%s", text)
	}
}

func TestTheArchiveStandsAlone(t *testing.T) {
	t.Chdir(testenv.Root(t))
	archives, empty := t.TempDir(), t.TempDir()
	u := &user{T: t, dir: filepath.Join(empty, "aviion")}
	u.must(dist(gotool.Options{Commit: "test", KeepPaths: true}, []string{runtime.GOOS + "/" + runtime.GOARCH}, archives))
	u.must(exec.Command("tar", "-xzf", filepath.Join(archives, "aviion-"+runtime.GOOS+"-"+runtime.GOARCH+".tar.gz"), "-C", empty).Run())

	readme, err := os.ReadFile(filepath.Join(u.dir, "README.md"))
	u.must(err)
	for _, block := range codeBlock.FindAllStringSubmatch(string(readme), -1) {
		u.follow(block[1], block[2], block[3])
	}
	paths := []string{"squares", "tour.png"} // which the README's commands make
	for _, row := range tablePath.FindAllStringSubmatch(string(readme), -1) {
		paths = append(paths, row[1])
	}
	for _, path := range paths {
		_, err := os.Stat(filepath.Join(u.dir, path))
		u.must(err)
	}

	if out, _ := u.shell("aviion-window"); !strings.Contains(out, "only shows the window for an aviion") {
		t.Error("the window's program did not start")
	}
	u.must(os.Remove(filepath.Join(u.dir, "aviion-window")))
	out, err := u.shell("DISPLAY=nonsense aviion demo hello --window")
	if err == nil || !strings.Contains(out, "go install") || strings.Contains(out, "make") {
		t.Error("without the window's program, --window must say what to do, and need no Makefile")
	}
}
