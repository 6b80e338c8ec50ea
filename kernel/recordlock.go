package kernel

import (
	"math"
	"slices"

	"aviion/host"
	"aviion/kernel/internal/abi"
)

// The commands of fcntl that take a struct flock, and the types in one.
const (
	getLock     = 5
	setLock     = 6
	setLockWait = 7
	freeSpace   = 11

	lockRead  = 1
	lockWrite = 2
	lockNone  = 3

	maxRecordLocks = 1024
)

// recordLock is an advisory lock on the bytes from start up to end. One
// process's locks never overlap.
type recordLock struct {
	inode host.Inode `state:"inode"`
	pid   int        `state:"pid"`
	kind  uint32     `state:"kind"`
	start int64      `state:"start"`
	end   int64      `state:"end"`
}

func (l recordLock) overlaps(other recordLock) bool {
	return l.inode == other.inode && l.start < other.end && other.start < l.end
}

func (c *Call) controlRecord(f *file) error {
	h, regular := f.node.(*hostFile)
	if !regular {
		return abi.EINVAL
	}
	words, err := c.load(c.address(2), 3)
	if err != nil {
		return err
	}
	want := recordLock{inode: h.inode, pid: c.p.pid, kind: words[0] >> 16, end: math.MaxInt64}
	if want.start, err = c.k.position(f, int32(words[1]), words[0]&0xffff); err != nil {
		return err
	}
	length := int64(int32(words[2]))
	if length != 0 {
		want.start, want.end = want.start+min(length, 0), want.start+max(length, 0)
	}
	switch command := c.Args[1]; {
	case command == freeSpace && !f.flags.Writes():
		return abi.EBADF
	case command == freeSpace && length == 0:
		return h.resize(c, want.start)
	case command == freeSpace, want.start < 0, want.kind < lockRead, want.kind > lockNone:
		return abi.EINVAL
	case command == getLock:
		return c.describeLock(want, words[0])
	case want.kind == lockRead && !f.flags.Reads(), want.kind == lockWrite && !f.flags.Writes():
		return abi.EBADF
	default:
		return c.lock(want, command == setLockWait)
	}
}

// conflict returns another process's lock that stands in the way.
func (k *Kernel) conflict(want recordLock) (recordLock, bool) {
	for _, l := range k.locks {
		if l.pid != want.pid && l.overlaps(want) && want.kind != lockNone && (l.kind == lockWrite || want.kind == lockWrite) {
			return l, true
		}
	}
	return recordLock{}, false
}

func (c *Call) describeLock(want recordLock, first uint32) error {
	l, found := c.k.conflict(want)
	if !found {
		return c.store(c.address(2), lockNone<<16|first&0xffff)
	}
	if l.end == math.MaxInt64 {
		l.end = l.start
	}
	return c.store(c.address(2), l.kind<<16, uint32(l.start), uint32(l.end-l.start), uint32(l.pid), 0)
}

func (c *Call) lock(want recordLock, wait bool) error {
	k := c.k
	holder, found := k.conflict(want)
	switch {
	case found && !wait:
		return abi.EACCES
	case found && k.waitsFor(holder.pid, c.p.pid):
		return abi.EDEADLK
	case found:
		c.lockHolder = holder.pid
		return c.block(waitLock)
	case len(k.locks) >= maxRecordLocks && (want.kind != lockNone || want.end != math.MaxInt64):
		return abi.ENOLCK
	}
	if k.unlock(want); want.kind == lockNone {
		return nil
	}
	k.locks = slices.DeleteFunc(k.locks, func(l recordLock) bool {
		joins := l.inode == want.inode && l.pid == want.pid && l.kind == want.kind && (l.end == want.start || l.start == want.end)
		if joins {
			want.start, want.end = min(want.start, l.start), max(want.end, l.end)
		}
		return joins
	})
	k.locks = append(k.locks, want)
	return nil
}

// waitsFor reports whether a chain of blocked lockers leads from one process to another.
func (k *Kernel) waitsFor(from, to int) bool {
	for range k.processes {
		p := k.process(from)
		if p == nil || p.waits&waitLock == 0 {
			return false
		}
		if from = p.call.lockHolder; from == to {
			return true
		}
	}
	return false
}

// unlock cuts a range out of its process's locks.
func (k *Kernel) unlock(cut recordLock) {
	isCut := func(l recordLock) bool { return l.pid == cut.pid && l.overlaps(cut) }
	if !slices.ContainsFunc(k.locks, isCut) {
		return
	}
	var kept []recordLock
	for _, l := range k.locks {
		if !isCut(l) {
			kept = append(kept, l)
			continue
		}
		if l.start < cut.start {
			kept = append(kept, recordLock{l.inode, l.pid, l.kind, l.start, cut.start})
		}
		if cut.end < l.end {
			kept = append(kept, recordLock{l.inode, l.pid, l.kind, cut.end, l.end})
		}
		k.wake(waitLock)
	}
	k.locks = kept
}
