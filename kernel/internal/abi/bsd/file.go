package bsd

import (
	"errors"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/pty"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

func fileCalls(time abi.TimeFormat) []abi.Row {
	utimes := func(c *abi.Call, at vfs.Node) (uint32, error) { return 0, SetTimes(c, at, 1, time) }
	return []abi.Row{
		abi.NewRow("flock", "fd operation", "The lock is a record lock on the whole file, so it belongs to the process.", abi.OnFile(flock)),
		abi.NewRow("futimes", "fd times:x", "", abi.OnOpenNode(utimes)),
		abi.NewRow("open", "path:s flags:x mode:o", "O_SHLOCK and O_EXLOCK are ignored.", func(c *abi.Call) (uint32, error) { return Open(c, 0, 0) }),
		abi.NewRow("utimes", "path:s times:x", "", abi.OnPath(vfs.FollowLast, utimes)),
	}
}

// The flags of open that the kernel has none for.
const (
	noFollow    = 0x100
	CloseOnExec = 0x10000
	directory   = 0x20000
)

// OpenFlags returns the flags of open that the kernel has.
func OpenFlags() Bits[unix.OpenFlags] {
	return Bits[unix.OpenFlags]{
		{1, unix.WriteOnly}, {2, unix.ReadWrite}, {4, unix.NonBlock}, {8, unix.Append}, {0x80, unix.Sync},
		{0x200, unix.Create}, {0x400, unix.Truncate}, {0x800, unix.Exclusive},
	}
}

// Open is open(2), with the path, the flags and the mode from the given argument on, and some flags more.
func Open(c *abi.Call, arg int, more unix.OpenFlags) (uint32, error) {
	flags := c.Args[arg+1]
	fd, err := c.Open(func() (string, error) {
		path, err := c.Path(arg)
		if err == nil && flags&noFollow != 0 {
			if at, err := c.Lookup(path, vfs.NoFollow); err == nil && at.Mode.Type() == unix.Symlink {
				return "", unix.ELOOP
			}
		}
		if flags&directory != 0 && path != "" {
			path += "/"
		}
		return path, err
	}, OpenFlags().Decode(flags)|more, unix.Mode(c.Args[arg+2]))
	if err != nil {
		return 0, err
	}
	c.SetCloseOnExec(fd, flags&CloseOnExec != 0)
	f, _ := c.File(fd) // it is open
	if master, ok := f.Ops.(pty.Master); ok {
		master.EndWithEOF()
	}
	return uint32(fd), nil
}

// Fcntl runs the commands of fcntl that 4.3BSD has.
func Fcntl(c *abi.Call, f *vfs.File) (uint32, error) {
	const dupFD, getFD, setFD, getFlags, setFlags = 0, 1, 2, 3, 4
	switch fd := c.Int(0); c.Args[1] {
	case dupFD:
		return DupFrom(c, f)
	case getFD:
		if c.CloseOnExec(fd) {
			return 1, nil
		}
	case setFD:
		c.SetCloseOnExec(fd, c.Args[2]&1 != 0)
	case getFlags:
		return OpenFlags().Encode(f.GetFlags()), nil
	case setFlags:
		f.SetFlags(OpenFlags().Decode(c.Args[2]))
	default:
		return 0, unix.EINVAL
	}
	return 0, nil
}

// DupFrom is F_DUPFD.
func DupFrom(c *abi.Call, f *vfs.File) (uint32, error) {
	if from := c.Int(2); from >= 0 && from < c.DescriptorLimit() {
		return abi.Result(c.Dup(f, from))
	}
	return 0, unix.EINVAL
}

// LockError replaces System V's error for a lock that is held.
func LockError(err error) error {
	if errors.Is(err, unix.EACCES) {
		return unix.EAGAIN
	}
	return err
}

func flock(c *abi.Call, f *vfs.File) (uint32, error) {
	const shared, exclusive, noBlock, unlock = 1, 2, 4, 8
	kind, valid := map[uint32]vfs.LockType{shared: vfs.ReadLock, exclusive: vfs.WriteLock, unlock: vfs.Unlock}[c.Args[1]&^noBlock]
	if !valid {
		return 0, unix.EINVAL
	}
	anyMode := *f // flock does not care how the file was opened
	anyMode.Flags = f.Flags&^unix.AccessMode | unix.ReadWrite
	return 0, LockError(c.SetLock(&anyMode, sys.Flock{Type: kind}, c.Args[1]&noBlock == 0))
}

// SetTimes sets a file's times from the two that an argument points to, or to now if it is null.
func SetTimes(c *abi.Call, at vfs.Node, arg int, time abi.TimeFormat) error {
	const useNow, omit = -2, -1
	now := c.Kernel.Now()
	if c.Args[arg] == 0 {
		return c.SetTimes(at, unix.Times{Accessed: now, Modified: now}, true)
	}
	words, err := c.Load(arg, 2*time.Size())
	if err != nil {
		return err
	}
	times, explicit := at.Times, false
	for i, date := range [...]*int64{&times.Accessed, &times.Modified} {
		w := words[i*time.Size():]
		switch fraction := int32(w[time.Size()/2]); {
		case time.Nano && fraction == omit:
		case time.Nano && fraction == useNow:
			*date = now
		default:
			span, err := time.Span(w)
			if err != nil {
				return err
			}
			*date, explicit = int64(span/unix.Microsecond), true
		}
	}
	return c.SetTimes(at, times, !explicit)
}

// Getdirentries is the call of that name, whose records have a word for the inode.
func Getdirentries(c *abi.Call, f *vfs.File) (uint32, error) {
	base := uint32(f.Offset)
	count, err := abi.ReadDir(c, f, func(entry vfs.DirEntry, _ int64) []byte {
		const nameOffset = 8
		size := (nameOffset + len(entry.Name) + 1 + 3) &^ 3
		return append(abi.AppendWords(nil, uint32(entry.Inode), uint32(size<<16|len(entry.Name))), abi.Padded(entry.Name, size-nameOffset)...)
	})
	if err != nil {
		return 0, err
	}
	return count, c.StoreIfAsked(3, base)
}
