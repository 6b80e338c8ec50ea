package openbsd

import (
	"slices"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

func (r release) eventCalls() []abi.Row {
	return []abi.Row{
		abi.NewRow("kqueue", "", "A child inherits the queue.", func(c *abi.Call) (uint32, error) { return abi.Result(c.Kqueue()) }),
		abi.NewRow("kevent", "fd changes:x count events:x count timeout:x", "Only EVFILT_READ and EVFILT_WRITE. EV_CLEAR is ignored.", abi.OnFile(r.kevent)),
	}
}

// The filters and flags of a struct kevent.
const (
	filterRead  = 0xffff
	filterWrite = 0xfffe

	evAdd     = 0x1
	evDelete  = 0x2
	evEnable  = 0x4
	evDisable = 0x8
	evOneShot = 0x10
	evError   = 0x4000
	evEOF     = 0x8000

	maxChanges = 4096
)

// encodeEvent returns a struct kevent. Its data is as wide as a time_t.
func (r release) encodeEvent(ident, filter, flags, data, user uint32) []uint32 {
	if r.timespec.Wide {
		return []uint32{ident, filter<<16 | flags, 0, 0, 0, data, user, 0}
	}
	return []uint32{ident, filter<<16 | flags, 0, data, user}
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
	events, err := c.AwaitEvents(q, c.Int(4), timeout)
	if err != nil {
		return 0, err
	}
	var words []uint32
	for _, e := range events {
		filter, flags := uint32(filterRead), uint32(0)
		if e.Wanted == unix.PollOut {
			filter = filterWrite
		}
		if e.Ended {
			flags = evEOF
		}
		words = append(words, r.encodeEvent(uint32(e.FD), filter, flags, uint32(e.Bytes), e.User)...)
	}
	return uint32(len(events)), c.Store(3, words...)
}

// applyChanges reports each change that fails as an event, while there is room.
func (r release) applyChanges(c *abi.Call, q *sys.EventQueue) (failures uint32, _ error) {
	blank := r.encodeEvent(0, 0, 0, 0, 1)
	changes, err := c.Load(1, len(blank)*c.Int(2))
	if err != nil {
		return 0, err
	}
	var words []uint32
	for w := range slices.Chunk(changes, len(blank)) {
		user := w[slices.Index(blank, 1)]
		if err := applyChange(c, q, int(int32(w[0])), w[1]>>16, w[1]&0xffff, user); err != nil {
			if failures == c.Args[4] {
				return 0, err
			}
			failures++
			words = append(words, r.encodeEvent(w[0], w[1]>>16, evError, bsd.Errno(unix.ErrnoOf(err)), user)...)
		}
	}
	return failures, c.Store(3, words...)
}

func applyChange(c *abi.Call, q *sys.EventQueue, fd int, filter, flags, user uint32) error {
	wanted, valid := map[uint32]unix.PollEvents{filterRead: unix.PollIn, filterWrite: unix.PollOut}[filter]
	if !valid {
		return unix.EINVAL
	}
	w, err := c.Watch(q, fd, wanted, flags&evAdd != 0)
	if err != nil {
		return err
	}
	if flags&evAdd != 0 {
		w.User, w.OneShot = user, flags&evOneShot != 0
	}
	w.Disabled = flags&evDisable != 0 || w.Disabled && flags&evEnable == 0
	if flags&evDelete != 0 {
		q.Remove(w)
	}
	return nil
}
