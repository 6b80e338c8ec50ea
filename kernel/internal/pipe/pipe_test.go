package pipe

import (
	"errors"
	"strings"
	"testing"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs/vfstest"
	"aviion/kernel/internal/wait"
)

func TestOnlyALongWriteIsSplit(t *testing.T) {
	for _, c := range []struct{ size, moved int }{{10, 10}, {11, 0}, {Size, 0}, {Size + 1, 10}} {
		r := vfstest.New(t)
		_, end := NewTable(r).New()
		f := r.Open(end, unix.WriteOnly)
		if err := end.Write(r.IO(strings.Repeat("x", Size-10)), f); err != nil {
			t.Fatal(err)
		}
		err := end.Write(r.IO(strings.Repeat("y", c.size)), f)
		if blocked := wait.Blocked(err)&wait.Pipe != 0; len(r.Moved()) != c.moved || blocked != (c.moved < c.size) {
			t.Errorf("%d bytes into room for 10: moved %d, %v", c.size, len(r.Moved()), err)
		}
	}
}

func TestClosingOneEndTellsTheOther(t *testing.T) {
	r := vfstest.New(t)
	table := NewTable(r)
	reader, writer := table.New()
	if err := reader.Read(r.IO("."), r.Open(reader, unix.NonBlock)); !errors.Is(err, unix.EAGAIN) {
		t.Errorf("an empty pipe: %v", err)
	}
	writer.Close()
	if err := reader.Read(r.IO("."), r.Open(reader, 0)); err != nil || r.Moved() != "" || r.Woken != wait.Pipe {
		t.Errorf("with no writer: %q, %v", r.Moved(), err)
	}
	reader, writer = table.New()
	reader.Close()
	if err := writer.Write(r.IO("."), r.Open(writer, unix.WriteOnly)); !errors.Is(err, unix.EPIPE) {
		t.Errorf("with no reader: %v", err)
	}
}
