package openbsd

import (
	"math"
	"path"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/pipe"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

func (r release) fileCalls() []abi.Row {
	const gapFlags, gapRoom, gapType = "No flag can be set.", "The free space is a fixed figure.", "Every type is DT_UNKNOWN."
	stat := func(c *abi.Call, at vfs.Node) (uint32, error) { return 0, c.Store(1, r.stat(c.Stat(at))...) }
	stat35 := func(c *abi.Call, at vfs.Node) (uint32, error) { return 0, c.Store(1, r.stat35(c.Stat(at))...) }
	opipe := abi.NewCatalog()["pipe"]
	opipe.Name = "opipe"
	return []abi.Row{
		opipe, bsd.Ioctl(terminalModes),
		abi.NewRow("__getcwd", "buffer:x size", "", getcwd),
		abi.NewRow("chflags", "path:s flags:x", gapFlags, abi.OnPath(vfs.FollowLast, chflags)),
		abi.NewRow("closefrom", "fd", "", closefrom),
		abi.NewRow("dup3", "fd new flags:x", "", dup3),
		abi.NewRow("fchflags", "fd flags:x", gapFlags, abi.OnOpenNode(chflags)),
		abi.NewRow("fcntl", "fd command argument:x", "No F_GETOWN or F_SETOWN.", abi.OnFile(fcntl)),
		abi.NewRow("fpathconf", "fd name", "", abi.OnOpenNode(pathconf)),
		abi.NewRow("fstat", "fd buffer:x", "", abi.OnOpenNode(stat)),
		abi.NewRow("fstat35", "fd buffer:x", "", abi.OnOpenNode(stat35)),
		abi.NewRow("fstatfs", "fd buffer:x", gapRoom, abi.OnOpenNode(statfs)),
		abi.NewRow("ftruncate", "fd pad high size", "", abi.OnFile(func(c *abi.Call, f *vfs.File) (uint32, error) { return 0, c.Ftruncate(f, size(c)) })),
		abi.NewRow("getdents", "fd buffer:x size", gapType, abi.OnFile(getdents)),
		abi.NewRow("getdirentries", "fd buffer:x size base:x", gapType, abi.OnFile(bsd.Getdirentries)),
		abi.NewRow("getdtablecount", "", "", getdtablecount),
		abi.NewRow("lseek", "fd pad high offset whence", "No file is larger than 2 GiB.", abi.OnFile(lseek)),
		abi.NewRow("lstat", "path:s buffer:x", "", abi.OnPath(vfs.NoFollow, stat)),
		abi.NewRow("lstat35", "path:s buffer:x", "", abi.OnPath(vfs.NoFollow, stat35)),
		abi.NewRow("mkfifo", "path:s mode:o", "", func(c *abi.Call) (uint32, error) { return mkfifo(c, 0) }),
		abi.NewRow("pathconf", "path:s name", "", abi.OnPath(vfs.FollowLast, pathconf)),
		abi.NewRow("pipe", "fds:x", "", func(c *abi.Call) (uint32, error) { return 0, makePipe(c, 0) }),
		abi.NewRow("pipe2", "fds:x flags:x", "", func(c *abi.Call) (uint32, error) { return 0, makePipe(c, c.Args[1]) }),
		positioned("pread", "read"), positioned("preadv", "readv"), positioned("pwrite", "write"), positioned("pwritev", "writev"),
		abi.NewRow("stat", "path:s buffer:x", "", abi.OnPath(vfs.FollowLast, stat)),
		abi.NewRow("stat35", "path:s buffer:x", "", abi.OnPath(vfs.FollowLast, stat35)),
		abi.NewRow("statfs", "path:s buffer:x", gapRoom, abi.OnPath(vfs.FollowLast, statfs)),
		abi.NewRow("truncate", "path:s pad high size", "", abi.OnPath(vfs.FollowLast, func(c *abi.Call, at vfs.Node) (uint32, error) { return 0, c.Truncate(at, size(c)) })),
	}
}

// size returns the length that truncate is given, or one that is just too large for any file.
func size(c *abi.Call) int64 { return min(offset(c, 2), vfs.MaxOffset+1) }

func quad(value int64) []uint32 { return []uint32{uint32(value >> 32), uint32(value)} }

// statTail is the part that every form of struct stat has, from the times to st_gen.
func (r release) statTail(s unix.Stat) []uint32 {
	date := r.timespec.Date
	return slices.Concat(date(s.Times.Accessed), date(s.Times.Modified), date(s.Times.Changed), quad(s.Size), quad((s.Size+511)/512), []uint32{addr.PageSize, 0, 0})
}

func (r release) stat(s unix.Stat) []uint32 {
	if r.timespec.Wide {
		return slices.Concat([]uint32{uint32(s.Mode), s.Device, 0, uint32(s.Inode), s.Links, s.UID, s.GID, s.Rdev}, r.statTail(s), make([]uint32, 5))
	}
	return slices.Concat([]uint32{s.Device, uint32(s.Inode), uint32(s.Mode), s.Links, s.UID, s.GID, s.Rdev, 0}, r.statTail(s), make([]uint32, 7))
}

// stat35 is the structure of 3.5 and before.
func (r release) stat35(s unix.Stat) []uint32 {
	return slices.Concat([]uint32{s.Device, uint32(s.Inode), uint32(s.Mode)<<16 | s.Links&0xffff, s.UID, s.GID, s.Rdev}, r.statTail(s), make([]uint32, 5))
}

func statfs(c *abi.Call, at vfs.Node) (uint32, error) {
	const readOnly, local, blocks, files, typeSize, namesSize = 1, 0x1000, 1 << 30 / addr.PageSize, 1 << 16, 16, 3 * 90
	flags := uint32(local)
	if c.Kernel.VFS.ReadOnly(at.Device) {
		flags |= readOnly
	}
	data := abi.AppendWords(nil, flags, addr.PageSize, addr.PageSize, 0, 0, 2*blocks, 0, blocks, 0, blocks, 0, 2*files, 0, files, 0, files)
	data = abi.AppendWords(append(data, make([]byte, 4*8)...), at.Device, 0, vfs.MaxName, 0, 0, 0)
	return 0, c.CopyOut(1, slices.Concat(data, abi.Padded("host", typeSize), abi.Padded("/", namesSize)))
}

func getdents(c *abi.Call, f *vfs.File) (uint32, error) {
	return abi.ReadDir(c, f, func(entry vfs.DirEntry, next int64) []byte {
		const nameOffset = 24
		size := (nameOffset + len(entry.Name) + 1 + 7) &^ 7
		head := abi.AppendWords(nil, 0, uint32(entry.Inode), 0, uint32(next), uint32(size<<16|len(entry.Name)), 0)
		return append(head, abi.Padded(entry.Name, size-nameOffset)...)
	})
}

func lseek(c *abi.Call, f *vfs.File) (uint32, error) {
	at, err := f.Lseek(offset(c, 2), unix.Whence(c.Args[4]))
	if err != nil {
		return 0, err
	}
	return c.Two(0, uint32(at))
}

// positioned makes a read or a write at a given offset, which leaves the file's own as it was.
func positioned(name, plain string) abi.Row {
	row := abi.NewCatalog()[plain]
	return abi.NewRow(name, row.Args+" pad high offset", "", abi.OnFile(func(c *abi.Call, f *vfs.File) (uint32, error) {
		old, err := f.Position(0, unix.SeekCurrent)
		if err == nil {
			_, err = f.Lseek(offset(c, 4), unix.SeekSet)
		}
		if err != nil {
			return 0, err
		}
		count, err := row.Do(c)
		_, _ = f.Lseek(old, unix.SeekSet) // the file was there before
		return count, err
	}))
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

func chflags(c *abi.Call, _ vfs.Node) (uint32, error) {
	if c.Args[1] != 0 {
		return 0, unix.EOPNOTSUPP
	}
	return 0, nil
}

func getcwd(c *abi.Call) (uint32, error) {
	cwd, err := c.Lookup(".", vfs.FollowLast)
	if err != nil {
		return 0, err
	}
	root, err := c.Lookup("/", vfs.FollowLast)
	if err != nil {
		return 0, err
	}
	name := path.Join("/", strings.TrimPrefix(cwd.Vnode.Path(), root.Vnode.Path())) + "\x00"
	if uint32(len(name)) > c.Args[1] {
		return 0, unix.ERANGE
	}
	return uint32(len(name)), c.CopyOut(0, []byte(name))
}

func pathconf(c *abi.Call, _ vfs.Node) (uint32, error) {
	const chownRestricted, noTruncation = 1, 1
	values := [...]uint32{math.MaxInt16, tty.MaxLine, tty.MaxLine, vfs.MaxName, vfs.MaxPath, pipe.Size, chownRestricted, noTruncation, disabledKey}
	if c.Args[1]-1 >= uint32(len(values)) {
		return 0, unix.EINVAL
	}
	return values[c.Args[1]-1], nil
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
		if t, ok := f.Ops.(interface{ IsTerminal() bool }); ok && t.IsTerminal() {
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
	l := sys.Flock{Whence: unix.Whence(w[5] & 0xffff), Start: int64(w[0])<<32 | int64(w[1]), Length: int64(w[2])<<32 | int64(w[3])}
	if w[5]>>16 >= uint32(len(types)) || l.Length > math.MaxInt64-vfs.MaxOffset {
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
