package host

import "math"

// Times are a file's, in Unix microseconds.
type Times struct {
	Accessed int64 `state:"Accessed"`
	Modified int64 `state:"Modified"`
	Changed  int64 `state:"Changed"`
}

// TimeSet selects some of a file's times.
type TimeSet uint8

// The times of a file.
const (
	AccessTime TimeSet = 1 << iota
	ModifyTime
	ChangeTime
)

// notSet marks a time in Host.times for which the host's own value holds.
const notSet = math.MinInt64

// over returns t, with each time that is not set taken from base.
func (t Times) over(base Times) Times {
	pick := func(time, fallback int64) int64 {
		if time == notSet {
			return fallback
		}
		return time
	}
	return Times{pick(t.Accessed, base.Accessed), pick(t.Modified, base.Modified), pick(t.Changed, base.Changed)}
}

// guestTimes returns the times that override the host's for a file.
func (h *Host) guestTimes(inode Inode) Times {
	if times, ok := h.times[inode]; ok {
		return times
	}
	return Times{notSet, notSet, notSet}
}

// Touch sets some of a file's times to the guest's present time. It ignores inode 0.
func (h *Host) Touch(inode Inode, which TimeSet) {
	if inode == 0 {
		return
	}
	times, now := h.guestTimes(inode), h.Now().UnixMicro()
	if which&AccessTime != 0 {
		times.Accessed = now
	}
	if which&ModifyTime != 0 {
		times.Modified = now
	}
	if which&ChangeTime != 0 {
		times.Changed = now
	}
	h.times[inode] = times
}

// SetTimes sets a file's times of access and modification, in Unix microseconds.
func (h *Host) SetTimes(p Path, accessed, modified int64) error {
	times := Times{accessed, modified, h.Now().UnixMicro()}
	info, err := h.describe(Request{Op: OpSetTimes, Path: p, Times: times})
	if err == nil {
		h.times[info.Inode] = times
	}
	return err
}

// withTimes puts the guest's times into a reply's description of a file.
func (h *Host) withTimes(reply Reply) Info {
	info := reply.Info
	if info.Inode == 0 {
		return info
	}
	times := h.guestTimes(info.Inode)
	// The host reports its modification time as the access time. Keep the first
	// value, or a write would move it.
	if times.Accessed == notSet {
		times.Accessed = info.Times.Accessed
		h.times[info.Inode] = times
	}
	if reply.Edited {
		now := h.Now().UnixMicro()
		times.Modified = max(info.Times.Modified, now)
		times.Changed = max(times.Changed, times.Modified)
		h.times[info.Inode] = times
	}
	info.Times = times.over(info.Times)
	return info
}
