package sys

import (
	"math"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

// Flock is a struct flock.
type Flock struct {
	Type          vfs.LockType
	Whence        unix.Whence
	Start, Length int64
	PID           int
}

// lockOf returns the task's lock on the range that an Flock names.
func (t *Task) lockOf(f *vfs.File, l Flock) (vfs.Lock, error) {
	if _, regular := f.Ops.(vfs.Regular); !regular || f.Ops.Tell(f) != nil {
		return vfs.Lock{}, unix.EINVAL
	}
	start, err := f.Position(l.Start, l.Whence)
	if l.Whence == unix.SeekSet && l.Start > vfs.MaxOffset { // no file is so large, but a lock may be
		start, err = l.Start, nil
	}
	lock := vfs.Lock{Inode: f.Inode, PID: t.PID, Type: l.Type, Start: start, End: math.MaxInt64}
	if l.Length != 0 {
		lock.Start, lock.End = start+min(l.Length, 0), start+max(l.Length, 0)
	}
	if err == nil && lock.Start < 0 {
		err = unix.EINVAL
	}
	return lock, err
}

// GetLock is F_GETLK. The result's Type is Unlock if nothing is in the way.
func (t *Task) GetLock(f *vfs.File, l Flock) (Flock, error) {
	want, err := t.lockOf(f, l)
	if err != nil || l.Type != vfs.ReadLock && l.Type != vfs.WriteLock {
		return l, unix.EINVAL
	}
	held, found := t.Kernel.VFS.Conflict(want)
	if !found {
		l.Type = vfs.Unlock
		return l, nil
	}
	if held.End == math.MaxInt64 {
		held.End = held.Start
	}
	return Flock{Type: held.Type, Start: held.Start, Length: held.End - held.Start, PID: held.PID}, nil
}

// SetLock is F_SETLK, or F_SETLKW if it may block.
func (t *Task) SetLock(f *vfs.File, l Flock, mayBlock bool) error {
	want, err := t.lockOf(f, l)
	switch {
	case err != nil || l.Type < vfs.ReadLock || l.Type > vfs.Unlock:
		return unix.EINVAL
	case l.Type == vfs.ReadLock && !f.Flags.Reads(), l.Type == vfs.WriteLock && !f.Flags.Writes():
		return unix.EBADF
	}
	switch held, found := t.Kernel.VFS.Conflict(want); {
	case !found:
		return t.Kernel.VFS.SetLock(want)
	case !mayBlock:
		return unix.EACCES
	case t.Kernel.waitsForLock(held.PID, t.PID):
		return unix.EDEADLK
	default:
		t.Call.LockHolder = held.PID
		return wait.On(wait.Lock)
	}
}

// waitsForLock reports whether a chain of blocked lockers leads from one process to another.
func (k *Kernel) waitsForLock(from, to int) bool {
	for range k.Procs.All() {
		p := k.Procs.Find(from)
		if p == nil || !p.WaitsOn(wait.Lock) {
			return false
		}
		from = p.Call.LockHolder
		if from == to {
			return true
		}
	}
	return false
}

// FreeSpace is SVR4's F_FREESP, which here can only truncate.
func (t *Task) FreeSpace(f *vfs.File, l Flock) error {
	switch cut, err := t.lockOf(f, l); {
	case err != nil:
		return err
	case !f.Flags.Writes():
		return unix.EBADF
	case l.Length != 0:
		return unix.EINVAL
	default:
		return t.Ftruncate(f, cut.Start)
	}
}
