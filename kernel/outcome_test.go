//go:build linux && (amd64 || arm64)

package kernel_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"slices"

	linux "golang.org/x/sys/unix"

	"aviion/kernel/internal/unix"
)

// Each step has a record: its result or minus its errno, 1 if it returned, and its buffer.
const (
	recordHead = 8
	recordSize = 1024

	notMade = "no return"
	// oldDate is later than any date that a sequence sets, and earlier than the present.
	oldDate = 1_000_000
)

// outcome is a step's record from one side. Its methods put it in words that are the same on both.
type outcome struct {
	record  []byte
	onLinux bool
	pids    map[int]int // from an ID to the sequence's number for the process
}

// word returns a word of the record. The buffer's first is number 2.
func (o outcome) word(n int) int {
	if o.onLinux {
		return int(fromNative[int32](o.record[4*n:]))
	}
	return int(int32(binary.BigEndian.Uint32(o.record[4*n:])))
}

func (o outcome) result() int    { return o.word(0) }
func (o outcome) buffer() []byte { return o.record[recordHead:] }

func (o outcome) of(s step) string {
	switch {
	case o.word(1) == 0:
		return notMade
	case o.result() < 0 && o.onLinux:
		return linux.ErrnoName(linux.Errno(-o.result()))
	case o.result() < 0:
		return unix.Errno(-o.result()).Error()
	case s.describe == nil:
		return fmt.Sprint(o.result())
	}
	return s.describe(o)
}

func (o outcome) bytes() string   { return fmt.Sprintf("%q", o.buffer()[:o.result()]) }
func (o outcome) process() string { return fmt.Sprint("process ", o.pids[o.result()]) }
func (o outcome) pipe() string    { return fmt.Sprint(o.word(2), o.word(3)) }

func (o outcome) flags() string {
	if o.onLinux {
		return fmt.Sprint(o.result()&3, o.result()&linux.O_APPEND != 0, o.result()&linux.O_NONBLOCK != 0)
	}
	flags := unix.OpenFlags(o.result())
	return fmt.Sprint(o.result()&3, flags&unix.Append != 0, flags&unix.NonBlock != 0)
}

func (o outcome) fileType() unix.Mode {
	if o.onLinux {
		return unix.Mode(fromNative[linux.Stat_t](o.buffer()).Mode).Type()
	}
	return unix.Mode(o.word(4)).Type()
}

func (o outcome) stat() string {
	mode, links, uid, gid, size, modified := o.word(4), o.word(5), o.word(6), o.word(7), o.word(9), o.word(12)
	if o.onLinux {
		s := fromNative[linux.Stat_t](o.buffer())
		mode, links, uid, gid, size, modified = int(s.Mode), int(s.Nlink), int(s.Uid), int(s.Gid), int(s.Size), int(s.Mtim.Sec)
		if os.Geteuid() != 0 && uid == os.Geteuid() && gid == os.Getegid() {
			uid, gid = otherUser, otherUser
		}
	}
	switch o.fileType() {
	case unix.Directory:
		size, links = 0, min(links, 1)
	case unix.FIFO:
		size, mode = 0, mode&^linux.S_ISGID
	default:
		mode &^= linux.S_ISGID
	}
	return fmt.Sprintf("mode %#o, %d links, owner %d:%d, size %d, modified %d", mode, links, uid, gid, size, min(modified, oldDate))
}

func (o outcome) names() string {
	var names []string
	for rest := o.buffer()[:o.result()]; len(rest) > 0; {
		size, name := binary.BigEndian.Uint16(rest[8:]), rest[10:]
		if o.onLinux {
			size, name = fromNative[uint16](rest[16:]), rest[19:]
		}
		names, rest = append(names, linux.ByteSliceToString(name)), rest[size:]
	}
	slices.Sort(names)
	return fmt.Sprint(names)
}

// events leaves out POLLOUT beside POLLERR, where Linux has both and POSIX allows either.
func (o outcome) events() string {
	events := o.word(3) & 0xffff
	if o.onLinux {
		events = int(fromNative[linux.PollFd](o.buffer()).Revents)
	}
	if events&linux.POLLERR != 0 {
		events &^= linux.POLLOUT
	}
	return fmt.Sprintf("events %#x", events)
}

func (o outcome) flock() linux.Flock_t {
	if o.onLinux {
		return fromNative[linux.Flock_t](o.buffer())
	}
	return linux.Flock_t{Type: int16(o.word(2)>>16 - 1), Whence: int16(o.word(2)), Start: int64(o.word(3)), Len: int64(o.word(4)), Pid: int32(o.word(5))}
}

func (o outcome) isLocked() string { return fmt.Sprint(o.flock().Type != linux.F_UNLCK) }

func (o outcome) lock() string {
	l := o.flock()
	return fmt.Sprint(l.Type, l.Whence, l.Start, l.Len, o.pids[int(l.Pid)])
}

func (o outcome) signals() string {
	var pending []unix.Signal
	for _, s := range testedSignals() {
		if o.onLinux && fromNative[uint64](o.buffer())>>(s.linux-1)&1 != 0 || !o.onLinux && unix.SignalSet(binary.BigEndian.Uint64(o.buffer())).Has(s.guest) {
			pending = append(pending, s.guest)
		}
	}
	return fmt.Sprint(pending)
}

func (o outcome) waitStatus() string {
	status := o.word(2)
	if o.onLinux && status == int(linux.SIGUSR1) {
		status = int(unix.SIGUSR1)
	}
	return fmt.Sprintf("%s, status %#x", o.process(), status)
}
