package sys

import (
	"slices"

	"aviion/clock"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

// maxWatches bounds those of one queue.
const maxWatches = 4096

// EventQueue is the FileOps of a kqueue. Only the process that made it can use it.
type EventQueue struct {
	vfs.DefaultOps `state:"-"`

	task    *Task    `state:"task"`
	watches []*Watch `state:"watches"`
	polling bool     `state:"-"` // queues may watch each other in a cycle
}

// Kqueue is kqueue(2).
func (t *Task) Kqueue() (int, error) {
	fd, err := t.NewDescriptor()
	if err != nil {
		return 0, err
	}
	k, q := t.Kernel, &EventQueue{task: t}
	k.queues = append(k.queues, q)
	t.Install(fd, k.VFS.NewFile(k.pipeVnode(t.UID.Effective, t.GID.Effective), q, unix.ReadWrite))
	return fd, nil
}

func (*EventQueue) Read(*vfs.IO, *vfs.File) error  { return unix.ENXIO }
func (*EventQueue) Write(*vfs.IO, *vfs.File) error { return unix.ENXIO }

// Close makes the kernel forget the queue.
func (q *EventQueue) Close() {
	k := q.task.Kernel
	k.queues = slices.DeleteFunc(k.queues, func(other *EventQueue) bool { return other == q })
}

// Poll says that the queue can be read if it has an event.
func (q *EventQueue) Poll(unix.PollEvents) (_ unix.PollEvents, on wait.Channel) {
	if q.polling {
		return 0, 0
	}
	q.polling = true
	defer func() { q.polling = false }()
	q.dropClosed()
	for _, w := range q.watches {
		e, channels := w.check(q.task.Kernel.Clock.Now())
		if e != nil {
			return unix.PollIn, 0
		}
		on |= channels
	}
	return 0, on
}

// closeQueues is for a child, which does not inherit them.
func (t *Task) closeQueues() {
	for fd := 0; fd < t.TableSize() && len(t.Kernel.queues) > 0; fd++ {
		if f, err := t.File(fd); err == nil {
			if _, isQueue := f.Ops.(*EventQueue); isQueue {
				_ = t.Close(fd) // it is open
			}
		}
	}
}

// Remove drops a watch.
func (q *EventQueue) Remove(w *Watch) {
	q.watches = slices.DeleteFunc(q.watches, func(other *Watch) bool { return other == w })
}

func (q *EventQueue) dropClosed() {
	q.watches = slices.DeleteFunc(q.watches, func(w *Watch) bool {
		f, _ := q.task.File(w.Ident) // nil if it is closed
		return w.file != nil && f != w.file
	})
}

// Find returns a watch, or fails with ENOENT.
func (q *EventQueue) Find(filter Filter, ident int) (*Watch, error) {
	if _, err := q.task.File(ident); err != nil && filter <= FilterVnode {
		return nil, err
	}
	q.dropClosed()
	if i := slices.IndexFunc(q.watches, func(w *Watch) bool { return w.Filter == filter && w.Ident == ident }); i >= 0 {
		return q.watches[i], nil
	}
	return nil, unix.ENOENT
}

// Add adds a watch, or changes the one that the queue has on the same thing.
func (q *EventQueue) Add(r WatchRequest) (*Watch, error) {
	t := q.task
	w, err := q.Find(r.Filter, r.Ident)
	if w == nil && unix.ErrnoOf(err) == unix.ENOENT {
		w, err = q.newWatch(r)
	}
	if err != nil {
		return nil, err
	}
	w.WatchRequest, w.due = r, t.Kernel.Clock.Now()+r.Period
	return w, nil
}

func (q *EventQueue) newWatch(r WatchRequest) (w *Watch, err error) {
	w = &Watch{}
	switch {
	case len(q.watches) == maxWatches:
		err = unix.ENOMEM
	case r.Filter <= FilterVnode:
		w.file, _ = q.task.File(r.Ident) // Find has checked it
		w.seen = fileStateOf(w.file)
	case r.Filter == FilterProcess:
		if p := q.task.Kernel.Procs.Find(r.Ident); p == nil || p.Zombie() {
			err = unix.ESRCH
		}
	case r.Filter == FilterSignal && !unix.Signal(r.Ident).Valid():
		err = unix.EINVAL
	}
	if err == nil {
		q.watches = append(q.watches, w)
	}
	return w, err
}

// AwaitEvents is the half of kevent(2) that waits. A watch that it reports goes to the
// back of the queue, so that none is starved.
func (q *EventQueue) AwaitEvents(room int, timeout clock.Ticks) (events []Event, _ error) {
	t := q.task
	now := t.Kernel.Clock.Now()
	if !t.Call.Retried {
		t.Syscall.expiry = clock.Never
		if timeout != clock.Never {
			t.Syscall.expiry = now + timeout
		}
	}
	q.dropClosed()
	on, wakeAt := wait.Channel(0), t.Syscall.expiry
	for _, w := range slices.Clone(q.watches) {
		e, channels := w.check(now)
		if e == nil || len(events) == room {
			on |= channels
			if w.Filter == FilterTimer && !w.Disabled {
				wakeAt = min(wakeAt, w.due)
			}
			continue
		}
		events = append(events, *e)
		q.Remove(w)
		if w.rearm() {
			q.watches = append(q.watches, w)
		}
	}
	if len(events) > 0 || now >= t.Syscall.expiry {
		return events, nil
	}
	if on&wait.File != 0 && t.Kernel.Console.Streams().Stdin { // the host may change the file, and time passes as the host's does
		wakeAt = min(wakeAt, now+clock.Second)
	}
	t.Call.NoRestart, t.Call.Deadline = true, 0
	if wakeAt != clock.Never {
		t.Call.Deadline = wakeAt
	}
	return nil, wait.On(on)
}

// Signalled implements proc.Task.
func (t *Task) Signalled(signal unix.Signal) {
	for _, q := range t.Kernel.queues {
		for _, w := range q.watches {
			if q.task == t && w.Filter == FilterSignal && w.Ident == int(signal) {
				w.data++
				t.WakeUp()
			}
		}
	}
}

// notify tells the watches on the task of a fork, an exec or its exit. child is the result of a fork.
func (t *Task) notify(note Notes, child int) {
	for _, q := range t.Kernel.queues {
		for _, w := range q.watches {
			if w.Filter != FilterProcess || w.Ident != t.PID || w.ended {
				continue
			}
			w.happened, w.ended = w.happened|note&w.Notes, note == NoteExit
			if note == NoteFork && w.Notes&NoteTrack != 0 && len(q.watches) < maxWatches {
				tracker := &Watch{WatchRequest: w.WatchRequest, happened: NoteChild, data: t.PID}
				tracker.Ident = child
				q.watches = append(q.watches, tracker)
			}
			q.task.WakeUp()
		}
	}
}
