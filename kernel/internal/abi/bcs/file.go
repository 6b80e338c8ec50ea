package bcs

import (
	"encoding/binary"
	"math"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/pipe"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

const (
	blockSize = addr.PageSize
	// Every file system is said to have 1 GiB free, and room for this many files.
	freeBlocks = 1 << 30 / blockSize
	freeFiles  = 1 << 16
)

func open(c *abi.Call) (uint32, error) {
	return abi.Result(c.Open(func() (string, error) { return c.Path(0) }, unix.OpenFlags(c.Args[1]), unix.Mode(c.Args[2])))
}

func shmOpen(c *abi.Call) (uint32, error) {
	name, err := c.Path(0)
	if err != nil {
		return 0, err
	}
	return abi.Result(c.ShmOpen(name, unix.OpenFlags(c.Args[1]), unix.Mode(c.Args[2])))
}

func shmUnlink(c *abi.Call) (uint32, error) {
	name, err := c.Path(0)
	if err != nil {
		return 0, err
	}
	return 0, c.Kernel.IPC.ShmUnlink(c.Credentials, name)
}

// stat fills in the BCS's structure, with the fields that DG/UX keeps in its padding.
func stat(c *abi.Call, at vfs.Node) (uint32, error) {
	const words, dguxTimes, dguxBlocks = 128, 14, 20
	s := c.Stat(at)
	size := uint32(min(s.Size, math.MaxInt32))
	w := [words]uint32{s.Device, uint32(s.Inode), uint32(s.Mode), s.Links, s.UID, s.GID, s.Rdev, size}
	for i, t := range [...]int64{s.Times.Accessed, s.Times.Modified, s.Times.Changed} {
		seconds, rest := unix.SplitTime(t)
		w[8+2*i], w[9+2*i] = seconds, rest
		w[dguxTimes+2*i], w[dguxTimes+1+2*i] = seconds, 1000*rest
	}
	w[dguxBlocks], w[dguxBlocks+1] = blockSize, (size+511)/512
	return 0, c.Store(1, w[:]...)
}

func utime(c *abi.Call, at vfs.Node) (uint32, error) {
	if c.Args[1] == 0 {
		now := c.Kernel.Now()
		return 0, c.SetTimes(at, unix.Times{Accessed: now, Modified: now}, true)
	}
	w, err := c.Load(1, 4)
	if err != nil {
		return 0, err
	}
	date := func(w []uint32) int64 { return int64(int32(w[0]))*1_000_000 + int64(w[1]%1_000_000) }
	return 0, c.SetTimes(at, unix.Times{Accessed: date(w), Modified: date(w[2:])}, false)
}

func getdents(c *abi.Call, f *vfs.File) (uint32, error) {
	return abi.ReadDir(c, f, func(entry vfs.DirEntry, next int64) []byte {
		const nameOffset = 10
		size := (nameOffset + len(entry.Name) + 1 + 3) &^ 3
		head := binary.BigEndian.AppendUint16(abi.AppendWords(nil, uint32(entry.Inode), uint32(next)), uint16(size))
		return append(head, abi.Padded(entry.Name, size-nameOffset)...)
	})
}

// The commands of fcntl.
const (
	fDupFD      = 0
	fGetFD      = 1
	fSetFD      = 2
	fGetFlags   = 3
	fSetFlags   = 4
	fGetLock    = 5
	fSetLock    = 6
	fSetLockW   = 7
	fFreeSpace  = 11
	closeOnExec = 1
)

func fcntl(c *abi.Call, f *vfs.File) (uint32, error) {
	switch fd := c.Int(0); c.Args[1] {
	case fDupFD:
		if from := c.Int(2); from >= 0 && from < c.DescriptorLimit() {
			return abi.Result(c.Dup(f, from))
		}
		return 0, unix.EINVAL
	case fGetFD:
		if c.CloseOnExec(fd) {
			return closeOnExec, nil
		}
	case fSetFD:
		c.SetCloseOnExec(fd, c.Args[2]&closeOnExec != 0)
	case fGetFlags:
		return uint32(f.GetFlags()), nil
	case fSetFlags:
		f.SetFlags(unix.OpenFlags(c.Args[2]))
	case fGetLock, fSetLock, fSetLockW, fFreeSpace:
		return 0, fcntlRecord(c, f)
	default:
		return 0, unix.EINVAL
	}
	return 0, nil
}

// fcntlRecord runs the commands that take a struct flock.
func fcntlRecord(c *abi.Call, f *vfs.File) error {
	w, err := c.Load(2, 3)
	if err != nil {
		return err
	}
	l := sys.Flock{Type: vfs.LockType(w[0] >> 16), Whence: unix.Whence(w[0] & 0xffff), Start: int64(int32(w[1])), Length: int64(int32(w[2]))}
	switch c.Args[1] {
	case fFreeSpace:
		return c.FreeSpace(f, l)
	case fSetLock, fSetLockW:
		return c.SetLock(f, l, c.Args[1] == fSetLockW)
	}
	if l, err = c.GetLock(f, l); err != nil {
		return err
	}
	w = []uint32{uint32(l.Type)<<16 | uint32(l.Whence), uint32(l.Start), uint32(l.Length), uint32(l.PID), 0}
	if l.Type == vfs.Unlock {
		w = w[:1]
	}
	return c.Store(2, w...)
}

func ustat(c *abi.Call) (uint32, error) {
	if !c.Kernel.VFS.HasDevice(c.Args[0]) {
		return 0, unix.EINVAL
	}
	return 0, c.Store(1, freeBlocks*blockSize/512, freeFiles, 0, 0, 0)
}

func statvfs(c *abi.Call, at vfs.Node) (uint32, error) {
	var readOnly uint32
	if c.Kernel.VFS.ReadOnly(at.Device) {
		readOnly = 1
	}
	data := abi.AppendWords(nil, blockSize, blockSize, 2*freeBlocks, freeBlocks, freeBlocks, 2*freeFiles, freeFiles, freeFiles, at.Device)
	data = abi.AppendWords(append(data, abi.Padded("host", 16)...), readOnly, vfs.MaxName)
	return 0, c.CopyOut(1, append(data, abi.Padded("", 32)...))
}

func pathconf(c *abi.Call, _ vfs.Node) (uint32, error) {
	const linkMax, chownRestricted, noTruncation, disabledKey = 1000, 0, 1, 0
	values := [...]uint32{linkMax, tty.MaxLine, tty.MaxLine, vfs.MaxName, vfs.MaxPath, pipe.Size, chownRestricted, noTruncation, disabledKey, blockSize}
	if c.Args[1]-1 >= uint32(len(values)) {
		return 0, unix.EINVAL
	}
	return values[c.Args[1]-1], nil
}

// The next three fail as they would on a real system that had no stream and no block device.

func notStream(*abi.Call, *vfs.File) (uint32, error) { return 0, unix.ENOSTR }

func mount(c *abi.Call) (uint32, error) {
	if !c.Privileged() {
		return 0, unix.EPERM
	}
	switch dir, err := c.Existing(1, vfs.FollowLast); {
	case err != nil:
		return 0, err
	case !dir.IsDir():
		return 0, unix.ENOTDIR
	}
	if _, err := c.Existing(0, vfs.FollowLast); err != nil {
		return 0, err
	}
	return 0, unix.ENOTBLK
}

func umount(c *abi.Call) (uint32, error) {
	if !c.Privileged() {
		return 0, unix.EPERM
	}
	switch at, err := c.Existing(0, vfs.FollowLast); {
	case err != nil:
		return 0, err
	case at.IsMountPoint():
		return 0, unix.EBUSY
	default:
		return 0, unix.EINVAL
	}
}
