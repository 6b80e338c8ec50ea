package host_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"aviion/clock"
	"aviion/host"
	"aviion/internal/state"
)

func newHost(t *testing.T, config host.Config) *host.Host {
	t.Helper()
	h := host.New(config, clock.New())
	t.Cleanup(func() { check(t, h.Close()) })
	return h
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func inDirectory(dir string) host.Config {
	return host.Config{Trees: []host.Tree{{Path: dir}}, Date: time.Unix(700_000_000, 0)}
}

func named(name string) host.Path { return host.Path{Name: name} }

func TestInputLosesNoByteAndThenEnds(t *testing.T) {
	const text = "one\ntwo\x00\xff three"
	feed := func(w io.WriteCloser) {
		for i := range len(text) {
			_, _ = w.Write([]byte{text[i]})
		}
		w.Close()
	}
	name := filepath.Join(t.TempDir(), "input")
	check(t, os.WriteFile(name, []byte(text), 0o600))
	file, err := os.Open(name)
	check(t, err)
	defer file.Close()
	pipe, pipeWriter, err := os.Pipe()
	check(t, err)
	defer pipe.Close()
	slow, slowWriter := io.Pipe()
	go feed(pipeWriter)
	go feed(slowWriter)

	for kind, in := range map[string]io.Reader{"memory": strings.NewReader(text), "file": file, "pipe": pipe, "reader": slow} {
		h, got := newHost(t, host.Config{Stdin: in}), ""
		for eof := false; !eof; {
			if _, ready := h.Wait(time.Minute); !ready {
				t.Fatalf("%s: the wait ended with no input", kind)
			}
			var data []byte
			data, eof = h.Input(3)
			got += string(data)
		}
		if got != text {
			t.Errorf("%s: read %q, want %q", kind, got, text)
		}
	}
}

func TestInputTakesOnlyWhatIsAsked(t *testing.T) {
	r, w, err := os.Pipe()
	check(t, err)
	defer r.Close()
	_, _ = w.WriteString("abcdef")
	w.Close()
	h := newHost(t, host.Config{Stdin: r})
	h.Wait(time.Minute)
	data, _ := h.Input(1)
	if rest, _ := io.ReadAll(r); string(data) != "a" || string(rest) != "bcdef" {
		t.Errorf("took %q and left %q", data, rest)
	}
}

func TestWaitEndsAtTimeoutOrInterrupt(t *testing.T) {
	pipe, w, err := os.Pipe()
	check(t, err)
	defer pipe.Close()
	defer w.Close()
	slow, slowWriter := io.Pipe()
	defer slowWriter.Close()
	for _, in := range []io.Reader{pipe, slow} {
		h := newHost(t, host.Config{Stdin: in})
		if waited, ready := h.Wait(time.Millisecond); ready || waited != time.Millisecond {
			t.Errorf("%T: a wait of 1ms gave %v, %v", in, waited, ready)
		}
		time.AfterFunc(time.Millisecond, h.Interrupt)
		if _, ready := h.Wait(host.Forever); ready || !h.Interrupted() || h.Interrupted() {
			t.Errorf("%T: an interrupt must end a wait, and be reported once", in)
		}
	}
}

// journal records replies, or with no backend gives them again.
type journal struct {
	live    host.Door
	replies []host.Reply
}

func (j *journal) Call(r host.Request) (reply host.Reply) {
	if j.live == nil {
		reply, j.replies = j.replies[0], j.replies[1:]
		return reply
	}
	reply = j.live.Call(r)
	j.replies = append(j.replies, reply)
	return reply
}

// exercise leaves open a file that has been renamed, and one that has no name.
func exercise(t *testing.T, h *host.Host) (moved, nameless host.Handle) {
	t.Helper()
	_, err := h.Mkdir(named("d"), 0o777)
	check(t, err)
	create := func(name string) host.Handle {
		f, _, err := h.Open(named(name), host.Read|host.Write|host.Create, 0o666)
		check(t, err)
		check(t, h.WriteAt(f, []byte(name), 0))
		return f
	}
	check(t, h.CloseHandle(create("gone")))
	check(t, h.Remove(named("gone")))
	moved, nameless = create("d/z"), create("d/a")
	check(t, h.Link(named("d/z"), named("d/m")))
	_, err = h.List(named("d"))
	check(t, err)
	check(t, h.Remove(named("d/a")))
	check(t, h.WriteAt(nameless, []byte("!"), 3))
	check(t, h.Rename(named("d"), named("e")))
	for _, name := range []string{".", "e", "e/m", "old"} {
		_, err := h.Stat(named(name))
		check(t, err)
	}
	return moved, nameless
}

func record(t *testing.T) (h *host.Host, j *journal, dir string) {
	t.Helper()
	dir, j = t.TempDir(), &journal{}
	check(t, os.WriteFile(filepath.Join(dir, "old"), nil, 0o600))
	h = newHost(t, inDirectory(dir))
	h.Interpose(func(live host.Door) host.Door { j.live = live; return j })
	return h, j, dir
}

func TestRepliesDoNotVaryWithTheDirectory(t *testing.T) {
	first, a, _ := record(t)
	second, b, _ := record(t)
	exercise(t, first)
	exercise(t, second)
	if diff := cmp.Diff(a.replies, b.replies); diff != "" || len(a.replies) == 0 {
		t.Error(diff)
	}
}

func TestAStateMadeByReplayReopensItsFiles(t *testing.T) {
	recorded, j, dir := record(t)
	exercise(t, recorded)
	want, err := recorded.Stat(named("e/z"))
	check(t, err)

	replayed := newHost(t, host.Config{Door: func(host.Door) host.Door { return &journal{replies: j.replies} }})
	moved, nameless := exercise(t, replayed)
	image, err := state.Save([]state.Root{{Name: "host", Part: replayed}}, nil)
	check(t, err)
	h := newHost(t, inDirectory(dir))
	check(t, state.Restore(image, []state.Root{{Name: "host", Part: h}}))

	for f, text := range map[host.Handle]string{moved: "d/z", nameless: "d/a!"} {
		buffer := make([]byte, 10)
		if n, err := h.ReadAt(f, buffer, 0); err != nil || string(buffer[:n]) != text {
			t.Errorf("read %q, %v; want %q", buffer[:n], err, text)
		}
	}
	if got, err := h.Stat(named("e/z")); got != want {
		t.Errorf("after the restore the file is %+v, %v; want %+v", got, err, want)
	}
}

func TestNothingLeavesItsTree(t *testing.T) {
	outer := t.TempDir()
	inner := filepath.Join(outer, "inner")
	check(t, os.Mkdir(inner, 0o700))
	check(t, os.WriteFile(filepath.Join(outer, "private"), nil, 0o600))
	check(t, os.Symlink(outer, filepath.Join(inner, "out")))
	h := newHost(t, host.Config{Trees: []host.Tree{{Path: inner}, {Path: inner, ReadOnly: true}}})
	for _, name := range []string{"../private", "out/private", filepath.Join(outer, "private")} {
		if _, _, err := h.Open(named(name), host.Read, 0); err == nil {
			t.Errorf("%s was opened", name)
		}
	}
	if _, _, err := h.Open(host.Path{Tree: 1, Name: "new"}, host.Write|host.Create, 0o600); !errors.Is(err, host.ErrReadOnly) {
		t.Errorf("creating in a read-only tree gave %v", err)
	}
}

func TestALockKeepsOutASecondWriter(t *testing.T) {
	disk := filepath.Join(t.TempDir(), "disk")
	check(t, os.WriteFile(disk, nil, 0o600))
	for _, want := range []error{nil, host.ErrLocked} {
		if _, _, err := newHost(t, inDirectory(disk)).Open(named("."), host.Read|host.Write|host.Lock, 0); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
