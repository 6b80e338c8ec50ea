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
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

func (r release) fileCalls() []abi.Row {
	const gapFlags, gapRoom, gapType = "No flag can be set.", "The free space is a fixed figure.", "Every type is DT_UNKNOWN."
	stat := func(c *abi.Call, at vfs.Node) (uint32, error) { return 0, c.Store(1, r.stat(c.Stat(at))...) }
	stat35 := func(c *abi.Call, at vfs.Node) (uint32, error) { return 0, c.Store(1, r.stat35(c.Stat(at))...) }
	statfs := func(c *abi.Call, at vfs.Node) (uint32, error) { return 0, c.CopyOut(1, r.statfs(c, at)) }
	opipe := abi.NewCatalog()["pipe"]
	opipe.Name = "opipe"
	return []abi.Row{
		opipe, ioctl(),
		abi.NewRow("open", "path:s flags:x mode:o", "O_SHLOCK and O_EXLOCK are ignored.", func(c *abi.Call) (uint32, error) { return open(c, 0) }),
		abi.NewRow("getfsstat", "buffer:x size flags", "Lists only the root. "+gapRoom, r.getfsstat),
		abi.NewRow("getdirentries49", "fd buffer:x size base:x", gapType, abi.OnFile(getdirentries49)),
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

func (r release) statfs(c *abi.Call, at vfs.Node) []byte {
	const readOnly, local, blocks, files, typeSize, nameSize = 1, 0x1000, 1 << 30 / addr.PageSize, 1 << 16, 16, 90
	flags := uint32(local)
	if c.Kernel.VFS.ReadOnly(at.Device) {
		flags |= readOnly
	}
	data := abi.AppendWords(nil, flags, addr.PageSize, addr.PageSize, 0, 0, 2*blocks, 0, blocks, 0, blocks, 0, 2*files, 0, files, 0, files)
	data = abi.AppendWords(append(data, make([]byte, 4*8)...), at.Device, 0, vfs.MaxName, 0, 0, 0)
	if !r.timespec.Wide {
		data = abi.AppendWords(data, 0, 0)
	}
	return slices.Concat(data, abi.Padded("host", typeSize), abi.Padded("/", nameSize), abi.Padded("host", nameSize), abi.Padded("", nameSize))
}

func (r release) getfsstat(c *abi.Call) (uint32, error) {
	root, err := c.Lookup("/", vfs.FollowLast)
	if err != nil || c.Args[0] == 0 {
		return 1, err
	}
	data := r.statfs(c, root)
	if c.Args[1] < uint32(len(data)) {
		return 0, nil
	}
	return 1, c.CopyOut(0, data)
}

// getdirentries49 is the call of 4.9, whose base is an off_t.
func getdirentries49(c *abi.Call, f *vfs.File) (uint32, error) {
	base := quad(f.Offset)
	count, err := bsd.Getdirentries(c, f)
	if err != nil {
		return 0, err
	}
	return count, c.StoreIfAsked(3, base...)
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

// positioned makes a read or a write at a given offset, which leaves the file's own as it was, and ignores O_APPEND.
func positioned(name, plain string) abi.Row {
	row := abi.NewCatalog(abi.VectorCalls(abi.MaxVectors44))[plain]
	return abi.NewRow(name, row.Args+" pad high offset", "", abi.OnFile(func(c *abi.Call, f *vfs.File) (uint32, error) {
		if _, ok := f.Ops.(tty.File); ok && f.Vnode.LastStat().Mode.Type() == unix.Character {
			return 0, unix.ESPIPE
		}
		old, err := f.Position(0, unix.SeekCurrent)
		if err == nil {
			_, err = f.Lseek(offset(c, 4), unix.SeekSet)
		}
		if err != nil {
			return 0, err
		}
		flags := f.Flags
		f.Flags &^= unix.Append
		count, err := row.Do(c)
		f.Flags = flags
		_, _ = f.Lseek(old, unix.SeekSet) // the file was there before
		return count, err
	}))
}

func chflags(c *abi.Call, _ vfs.Node) (uint32, error) { return 0, setFlags(c.Args[1]) }

func setFlags(flags uint32) error {
	if flags != 0 {
		return unix.EOPNOTSUPP
	}
	return nil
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
