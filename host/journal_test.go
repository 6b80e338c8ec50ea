package host

import (
	"bytes"
	"strings"
	"testing"

	"aviion/clock"
)

func TestJournalReplaysCutsAndForgets(t *testing.T) {
	var out bytes.Buffer
	h := New(Config{Stdin: strings.NewReader("abcd"), Stdout: &out}, clock.New())
	defer h.Close()
	j := NewJournal(h)
	echo := func(want string) {
		t.Helper()
		data, _ := h.Input(len(want))
		if err := h.Print(Stdout, data); err != nil || string(data) != want {
			t.Errorf("read %q, want %q: %v", data, want, err)
		}
	}
	echo("a")
	mark := j.Position()
	echo("b")
	echo("c")

	j.Seek(mark)
	echo("b")
	if !j.Replaying() || out.String() != "abc" {
		t.Errorf("the replay printed: %q", &out)
	}
	j.Cut()
	echo("c") // read again, and this time printed again
	echo("d")
	if j.Replaying() || out.String() != "abccd" {
		t.Errorf("after the cut: %q", &out)
	}

	before := j.Size()
	j.Forget(mark)
	j.Seek(mark)
	echo("b")
	if j.Size() >= before {
		t.Errorf("the size went from %d to %d", before, j.Size())
	}
}
