//go:build unix

package host_test

import (
	"os"
	"path/filepath"
	"testing"

	"aviion/host"
	"aviion/internal/state"
)

func restore(t *testing.T, image *state.Image, config host.Config) *host.Host {
	t.Helper()
	h := newHost(t, config)
	check(t, state.Restore(image, roots(h)))
	return h
}

func snapshot(t *testing.T, h *host.Host) *state.Image {
	t.Helper()
	undo, err := h.CaptureUnlinked()
	check(t, err)
	defer undo()
	return save(t, h)
}

func wantFile(t *testing.T, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(name); string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", filepath.Base(name), got, err, want)
	}
}

func TestARestoredHandleFollowsTheGuestsRenames(t *testing.T) {
	moves := map[string]func(*host.Host){
		"d/linked": func(h *host.Host) {
			check(t, h.Link(named("d/log"), named("d/linked")))
			check(t, h.Remove(named("d/log")))
		},
		"d/renamed": func(h *host.Host) { check(t, h.Rename(named("d/log"), named("d/renamed"))) },
		"e/log": func(h *host.Host) {
			check(t, h.Rename(named("d"), named("e")))
			_, err := h.Mkdir(named("d"), 0o777)
			check(t, err)
		},
	}
	for name, move := range moves {
		for _, saver := range []func(*testing.T, *host.Host) *state.Image{save, snapshot} {
			dir := t.TempDir()
			check(t, os.Mkdir(filepath.Join(dir, "d"), 0o700))
			h := newHost(t, inDirectory(dir))
			f := create(t, h, "d/log", "old")
			move(h)
			create(t, h, "d/log", "new")
			h = restore(t, saver(t, h), inDirectory(dir))
			if p, ok := h.PathOf(f); p != named(name) || !ok {
				t.Errorf("the file is at %v, %v; want %s", p, ok, name)
			}
			check(t, h.WriteAt(f, []byte("O"), 0))
			wantFile(t, filepath.Join(dir, name), "Old")
			wantFile(t, filepath.Join(dir, "d/log"), "new")
		}
	}
}

func TestARestoredHandleFollowsTheHostsRenames(t *testing.T) {
	for _, beforeSave := range []bool{true, false} {
		dir := t.TempDir()
		log, moved := filepath.Join(dir, "log"), filepath.Join(dir, "old", "log")
		rotate := func() {
			check(t, os.Mkdir(filepath.Dir(moved), 0o700))
			check(t, os.Rename(log, moved))
			check(t, os.WriteFile(log, []byte("new"), 0o600))
		}
		h := newHost(t, inDirectory(dir))
		f := create(t, h, "log", "old")
		if beforeSave {
			rotate()
		}
		h = restore(t, snapshot(t, h), inDirectory(dir))
		if !beforeSave {
			rotate()
		}
		check(t, h.WriteAt(f, []byte("O"), 0))
		wantFile(t, moved, "Old")
		wantFile(t, log, "new")
	}
}

func TestARestoredHandleNeverWritesToAnotherFile(t *testing.T) {
	dir := t.TempDir()
	name := filepath.Join(dir, "f")
	h := newHost(t, inDirectory(dir))
	f := create(t, h, "f", "old")
	checkpoint := save(t, h)
	check(t, os.Link(name, filepath.Join(t.TempDir(), "outside")))
	check(t, h.Remove(named("f")))
	create(t, h, "f", "new")
	restored := restore(t, save(t, h), inDirectory(dir))
	check(t, h.CloseHandle(f))
	check(t, state.Restore(checkpoint, roots(h)))
	for _, h := range []*host.Host{restored, h} {
		if h.WriteAt(f, []byte("O"), 0) == nil {
			t.Error("a write to a lost file succeeded")
		}
		wantFile(t, name, "new")
	}
}

// This tests something only for a user who is not root.
func TestARestoredHandleWritesAReadOnlyFile(t *testing.T) {
	dir := t.TempDir()
	h := newHost(t, inDirectory(dir))
	f, _, err := h.Open(named("f"), host.Write|host.Create, 0o444)
	check(t, err)
	h = restore(t, save(t, h), inDirectory(dir))
	check(t, h.WriteAt(f, []byte("text"), 0))
	wantFile(t, filepath.Join(dir, "f"), "text")
	if perm := stat(t, h, "f").Perm; perm != 0o444 {
		t.Errorf("the mode is %o", perm)
	}
}

func TestAppendOverwritesNothing(t *testing.T) {
	dir := t.TempDir()
	a, b := newHost(t, inDirectory(dir)), newHost(t, inDirectory(dir))
	f, g := create(t, a, "log", ""), create(t, b, "log", "")
	check(t, a.Append(f, []byte("one"), 0))
	check(t, b.Append(g, []byte("two"), 0))
	check(t, a.WriteAt(f, []byte("O"), 0))
	wantFile(t, filepath.Join(dir, "log"), "Onetwo")
}

func TestAHandleOnARedirectedStream(t *testing.T) {
	redirect := func() (*os.File, host.Config) {
		file, err := os.OpenFile(filepath.Join(t.TempDir(), "out"), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600)
		check(t, err)
		t.Cleanup(func() { file.Close() })
		return file, host.Config{Stdin: file, Stdout: file}
	}
	file, config := redirect()
	h := newHost(t, config)
	for stream, want := range map[host.Stream]host.Flags{host.Stdin: host.Write | host.Append, host.Stdout: host.Append} {
		if r, err := h.Redirection(stream); r.Flags != want {
			t.Errorf("stream %d has the flags %b, %v; want %b", stream, r.Flags, err, want)
		}
	}
	f, _, err := h.OpenStream(host.Stdout, host.Read|host.Write)
	check(t, err)
	check(t, h.Print(host.Stdout, []byte("one two")))
	check(t, h.Truncate(f, 3))
	check(t, h.WriteAt(f, []byte("O"), 0))
	check(t, h.Chmod(f, host.Path{}, 0o640))
	if _, err := h.CaptureUnlinked(); err == nil {
		t.Error("a snapshot took a writable handle on a stream")
	}
	other, config := redirect()
	if restore(t, save(t, h), config).WriteAt(f, []byte("x"), 0) == nil {
		t.Error("a restored handle on a stream could write")
	}
	wantFile(t, other.Name(), "")
	check(t, h.CloseHandle(f))
	check(t, h.Print(host.Stdout, []byte("!")))
	wantFile(t, file.Name(), "One!")
}
