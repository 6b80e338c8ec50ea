package abi

import (
	"slices"

	"aviion/addr"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// Generic returns the calls whose arguments and results need no translation on any
// ABI, with no numbers.
func Generic() []Row {
	const (
		gapOwner = "The owner is kept for the run only, and never reaches the host."
		gapSetID = "The set-ID and sticky bits are kept for the run only, and never reach the host."
	)
	return slices.Concat(TimeFormat{}.Calls(), VectorCalls(MaxVectors), []Row{
		{0, "access", "path:s mode:o", "", access},
		{0, "brk", "end:x", "", func(c *Call) (uint32, error) { return 0, c.Brk(c.Address(0)) }},
		{0, "chdir", "path:s", "", OnPath(vfs.FollowLast, chdir)},
		{0, "chmod", "path:s mode:o", gapSetID, OnPath(vfs.FollowLast, chmod)},
		{0, "chown", "path:s uid gid", gapOwner, OnPath(vfs.FollowLast, chown)},
		{0, "chroot", "path:s", "", OnPath(vfs.FollowLast, func(c *Call, at vfs.Node) (uint32, error) { return 0, c.Chroot(at) })},
		{0, "close", "fd", "", func(c *Call) (uint32, error) { return 0, c.Close(c.Int(0)) }},
		{0, "dup", "fd", "", OnFile(func(c *Call, f *vfs.File) (uint32, error) { return Result(c.Dup(f, 0)) })},
		{0, "dup2", "fd new", "", func(c *Call) (uint32, error) { return c.Args[1], c.Dup2(c.Int(0), c.Int(1)) }},
		{0, "execve", "path:s argv:x envp:x", "No shared libraries.", OnPath(vfs.FollowLast, execve)},
		{0, "exit", "status", "", Exit},
		{0, "fchdir", "fd", "", OnOpenNode(chdir)},
		{0, "fchmod", "fd mode:o", gapSetID, OnOpenNode(chmod)},
		{0, "fchown", "fd uid gid", gapOwner, OnOpenNode(chown)},
		{0, "fsync", "fd", "", OnFile(func(_ *Call, f *vfs.File) (uint32, error) { return 0, f.Fsync() })},
		{0, "ftruncate", "fd size", "", OnFile(func(c *Call, f *vfs.File) (uint32, error) { return 0, c.Ftruncate(f, int64(c.Int(1))) })},
		{0, "getgid", "", "", func(c *Call) (uint32, error) { return c.Two(c.GID.Real, c.GID.Effective) }},
		{0, "getgroups", "count groups:x", "", getgroups},
		{0, "getpagesize", "", "", func(*Call) (uint32, error) { return addr.PageSize, nil }},
		{0, "getpgid", "pid", "", onNamed(func(p *proc.Process) int { return p.Group })},
		{0, "getpgrp", "", "", func(c *Call) (uint32, error) { return uint32(c.Group), nil }},
		{0, "getpid", "", "", func(c *Call) (uint32, error) { return c.Two(uint32(c.PID), uint32(c.Parent)) }},
		{0, "getsid", "pid", "", onNamed(func(p *proc.Process) int { return p.Session })},
		{0, "getuid", "", "", func(c *Call) (uint32, error) { return c.Two(c.UID.Real, c.UID.Effective) }},
		{0, "lchown", "path:s uid gid", gapOwner, OnPath(vfs.NoFollow, chown)},
		{0, "link", "old:s new:s", "", OnPath(vfs.FollowLast, onTwoNames((*vfs.Context).Link))},
		{0, "lseek", "fd offset whence", "", OnFile(lseek)},
		{0, "mkdir", "path:s mode:o", "", onNewName((*vfs.Context).Mkdir)},
		{0, "mknod", "path:s mode:o device:x", "No devices. A FIFO is an empty file on the host, and a FIFO for the run only.", onNewName((*vfs.Context).Mknod)},
		{0, "nice", "change", "Has no effect on scheduling.", func(c *Call) (uint32, error) { return Result(c.Nice(c.Int(0))) }},
		{0, "pause", "", "", func(c *Call) (uint32, error) { return 0, c.Suspend(c.Mask()) }},
		{0, "pipe", "", "", pipe},
		{0, "poll", "fds:x count milliseconds", "", poll},
		{0, "profil", "buffer:x size offset:x scale:x", "", profil},
		{0, "read", "fd buffer:r count:u", "A directory gives EISDIR.", OnFile(func(c *Call, f *vfs.File) (uint32, error) { return c.Read(f, c.vector()) })},
		{0, "readlink", "path:s buffer:r size", "", OnPath(vfs.NoFollow, readlink)},
		{0, "rename", "old:s new:s", "", OnPath(vfs.NameOnly, onTwoNames((*vfs.Context).Rename))},
		{0, "rmdir", "path:s", "", OnPath(vfs.NameOnly, func(c *Call, at vfs.Node) (uint32, error) { return 0, c.Rmdir(at) })},
		{0, "setgid", "gid", "", func(c *Call) (uint32, error) { return 0, c.Setgid(c.Args[0]) }},
		{0, "setgroups", "count groups:x", "", setgroups},
		{0, "setpgid", "pid group", "", func(c *Call) (uint32, error) { return 0, c.Setpgid(c.Int(0), c.Int(1)) }},
		{0, "setsid", "", "", func(c *Call) (uint32, error) { return uint32(c.PID), c.Setsid() }},
		{0, "setuid", "uid", "", func(c *Call) (uint32, error) { return 0, c.Setuid(c.Args[0]) }},
		{0, "stime", "seconds", gapOwnDate, func(c *Call) (uint32, error) { return 0, TimeFormat{}.setDate(c, []uint32{c.Args[0], 0}) }},
		{0, "symlink", "target:s path:s", "", symlink},
		{0, "sync", "", "", syncFiles},
		{0, "truncate", "path:s size", "", OnPath(vfs.FollowLast, func(c *Call, at vfs.Node) (uint32, error) { return 0, c.Truncate(at, int64(c.Int(1))) })},
		{0, "umask", "mask:o", "", func(c *Call) (uint32, error) { return uint32(c.Umask(unix.Mode(c.Args[0]))), nil }},
		{0, "unlink", "path:s", "", OnPath(vfs.NameOnly, func(c *Call, at vfs.Node) (uint32, error) { return 0, c.Unlink(at) })},
		{0, "write", "fd buffer:b count:u", "", OnFile(func(c *Call, f *vfs.File) (uint32, error) { return c.Write(f, c.vector()) })},
	})
}

// Result converts a typed operation's.
func Result[T ~int | ~int64 | ~uint32](value T, err error) (uint32, error) { return uint32(value), err }
