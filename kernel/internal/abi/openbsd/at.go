package openbsd

import (
	"strings"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// The flags of the calls that take a directory's descriptor and a path.
const (
	atEffective = 1
	atNoFollow  = 2
	atFollow    = 4
	atRemoveDir = 8
)

func (r release) atCalls() []abi.Row {
	row := func(name, args string, do abi.Handler) abi.Row {
		return abi.NewRow(name, "fd path:s "+args, "", relative(do))
	}
	return []abi.Row{
		row("faccessat", "mode:o flags:x", faccessat),
		row("chflagsat", "flags:x at:x", onExisting(3, func(c *abi.Call, _ vfs.Node) error { return setFlags(c.Args[2]) })),
		row("fchmodat", "mode:o flags:x", onExisting(3, func(c *abi.Call, at vfs.Node) error { return c.Chmod(at, unix.Mode(c.Args[2])) })),
		row("fchownat", "uid gid flags:x", onExisting(4, func(c *abi.Call, at vfs.Node) error { return c.Chown(at, c.Args[2], c.Args[3]) })),
		row("fstatat", "buffer:x flags:x", onExisting(3, func(c *abi.Call, at vfs.Node) error { return c.Store(2, r.stat(c.Stat(at))...) })),
		row("mkdirat", "mode:o", func(c *abi.Call) (uint32, error) { return create(c, 1, c.Mkdir, unix.Mode(c.Args[2])) }),
		row("mkfifoat", "mode:o", func(c *abi.Call) (uint32, error) { return mkfifo(c, 1) }),
		row("mknodat", "mode:o device:x", func(c *abi.Call) (uint32, error) { return create(c, 1, c.Mknod, unix.Mode(c.Args[2])) }),
		row("openat", "flags:x mode:o", func(c *abi.Call) (uint32, error) { return open(c, 1) }),
		row("readlinkat", "buffer:r size", readlinkat),
		row("unlinkat", "flags:x", unlinkat),
		row("utimensat", "times:x flags:x", onExisting(3, func(c *abi.Call, at vfs.Node) error { return bsd.SetTimes(c, at, 2, r.timespec) })),
		abi.NewRow("futimens", "fd times:x", "", abi.OnOpenNode(func(c *abi.Call, at vfs.Node) (uint32, error) { return 0, bsd.SetTimes(c, at, 1, r.timespec) })),
		abi.NewRow("linkat", "fd old:s fd new:s flags:x", "", linkat),
		abi.NewRow("renameat", "fd old:s fd new:s", "", func(c *abi.Call) (uint32, error) { return onTwoNames(c, vfs.NameOnly, c.Rename) }),
		abi.NewRow("symlinkat", "target:s fd path:s", "", symlinkat),
	}
}

// within runs do in the directory that an argument is open on, if the path in the next needs it.
func within[T any](c *abi.Call, arg int, do func() (T, error)) (none T, _ error) {
	const currentDirectory = -100
	path, err := c.Path(arg + 1)
	if err != nil {
		return none, err
	}
	if c.Int(arg) == currentDirectory || strings.HasPrefix(path, "/") {
		return do()
	}
	leave, err := c.Visit(c.Int(arg))
	if err != nil {
		return none, err
	}
	defer leave()
	return do()
}

func relative(do abi.Handler) abi.Handler {
	return func(c *abi.Call) (uint32, error) { return within(c, 0, func() (uint32, error) { return do(c) }) }
}

// onExisting makes a call on the file that the second argument names, given which argument has the flags.
func onExisting(flags int, do func(*abi.Call, vfs.Node) error) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		follow, valid := map[uint32]vfs.Follow{0: vfs.FollowLast, atNoFollow: vfs.NoFollow}[c.Args[flags]]
		if !valid {
			return 0, unix.EINVAL
		}
		at, err := c.Existing(1, follow)
		if err != nil {
			return 0, err
		}
		return 0, do(c, at)
	}
}

func create(c *abi.Call, arg int, do func(vfs.Node, unix.Mode) error, mode unix.Mode) (uint32, error) {
	at, err := c.NewName(arg)
	if err != nil {
		return 0, err
	}
	return 0, do(at, mode)
}

func mkfifo(c *abi.Call, arg int) (uint32, error) {
	return create(c, arg, c.Mknod, unix.FIFO|unix.Mode(c.Args[arg+1])&unix.Permissions)
}

func faccessat(c *abi.Call) (uint32, error) {
	want := unix.Mode(c.Args[2])
	if want > 7 || c.Args[3]&^atEffective != 0 {
		return 0, unix.EINVAL
	}
	if c.Args[3] == 0 {
		return 0, c.Access(c.Syscall.Paths[1], want)
	}
	at, err := c.Existing(1, vfs.FollowLast)
	if err != nil {
		return 0, err
	}
	return 0, c.Check(at, want)
}

func readlinkat(c *abi.Call) (uint32, error) {
	at, err := c.Existing(1, vfs.NoFollow)
	if err != nil {
		return 0, err
	}
	target, err := c.Readlink(at)
	if err != nil {
		return 0, err
	}
	target = target[:min(uint32(len(target)), c.Args[3])]
	return uint32(len(target)), c.CopyOut(2, []byte(target))
}

func unlinkat(c *abi.Call) (uint32, error) {
	switch at, err := c.Existing(1, vfs.NameOnly); {
	case c.Args[2]&^atRemoveDir != 0:
		return 0, unix.EINVAL
	case err != nil:
		return 0, err
	case c.Args[2] == atRemoveDir:
		return 0, c.Rmdir(at)
	default:
		return 0, c.Unlink(at)
	}
}

func linkat(c *abi.Call) (uint32, error) {
	follow, valid := map[uint32]vfs.Follow{0: vfs.NoFollow, atFollow: vfs.FollowLast}[c.Args[4]]
	if !valid {
		return 0, unix.EINVAL
	}
	return onTwoNames(c, follow, c.Link)
}

func onTwoNames(c *abi.Call, follow vfs.Follow, do func(from, to vfs.Node) error) (uint32, error) {
	from, err := within(c, 0, func() (vfs.Node, error) { return c.Existing(1, follow) })
	if err != nil {
		return 0, err
	}
	to, err := within(c, 2, func() (vfs.Node, error) { return c.NewName(3) })
	if err != nil {
		return 0, err
	}
	return 0, do(from, to)
}

func symlinkat(c *abi.Call) (uint32, error) {
	target, err := c.Path(0)
	if err != nil {
		return 0, err
	}
	at, err := within(c, 1, func() (vfs.Node, error) { return c.NewName(2) })
	if err != nil {
		return 0, err
	}
	return 0, c.Symlink(target, at)
}
