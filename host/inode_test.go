package host

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"aviion/clock"
)

func hostIn(t *testing.T, dir string) *Host {
	t.Helper()
	h := New(Config{Trees: []Tree{{Path: dir}}}, clock.New())
	t.Cleanup(func() { h.Close() })
	return h
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func numberOf(t *testing.T, h *Host, name string) Inode {
	t.Helper()
	info, err := h.Stat(Path{Name: name})
	must(t, err)
	return info.Inode
}

func TestFilesKnownByNameKeepTheirNumbersBelowARename(t *testing.T) {
	dir := t.TempDir()
	must(t, os.MkdirAll(filepath.Join(dir, "a/b/c"), 0o700), os.Mkdir(filepath.Join(dir, "ab"), 0o700))
	h := hostIn(t, dir)
	h.live.files.identify = func(p Path, _ fs.FileInfo) (identity, uint32) { return identity{path: p}, 1 }
	want := map[string]Inode{}
	for from, to := range map[string]string{"a": "z", "a/b": "z/b", "a/b/c": "z/b/c", "ab": "ab"} {
		want[to] = numberOf(t, h, from)
	}
	must(t, h.Rename(Path{Name: "a"}, Path{Name: "z"}))
	for name, inode := range want {
		if got := numberOf(t, h, name); got != inode {
			t.Errorf("%s has the number %d, want %d", name, got, inode)
		}
	}
}

func TestAReusedIdentityGetsANewNumber(t *testing.T) {
	dir := t.TempDir()
	h := hostIn(t, dir)
	h.live.files.identify = func(Path, fs.FileInfo) (identity, uint32) { return identity{inode: 7}, 1 }
	must(t, os.WriteFile(filepath.Join(dir, "first"), nil, 0o600))
	first := numberOf(t, h, "first")
	must(t, os.Remove(filepath.Join(dir, "first")), os.WriteFile(filepath.Join(dir, "second"), []byte("text"), 0o600))
	if numberOf(t, h, "second") == first {
		t.Error("two files have had one number")
	}
}

func TestFilesThatComeAndGoLeaveNothing(t *testing.T) {
	dir := t.TempDir()
	h := hostIn(t, dir)
	p := Path{Name: "f"}
	for _, size := range []int64{0, maxUnlinked + 1} {
		f, info, err := h.Open(p, Read|Write|Create, 0o600)
		must(t, err, h.Truncate(f, size), h.Remove(p))
		h.Forget(info.Inode)
		h.Touch(info.Inode, AccessTime)
		must(t, h.CloseHandle(f))
	}
	must(t, os.WriteFile(filepath.Join(dir, "f"), nil, 0o600))
	numberOf(t, h, "f")
	must(t, os.Remove(filepath.Join(dir, "f")))
	if _, err := h.Stat(p); err == nil || len(h.times) != 1 || len(h.inodes) != 1 || len(h.unlinked) != 0 {
		t.Errorf("more is left than the directory: %v, %v, %v", h.times, h.inodes, h.unlinked)
	}
}
