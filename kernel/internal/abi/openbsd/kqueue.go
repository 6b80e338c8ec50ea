package openbsd

import (
	"slices"

	"aviion/clock"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

func (r release) eventCalls() []abi.Row {
	const gaps = "The host's changes to a file are looked for once a second, and only on a terminal. No NOTE_RENAME or NOTE_LOWAT, and NOTE_EXIT has no status. EVFILT_READ and EVFILT_WRITE ignore EV_CLEAR."
	return []abi.Row{
		abi.NewRow("kqueue", "", "", func(c *abi.Call) (uint32, error) { return abi.Result(c.Kqueue()) }),
		abi.NewRow("kevent", "fd changes:x count events:x count timeout:x", gaps, abi.OnFile(r.kevent)),
	}
}

// The flags of a struct kevent.
const (
	evAdd     = 0x1
	evDelete  = 0x2
	evEnable  = 0x4
	evDisable = 0x8
	evOneShot = 0x10
	evClear   = 0x20
	evError   = 0x4000
	evEOF     = 0x8000

	maxChanges = 4096
)

// filters returns OpenBSD's number for each.
func filters() []int16 {
	return []int16{sys.FilterRead: -1, sys.FilterWrite: -2, sys.FilterVnode: -4, sys.FilterProcess: -5, sys.FilterSignal: -6, sys.FilterTimer: -7}
}

// kevent is a struct kevent, whose data is as wide as a time_t.
type kevent struct {
	ident              uint32
	filter             int16
	flags              uint16
	notes, data, udata uint32
}

func (r release) encodeEvent(e kevent) []uint32 {
	kind := uint32(e.filter)<<16 | uint32(e.flags)
	if r.timespec.Wide {
		return []uint32{e.ident, kind, e.notes, 0, 0, e.data, e.udata, 0}
	}
	return []uint32{e.ident, kind, e.notes, e.data, e.udata}
}

func (r release) decodeEvent(w []uint32) kevent {
	e := kevent{w[0], int16(w[1] >> 16), uint16(w[1]), w[2], w[3], w[4]}
	if r.timespec.Wide {
		e.data, e.udata = w[5], w[6]
	}
	return e
}

func (r release) kevent(c *abi.Call, f *vfs.File) (uint32, error) {
	q, ok := f.Ops.(*sys.EventQueue)
	if !ok {
		return 0, unix.EBADF
	}
	if c.Args[2] > maxChanges || c.Int(4) < 0 {
		return 0, unix.EINVAL
	}
	timeout, err := r.timespec.Timeout(c, 5)
	if err != nil {
		return 0, err
	}
	if !c.Call.Retried {
		if failures, err := r.applyChanges(c, q); failures > 0 || err != nil || c.Int(4) == 0 {
			return failures, err
		}
	}
	events, err := q.AwaitEvents(c.Int(4), timeout)
	if err != nil {
		return 0, err
	}
	var words []uint32
	for _, e := range events {
		ident := uint32(e.Ident)
		if e.Filter == sys.FilterSignal {
			ident = bsd.NumberOf(unix.Signal(ident))
		}
		flags := evEOF*abi.Truth(e.Ended) | evOneShot*abi.Truth(e.OneShot) | evClear*abi.Truth(e.Clear)
		words = append(words, r.encodeEvent(kevent{ident, filters()[e.Filter], uint16(flags), uint32(e.Happened), uint32(e.Data), e.User})...)
	}
	return uint32(len(events)), c.Store(3, words...)
}

// applyChanges reports each change that fails as an event, while there is room.
func (r release) applyChanges(c *abi.Call, q *sys.EventQueue) (failures uint32, _ error) {
	size := len(r.encodeEvent(kevent{}))
	changes, err := c.Load(1, size*c.Int(2))
	if err != nil {
		return 0, err
	}
	var words []uint32
	for w := range slices.Chunk(changes, size) {
		e := r.decodeEvent(w)
		if err := applyChange(q, e); err != nil {
			if failures == c.Args[4] {
				return 0, err
			}
			failures++
			e.flags, e.data = evError, bsd.Errno(unix.ErrnoOf(err))
			words = append(words, r.encodeEvent(e)...)
		}
	}
	return failures, c.Store(3, words...)
}

func applyChange(q *sys.EventQueue, e kevent) error {
	filter := slices.Index(filters(), e.filter)
	if filter < 0 {
		return unix.EINVAL
	}
	r := sys.WatchRequest{
		Filter: sys.Filter(filter), Ident: int(int32(e.ident)), Notes: sys.Notes(e.notes), Period: clock.Ticks(max(e.data, 1)) * 1000 * unix.Microsecond,
		User: e.udata, OneShot: e.flags&evOneShot != 0, Clear: e.flags&evClear != 0,
	}
	if r.Filter == sys.FilterSignal {
		r.Ident = int(bsd.SignalOf(e.ident))
	}
	w, err := q.Find(r.Filter, r.Ident)
	if e.flags&evAdd != 0 {
		w, err = q.Add(r)
	}
	if err != nil {
		return err
	}
	w.Disabled = e.flags&evDisable != 0 || w.Disabled && e.flags&evEnable == 0
	if e.flags&evDelete != 0 {
		q.Remove(w)
	}
	return nil
}
