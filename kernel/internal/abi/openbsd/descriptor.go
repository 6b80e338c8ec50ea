package openbsd

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// open never makes a terminal the controlling one, and takes /dev/fd/N and its like as a descriptor to copy.
func open(c *abi.Call, arg int) (uint32, error) {
	if !c.Call.Retried {
		name, _ := c.Path(arg) // bsd.Open reports a bad one
		if fd, ok := descriptorNamed(name); ok {
			return reopen(c, fd, c.Args[arg+1])
		}
	}
	return bsd.Open(c, arg, unix.NoControllingTerminal)
}

func descriptorNamed(name string) (fd int, ok bool) {
	if number, found := strings.CutPrefix(name, "/dev/fd/"); found {
		fd, err := strconv.Atoi(number)
		return fd, err == nil
	}
	fd = slices.Index([]string{"/dev/stdin", "/dev/stdout", "/dev/stderr"}, name)
	return fd, fd >= 0
}

func reopen(c *abi.Call, from int, flags uint32) (uint32, error) {
	f, err := c.File(from)
	if err != nil {
		return 0, err
	}
	if want := bsd.OpenFlags().Decode(flags); want.Reads() && !f.Flags.Reads() || want.Writes() && !f.Writable() {
		return 0, unix.EACCES
	}
	fd, err := c.Dup(f, 0)
	if err == nil {
		c.SetCloseOnExec(fd, flags&bsd.CloseOnExec != 0)
	}
	return uint32(fd), err
}

func makePipe(c *abi.Call, flags uint32) error {
	const nonBlock = 4
	if flags&^(nonBlock|bsd.CloseOnExec) != 0 {
		return unix.EINVAL
	}
	if !c.Space.Accessible(c.Address(0), 8, true) {
		return unix.EFAULT
	}
	read, write, err := c.Pipe()
	if err != nil {
		return err
	}
	for _, fd := range [...]int{read, write} {
		f, _ := c.File(fd) // it is open
		f.SetFlags(bsd.OpenFlags().Decode(flags))
		c.SetCloseOnExec(fd, flags&bsd.CloseOnExec != 0)
	}
	return c.Store(0, uint32(read), uint32(write))
}

func dup3(c *abi.Call) (uint32, error) {
	if c.Args[0] == c.Args[1] || c.Args[2]&^bsd.CloseOnExec != 0 {
		return 0, unix.EINVAL
	}
	err := c.Dup2(c.Int(0), c.Int(1))
	if err == nil {
		c.SetCloseOnExec(c.Int(1), c.Args[2] != 0)
	}
	return c.Args[1], err
}

func closefrom(c *abi.Call) (uint32, error) {
	if c.Int(0) < 0 || c.Int(0) >= c.TableSize() {
		return 0, unix.EBADF
	}
	for fd := c.Int(0); fd < c.TableSize(); fd++ {
		_ = c.Close(fd) // it may be free
	}
	return 0, nil
}

func getdtablecount(c *abi.Call) (count uint32, _ error) {
	for fd := range c.TableSize() {
		if _, err := c.File(fd); err == nil {
			count++
		}
	}
	return count, nil
}

// The commands of fcntl that 4.3BSD lacks.
const (
	fGetLock = 7 + iota
	fSetLock
	fSetLockW
	fDupCloseOnExec
	fIsTerminal
)

func fcntl(c *abi.Call, f *vfs.File) (uint32, error) {
	switch c.Args[1] {
	case fGetLock, fSetLock, fSetLockW:
		return 0, recordLock(c, f)
	case fDupCloseOnExec:
		fd, err := bsd.DupFrom(c, f)
		if err == nil {
			c.SetCloseOnExec(int(fd), true)
		}
		return fd, err
	case fIsTerminal:
		if isTerminal(f) {
			return 1, nil
		}
		return 0, unix.ENOTTY
	default:
		return bsd.Fcntl(c, f)
	}
}

func recordLock(c *abi.Call, f *vfs.File) error {
	types := []vfs.LockType{1: vfs.ReadLock, 2: vfs.Unlock, 3: vfs.WriteLock}
	w, err := c.Load(2, 6)
	if err != nil {
		return err
	}
	l := sys.Flock{PID: int(int32(w[4])), Whence: unix.Whence(w[5] & 0xffff), Start: int64(w[0])<<32 | int64(w[1]), Length: int64(w[2])<<32 | int64(w[3])}
	if w[5]>>16 >= uint32(len(types)) || l.Length > math.MaxInt64-max(l.Start, vfs.MaxOffset) {
		return unix.EINVAL
	}
	l.Type = types[w[5]>>16]
	if c.Args[1] != fGetLock {
		return bsd.LockError(c.SetLock(f, l, c.Args[1] == fSetLockW))
	}
	if l, err = c.GetLock(f, l); err != nil {
		return err
	}
	return c.Store(2, slices.Concat(quad(l.Start), quad(l.Length), []uint32{uint32(l.PID), uint32(slices.Index(types, l.Type))<<16 | uint32(l.Whence)})...)
}
