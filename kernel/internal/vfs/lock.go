package vfs

import (
	"slices"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

const maxLocks = 1024

// LockType is the l_type of a struct flock.
type LockType uint32

// The types.
const (
	ReadLock  LockType = 1
	WriteLock LockType = 2
	Unlock    LockType = 3
)

// Lock is an advisory record lock on the bytes from Start up to End. One process's
// locks never overlap.
type Lock struct {
	Inode unix.Inode `state:"Inode"`
	PID   int        `state:"PID"`
	Type  LockType   `state:"Type"`
	Start int64      `state:"Start"`
	End   int64      `state:"End"` // math.MaxInt64 for any end that the file may come to have
}

func (l Lock) overlaps(other Lock) bool {
	return l.Inode == other.Inode && l.Start < other.End && other.Start < l.End
}

// Conflict returns another process's lock that stands in the way of one.
func (fs *VFS) Conflict(want Lock) (_ Lock, found bool) {
	for _, l := range fs.locks {
		if l.PID != want.PID && l.overlaps(want) && want.Type != Unlock && (l.Type == WriteLock || want.Type == WriteLock) {
			return l, true
		}
	}
	return Lock{}, false
}

// SetLock replaces a process's locks on a range where nothing is in conflict.
func (fs *VFS) SetLock(want Lock) error {
	splits := func(l Lock) bool {
		return l.PID == want.PID && l.overlaps(want) && l.Start < want.Start && want.End < l.End
	}
	if len(fs.locks) >= maxLocks && (want.Type != Unlock || slices.ContainsFunc(fs.locks, splits)) {
		return unix.ENOLCK
	}
	fs.unlock(want)
	if want.Type == Unlock {
		return nil
	}
	fs.locks = slices.DeleteFunc(fs.locks, func(l Lock) bool {
		adjoins := l.Inode == want.Inode && l.PID == want.PID && l.Type == want.Type && (l.End == want.Start || l.Start == want.End)
		if adjoins {
			want.Start, want.End = min(want.Start, l.Start), max(want.End, l.End)
		}
		return adjoins
	})
	fs.locks = append(fs.locks, want)
	return nil
}

// unlock cuts a range out of its process's locks.
func (fs *VFS) unlock(cut Lock) {
	isCut := func(l Lock) bool { return l.PID == cut.PID && l.overlaps(cut) }
	if !slices.ContainsFunc(fs.locks, isCut) {
		return
	}
	var kept []Lock
	for _, l := range fs.locks {
		if !isCut(l) {
			kept = append(kept, l)
			continue
		}
		if l.Start < cut.Start {
			kept = append(kept, Lock{l.Inode, l.PID, l.Type, l.Start, cut.Start})
		}
		if cut.End < l.End {
			kept = append(kept, Lock{l.Inode, l.PID, l.Type, cut.End, l.End})
		}
	}
	fs.locks = kept
	fs.config.Waker.Wake(wait.Lock)
}
