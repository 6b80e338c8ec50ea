//go:build linux && (amd64 || arm64)

package kernel_test

import (
	"os"
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	linux "golang.org/x/sys/unix"
)

// rawCall is a step of a sequence, made ready for a process that cannot use Go's runtime.
type rawCall struct {
	number uintptr
	args   [6]uintptr
	pids   [6]int // if not 0, the argument is a process's ID, as in operand.pid
	child  int    // for a fork, the process that it makes
	resume int    // and the step at which the parent goes on
	vital  bool
	record *[2]int32
}

// runOnLinux makes the calls in new processes, and returns their records.
func runOnLinux(t *testing.T, steps []step, dir string, streams [3]*os.File) []byte {
	records, err := linux.Mmap(-1, 0, len(steps)*recordSize, linux.PROT_READ|linux.PROT_WRITE, linux.MAP_SHARED|linux.MAP_ANON)
	check(t, err)
	defer func() { check(t, linux.Munmap(records)) }()

	setUp := []step{
		{number: linux.SYS_CHDIR, args: []operand{text(dir)}},
		{number: linux.SYS_UMASK, args: []operand{number(0o22)}},
	}
	for fd, f := range streams {
		setUp = append(setUp, step{number: linux.SYS_DUP3, args: []operand{number(int(f.Fd())), number(fd)}})
	}
	var calls []rawCall
	for _, s := range setUp {
		calls = append(calls, s.raw(make([]byte, recordSize)))
		calls[len(calls)-1].vital = true
	}
	for fd := len(streams); fd < maxDescriptors; fd++ {
		calls = append(calls, rawCall{number: linux.SYS_CLOSE, args: [6]uintptr{uintptr(fd)}, record: new([2]int32)})
	}
	first := len(calls)
	for i, s := range steps {
		calls = append(calls, s.raw(records[i*recordSize:]))
		calls[first+i].resume += first
	}

	// Go's handlers must never run in the child, so it is born with all signals blocked.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var all, old linux.Sigset_t
	all.Val[0] = ^uint64(0)
	check(t, linux.PthreadSigmask(linux.SIG_SETMASK, &all, &old))
	pid, errno := forkAndCall(calls, make([]uintptr, len(steps)))
	check(t, linux.PthreadSigmask(linux.SIG_SETMASK, &old, nil))
	if errno != 0 {
		t.Fatal(errno)
	}
	var status linux.WaitStatus
	for err = linux.EINTR; err == linux.EINTR; { //nolint:errorlint // it is a bare errno
		_, err = linux.Wait4(int(pid), &status, 0, nil)
	}
	if err != nil || status != 0 {
		t.Fatalf("the process on Linux ended with status %#x: %v", status, err)
	}
	runtime.KeepAlive(setUp)
	runtime.KeepAlive(steps)
	return append([]byte(nil), records...)
}

func (s step) raw(record []byte) rawCall {
	c := rawCall{number: s.number, child: s.child, resume: s.resume, vital: s.vital, record: (*[2]int32)(unsafe.Pointer(&record[0]))}
	for i, a := range s.args {
		c.args[i], c.pids[i] = uintptr(a.value), a.pid
		if a.isBuffer {
			copy(record[recordHead:], a.data)
			c.args[i] = uintptr(unsafe.Pointer(&record[recordHead]))
		} else if a.data != nil {
			c.args[i] = uintptr(unsafe.Pointer(&a.data[0]))
		}
	}
	return c
}

// forkAndCall makes the calls in a child. That has only one thread, so it must not
// allocate, grow its stack or enter the scheduler.
//
//go:nosplit
//go:norace
func forkAndCall(calls []rawCall, pids []uintptr) (uintptr, syscall.Errno) {
	if pid, _, errno := syscall.RawSyscall6(linux.SYS_CLONE, uintptr(linux.SIGCHLD), 0, 0, 0, 0, 0); pid != 0 || errno != 0 {
		return pid, errno
	}
	for next, self := 0, 1; next < len(calls); {
		c := &calls[next]
		next++
		pids[self], _, _ = syscall.RawSyscall6(linux.SYS_GETPID, 0, 0, 0, 0, 0, 0)
		for i := range c.pids {
			if process := c.pids[i]; process > 0 {
				c.args[i] = pids[process]
			} else if process < 0 {
				c.args[i] = -pids[-process]
			}
		}
		result, _, errno := syscall.RawSyscall6(c.number, c.args[0], c.args[1], c.args[2], c.args[3], c.args[4], c.args[5])
		if errno != 0 && c.vital {
			break
		} else if errno != 0 {
			result = -uintptr(errno)
		}
		if c.child != 0 && result == 0 {
			self = c.child
			continue
		} else if c.child != 0 {
			pids[c.child], next = result, c.resume
		}
		c.record[0], c.record[1] = int32(result), 1
	}
	for {
		_, _, _ = syscall.RawSyscall6(linux.SYS_EXIT_GROUP, 1, 0, 0, 0, 0, 0)
	}
}

// native returns the bytes of one of Linux's structures.
func native[T any](value T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&value)), unsafe.Sizeof(value))
}

func fromNative[T any](data []byte) T { return *(*T)(unsafe.Pointer(&data[0])) }
