package sys

import (
	"aviion/clock"
	"aviion/internal/state"
	"aviion/kernel/internal/pipe"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

// Filter is the kind of thing that a kqueue watches.
type Filter uint32

// The filters. Up to FilterVnode they watch a descriptor.
const (
	FilterRead Filter = iota
	FilterWrite
	FilterVnode
	FilterProcess
	FilterSignal
	FilterTimer
)

// StateEnum gives the names that snapshots store.
func (Filter) StateEnum() state.Enum {
	return state.Values(map[Filter]string{
		FilterRead: "read", FilterWrite: "write", FilterVnode: "vnode", FilterProcess: "process", FilterSignal: "signal", FilterTimer: "timer",
	})
}

// Notes is a set of the things that may happen to a file or a process, with BSD's values.
type Notes uint32

// The notes of FilterVnode.
const (
	NoteDelete    Notes = 0x1
	NoteWrite     Notes = 0x2
	NoteExtend    Notes = 0x4
	NoteAttribute Notes = 0x8
	NoteLink      Notes = 0x10
	NoteTruncate  Notes = 0x80
)

// The notes of FilterProcess.
const (
	NoteTrack Notes = 0x1 // watch its children too
	NoteChild Notes = 0x4
	NoteExec  Notes = 0x20000000
	NoteFork  Notes = 0x40000000
	NoteExit  Notes = 0x80000000
)

const (
	// leastPipeRoom is BSD's PIPE_BUF. A pipe with less room is not reported as writable.
	leastPipeRoom = 512
)

// WatchRequest is what a program asks a queue to watch.
type WatchRequest struct {
	Filter  Filter      `state:"Filter"`
	Ident   int         `state:"Ident"` // a descriptor, a process, a signal or the name of a timer
	Notes   Notes       `state:"Notes"`
	Period  clock.Ticks `state:"Period"` // a timer's, which is not zero
	User    uint32      `state:"User"`   // the program's own word
	OneShot bool        `state:"OneShot"`
	Clear   bool        `state:"Clear"` // a file's notes are reported only once
}

// Watch is analogous to BSD's knote. One on a descriptor lapses when that is closed.
type Watch struct {
	WatchRequest `state:"WatchRequest"`
	Disabled     bool `state:"Disabled"`

	file     *vfs.File   `state:"file"` // it holds no reference
	seen     fileState   `state:"seen"`
	happened Notes       `state:"happened"`
	data     int         `state:"data"`  // a count of signals, or the parent of a tracked child
	ended    bool        `state:"ended"` // the process has
	due      clock.Ticks `state:"due"`
}

// Event is a watch that has something to report.
type Event struct {
	WatchRequest
	Happened Notes
	Data     int // bytes, or a count
	Ended    bool
}

// fileState is the part of a file's status that FilterVnode compares.
type fileState struct {
	size     int64  `state:"size"`
	links    uint32 `state:"links"`
	modified int64  `state:"modified"`
	changed  int64  `state:"changed"`
}

func fileStateOf(f *vfs.File) fileState {
	s, _ := f.Ops.Stat(f) // a file that cannot be described never changes
	return fileState{s.Size, s.Links, s.Times.Modified, s.Times.Changed}
}

func (now fileState) since(old fileState) (notes Notes) {
	switch {
	case now.size > old.size:
		notes = NoteWrite | NoteExtend
	case now.size < old.size:
		notes = NoteAttribute | NoteTruncate
	case now.modified != old.modified:
		notes = NoteWrite
	case now.changed != old.changed && now.links == old.links:
		notes = NoteAttribute
	}
	if now.links < old.links {
		notes |= NoteDelete
	} else if now.links > old.links {
		notes |= NoteLink
	}
	return notes
}

// check returns the watch's event, or nil and what to wait on.
func (w *Watch) check(now clock.Ticks) (_ *Event, on wait.Channel) {
	switch {
	case w.Disabled:
		return nil, 0
	case w.Filter <= FilterWrite:
		return w.checkReady()
	case w.Filter == FilterVnode:
		on = wait.File
		state := fileStateOf(w.file)
		w.happened, w.seen = w.happened|state.since(w.seen)&w.Notes, state
	case w.Filter == FilterTimer && now >= w.due:
		periods := (now-w.due)/w.Period + 1
		w.data, w.due = w.data+int(periods), w.due+periods*w.Period
	}
	if w.happened == 0 && w.data == 0 && !w.ended {
		return nil, on
	}
	return &Event{w.WatchRequest, w.happened, w.data, w.ended}, 0
}

func (w *Watch) checkReady() (*Event, wait.Channel) {
	wanted := [...]unix.PollEvents{FilterRead: unix.PollIn, FilterWrite: unix.PollOut}[w.Filter]
	found, on := w.file.Ops.Poll(wanted)
	e := &Event{WatchRequest: w.WatchRequest, Data: pipe.Size, Ended: found&(unix.PollHangUp|unix.PollError) != 0}
	ready := found&wanted != 0
	if w.Filter == FilterRead {
		e.Data, _ = w.file.Available() // 0 if the file cannot tell
		if w.file.Vnode.LastStat().Mode.Type() == unix.Regular {
			ready, on = e.Data > 0, wait.File
		}
	} else if end, ok := w.file.Ops.(*pipe.End); ok {
		e.Data -= end.Buffered()
		ready = ready && e.Data >= leastPipeRoom
	}
	if !ready && !e.Ended {
		return nil, on
	}
	return e, 0
}

// rearm readies a watch whose event has been reported, and tells whether it goes on.
func (w *Watch) rearm() bool {
	if w.Filter != FilterVnode || w.Clear {
		w.happened, w.data = 0, 0
	}
	return !w.OneShot && !w.ended
}
