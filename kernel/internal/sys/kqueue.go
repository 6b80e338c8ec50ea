package sys

import (
	"slices"

	"aviion/clock"
	"aviion/kernel/internal/pipe"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

// EventQueue is the FileOps of a kqueue.
type EventQueue struct {
	vfs.DefaultOps `state:"-"`
	watches        []*Watch `state:"watches"`
}

// Watch is analogous to BSD's knote. It lapses when its descriptor is closed.
type Watch struct {
	FD       int             `state:"FD"`
	Wanted   unix.PollEvents `state:"Wanted"`
	User     uint32          `state:"User"` // the program's own word
	OneShot  bool            `state:"OneShot"`
	Disabled bool            `state:"Disabled"`

	file *vfs.File `state:"file"` // only compared, so it holds no reference
}

// Event is a watch whose file is ready.
type Event struct {
	*Watch
	Bytes int
	Ended bool
}

func (*EventQueue) Read(*vfs.IO, *vfs.File) error  { return unix.ENXIO }
func (*EventQueue) Write(*vfs.IO, *vfs.File) error { return unix.ENXIO }

// Poll says that the queue itself is never ready.
func (*EventQueue) Poll(unix.PollEvents) (unix.PollEvents, wait.Channel) { return 0, 0 }

// Remove drops a watch.
func (q *EventQueue) Remove(w *Watch) {
	q.watches = slices.DeleteFunc(q.watches, func(other *Watch) bool { return other == w })
}

// Kqueue is kqueue(2).
func (t *Task) Kqueue() (int, error) {
	fd, err := t.NewDescriptor()
	if err == nil {
		t.Install(fd, t.Kernel.VFS.NewFile(t.Kernel.pipeVnode(t.UID.Effective, t.GID.Effective), &EventQueue{}, unix.ReadWrite))
	}
	return fd, err
}

func (t *Task) dropClosed(q *EventQueue) {
	q.watches = slices.DeleteFunc(q.watches, func(w *Watch) bool {
		f, _ := t.File(w.FD) // nil if it is closed
		return f != w.file
	})
}

// Watch finds a queue's watch on a descriptor, or adds one if it may.
func (t *Task) Watch(q *EventQueue, fd int, wanted unix.PollEvents, add bool) (*Watch, error) {
	f, err := t.File(fd)
	if err != nil {
		return nil, err
	}
	t.dropClosed(q)
	if i := slices.IndexFunc(q.watches, func(w *Watch) bool { return w.FD == fd && w.Wanted == wanted }); i >= 0 {
		return q.watches[i], nil
	}
	if !add {
		return nil, unix.ENOENT
	}
	w := &Watch{FD: fd, Wanted: wanted, file: f}
	q.watches = append(q.watches, w)
	return w, nil
}

// AwaitEvents is the half of kevent(2) that waits. A watch that it reports goes to the
// back of the queue, so that none is starved.
func (t *Task) AwaitEvents(q *EventQueue, room int, timeout clock.Ticks) (events []Event, _ error) {
	t.dropClosed(q)
	var on wait.Channel
	for _, w := range slices.Clone(q.watches) {
		if w.Disabled || len(events) == room {
			continue
		}
		ready, channels := w.file.Ops.Poll(w.Wanted)
		e := Event{Watch: w, Bytes: pipe.Size, Ended: ready&(unix.PollHangUp|unix.PollError) != 0}
		if w.Wanted == unix.PollIn {
			e.Bytes, _ = w.file.Available() // 0 if the file cannot tell
		}
		atEnd := e.Bytes == 0 && w.file.Vnode.LastStat().Mode.Type() == unix.Regular
		if !e.Ended && (ready&w.Wanted == 0 || atEnd) {
			on |= channels
			continue
		}
		events = append(events, e)
		q.Remove(w)
		if !w.OneShot {
			q.watches = append(q.watches, w)
		}
	}
	return events, t.keepPolling(uint32(len(events)), on, timeout)
}
