//go:build unix

package output

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"testing"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestAReplacedFileKeepsItsModeAndOwner(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, mode := range []fs.FileMode{0o600, 0o666, 0o751} {
		check(t, os.WriteFile("file", nil, 0o600), os.Chmod("file", mode))
		_ = os.Chown("file", 12, 34) // only the superuser can
		before, err := os.Stat("file")
		check(t, err, Writer{}.WriteFile("file", []byte("new"), 0o644))
		after, err := os.Stat("file")
		check(t, err)
		was, now := before.Sys().(*syscall.Stat_t), after.Sys().(*syscall.Stat_t)
		if after.Mode() != mode || after.Size() != 3 || now.Uid != was.Uid || now.Gid != was.Gid {
			t.Errorf("%v of %d:%d became %v of %d:%d, with %d bytes", mode, was.Uid, was.Gid, after.Mode(), now.Uid, now.Gid, after.Size())
		}
	}
}

func TestALinkIsWrittenThrough(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.Mkdir("dir", 0o777), os.Symlink("../file", "dir/link"))
	for _, text := range []string{"made", "replaced"} {
		check(t, Writer{}.WriteFile("dir/link", []byte(text), 0o666))
		if data, err := os.ReadFile("file"); string(data) != text {
			t.Errorf("the link's target holds %q (%v), not %q", data, err, text)
		}
	}
}

func TestEveryWayToWriteRefusesTheSameFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("input", []byte("kept"), 0o666), os.WriteFile("read-only", []byte("kept"), 0o444),
		os.Link("input", "hard"), os.Symlink("input", "soft"), os.Symlink("future", "dangling"), os.Symlink("loop", "loop"))
	w := Writer{Inputs: []string{"input", "future"}}
	for path, want := range map[string]string{
		"./input": "an input", "hard": "an input", "soft": "an input", "future": "an input", "dangling": "an input",
		"read-only": "read-only", ".": "is a directory", "nowhere/file": "no such", "loop": "symbolic links",
	} {
		_, opened := w.Open(path)
		for _, err := range []error{w.Check(Target{Path: path}), w.WriteFile(path, nil, 0o666), opened} {
			if err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", path, err, want)
			}
		}
	}
}

func TestCheckTriesTheDirectoryAndLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, Writer{}.Check(Target{Path: "new"}))
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("%v was left", left)
	}
	// Not even the superuser can make a file there.
	if err := (Writer{}).Check(Target{Path: "/proc/new"}); err == nil {
		t.Error("/proc/new passed the check")
	}
}
