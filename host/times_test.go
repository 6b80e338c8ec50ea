package host_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"aviion/clock"
	"aviion/host"
	"aviion/internal/state"
)

func create(t *testing.T, h *host.Host, name, text string) host.Handle {
	t.Helper()
	f, _, err := h.Open(named(name), host.Read|host.Write|host.Create, 0o644)
	check(t, err)
	check(t, h.WriteAt(f, []byte(text), 0))
	return f
}

func stat(t *testing.T, h *host.Host, name string) host.Info {
	t.Helper()
	info, err := h.Stat(named(name))
	check(t, err)
	return info
}

func roots(h *host.Host) []state.Root { return []state.Root{{Name: "host", Part: h}} }

func save(t *testing.T, h *host.Host) *state.Image {
	t.Helper()
	image, err := state.Save(roots(h), nil)
	check(t, err)
	return image
}

func TestEachChangeMovesOnlyItsOwnTimes(t *testing.T) {
	dir, c := t.TempDir(), clock.New()
	old := time.Unix(600_000_000, 0)
	check(t, os.Mkdir(filepath.Join(dir, "d"), 0o700))
	check(t, os.WriteFile(filepath.Join(dir, "f"), nil, 0o600))
	for _, name := range []string{"d", "f"} {
		check(t, os.Chtimes(filepath.Join(dir, name), old, old))
	}
	h := host.New(inDirectory(dir), c)
	defer h.Close()
	step := func() int64 {
		c.Advance(1000)
		return h.Now().UnixMicro()
	}
	want := func(name string, accessed, modified, changed int64) {
		t.Helper()
		if got := stat(t, h, name).Times; got != (host.Times{Accessed: accessed, Modified: modified, Changed: changed}) {
			t.Errorf("%s has %+v, want %d, %d and %d", name, got, accessed, modified, changed)
		}
	}
	was, inode := old.UnixMicro(), stat(t, h, "f").Inode
	changed := step()
	h.Touch(inode, host.ChangeTime)
	want("f", was, was, changed)
	written := step()
	create(t, h, "f", "text")
	want("f", was, written, written)
	read := step()
	h.Touch(inode, host.AccessTime)
	want("f", read, written, written)

	want("d", was, was, was)
	made := step()
	create(t, h, "d/new", "")
	want("d", was, made, made)
	want("d/new", made, made, made)
}

func TestTheGuestSeesAnEditByTheHost(t *testing.T) {
	for _, date := range []time.Time{{}, time.Unix(700_000_000, 0)} {
		dir, j := t.TempDir(), &journal{}
		session := func(h *host.Host, edit func()) (seen []host.Info) {
			_, err := h.Mkdir(named("d"), 0o777)
			check(t, err)
			f := create(t, h, "d/f", "one")
			check(t, h.WriteAt(f, []byte("two"), 0)) // no stat follows this, nor is the file closed
			seen = append(seen, stat(t, h, "d"))
			check(t, h.WriteAt(f, []byte("six"), 0))
			seen = append(seen, host.Info{Times: host.Times{Modified: h.Now().UnixMicro()}})
			edit()
			for range 2 {
				seen = append(seen, stat(t, h, "d"), stat(t, h, "d/f"))
			}
			return seen
		}
		h := newHost(t, host.Config{Trees: []host.Tree{{Path: dir}}, Date: date})
		h.Interpose(func(live host.Door) host.Door { j.live = live; return j })
		seen := session(h, func() {
			later := time.Now().Add(3 * time.Second)
			for _, name := range []string{"d", "d/f"} {
				check(t, os.Chtimes(filepath.Join(dir, name), later, later))
			}
		})
		for i := range 2 {
			if before, after := seen[i].Times.Modified/1e6, seen[i+2].Times.Modified/1e6; after <= before || seen[i+4] != seen[i+2] {
				t.Errorf("date %v: the time went from %d to %d, and then to %+v", date, before, after, seen[i+4].Times)
			}
		}
		replayed := newHost(t, host.Config{Door: func(host.Door) host.Door { return &journal{replies: j.replies} }})
		if diff := cmp.Diff(seen, session(replayed, func() {})); diff != "" {
			t.Error(diff)
		}
	}
}

func TestTheGuestsOwnChangesAreNotEdits(t *testing.T) {
	h, j, _ := record(t)
	f := create(t, h, "f", "")
	for i := range 60 {
		check(t, h.WriteAt(f, []byte("x"), int64(i%7)))
		check(t, h.Append(f, []byte("y"), 0))
		time.Sleep(time.Duration(i%4) * time.Millisecond) // past the tick of the file system's clock
		if i%20 == 19 {
			stat(t, h, "f")
			check(t, h.Truncate(f, 3))
			check(t, h.SetTimes(named("f"), 1, 1))
			check(t, h.Link(named("f"), named("g")))
			stat(t, h, ".")
			check(t, h.Rename(named("g"), named("h")))
			stat(t, h, ".")
			check(t, h.Remove(named("h")))
			stat(t, h, ".")
		}
	}
	for _, reply := range j.replies {
		if reply.Edited {
			t.Errorf("%+v", reply)
		}
	}
}

func TestANewFileNeverHasAnOldOnesNumber(t *testing.T) {
	dir := t.TempDir()
	h := newHost(t, inDirectory(dir))
	check(t, h.CloseHandle(create(t, h, "first", "")))
	first := stat(t, h, "first").Inode
	check(t, os.Remove(filepath.Join(dir, "first")))
	check(t, os.WriteFile(filepath.Join(dir, "second"), []byte("text"), 0o600))
	second := stat(t, h, "second").Inode
	check(t, os.Remove(filepath.Join(dir, "second")))
	create(t, h, "third", "")
	if third := stat(t, h, "third").Inode; second == first || third == second {
		t.Errorf("the numbers are %d, %d and %d", first, second, third)
	}
}
