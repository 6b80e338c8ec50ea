package bcs

import (
	"maps"
	"strings"
	"sync"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/sockets"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// Tables returns the calls that are the same on every system.
func Tables() []abi.Table {
	network := numbered(`socket bind connect listen accept getsockname getpeername send sendto sendmsg
		recv recvfrom recvmsg shutdown setsockopt getsockopt`)
	network = append(network, Common(17, "readv"), Common(18, "writev"), Common(20, "select"), Common(25, "fchmod"), Common(26, "fchown"), Common(99, "socketpair"))
	network[len(network)-1].Gaps = "Its number is our own."
	calls := numbered(`access brk chdir chmod lchown chroot close execve exit fcntl
		fork fpathconf fstat getdents getgid getgroups getitimer getmsg getpgrp getpid
		getpsr getuid ioctl kill link lseek memctl mkdir mknod msgsys
		nice open pathconf pipe plock poll profil ptrace putmsg read
		rename rmdir semsys setgid setitimer setpgid setpsr setsid setuid shmsys
		sigaction sigfillset sigpending sigprocmask sigsuspend stat sync sysconf time times
		ulimit umask uname unlink ustat utime waitpid write`)
	// The BCS's own sigaction takes a trampoline, where the systems' take a C function.
	sigaction := &calls[51-1]
	sigaction.Gaps, sigaction.Do = "", swapAction(false)
	return []abi.Table{
		{Title: "88open BCS", Trap: trapBCS, Rows: calls},
		{Title: "BCS networking supplement", Trap: TrapLocal, Vendor: 1, Rows: network},
		{Title: "BCS symbolic links", Trap: TrapLocal, Vendor: 2, Rows: numbered("chown lstat readlink symlink")},
	}
}

// numbered returns the rows of some calls, numbered from 1.
func numbered(names string) (rows []abi.Row) {
	for i, name := range strings.Fields(names) {
		rows = append(rows, Common(uint32(i+1), name))
	}
	return rows
}

// Common returns the row of a call, under a number. If there is no such call, its Do is nil.
func Common(number uint32, name string) abi.Row {
	row := rowsByName()[name]
	row.Number, row.Name = number, name
	return row
}

// Catalog returns all the calls by name, for a system that includes the BCS.
func Catalog() abi.Catalog { return maps.Clone(rowsByName()) }

var rowsByName = sync.OnceValue(func() abi.Catalog {
	network := sockets.Format{Errno: func(errno unix.Errno) uint32 { return uint32(errno) }}
	return abi.NewCatalog(ownCalls(), ipcCalls(), network.Calls())
})

// ownCalls are those that depend on the BCS's constants and layouts, or on generic SVR4's.
func ownCalls() []abi.Row {
	const (
		gapNoStreams = "No file is a stream, so it gives ENOSTR."
		gapSVR4      = "Its constants and structures are generic SVR4's."
		gapFixedRoom = "The free space is a fixed figure."
		gapHandler   = "The kernel calls the handler as a C function, with a frame of our own."
		gapContext   = "The layout of a ucontext is our own."
	)
	row := func(name, args, gaps string, do abi.Handler) abi.Row {
		return abi.Row{Name: name, Args: args, Gaps: gaps, Do: do}
	}
	return []abi.Row{
		row("acct", "path:s", gapSVR4+" Memory, bytes and blocks are not counted.", acct),
		row("fcntl", "fd command argument:x", "Record locks are advisory, and hold among guests only. F_FREESP only truncates.", abi.OnFile(fcntl)),
		row("fork", "", "", fork),
		row("fpathconf", "fd name", "", abi.OnOpenNode(pathconf)),
		row("fstat", "fd buffer:x", "", abi.OnOpenNode(stat)),
		row("fstatvfs", "fd buffer:x", gapSVR4+" "+gapFixedRoom, abi.OnOpenNode(statvfs)),
		row("getcontext", "context:x", gapContext, getcontext),
		row("getdents", "fd buffer:x size", "", abi.OnFile(getdents)),
		row("getdomainname", "buffer:x size", "", func(c *abi.Call) (uint32, error) { return 0, storeName(c, 0, "") }),
		row("gethostname", "buffer:x size", "", func(c *abi.Call) (uint32, error) { return 0, storeName(c, 0, nodeName) }),
		row("getmsg", "fd control:x data:x flags:x", gapNoStreams, abi.OnFile(notStream)),
		row("getpmsg", "fd control:x data:x band:x flags:x", gapNoStreams, abi.OnFile(notStream)),
		row("getpsr", "", "", func(c *abi.Call) (uint32, error) { return uint32(c.Registers.PSR), nil }),
		row("getrlimit", "resource limit:x", gapSVR4, getrlimit),
		row("ioctl", "fd command:x argument:x", "Speed, parity, delays and case mapping have no effect.", abi.OnFile(ioctl)),
		row("kill", "pid signal", "", kill),
		row("lstat", "path:s buffer:x", "", abi.OnPath(vfs.NoFollow, stat)),
		row("memctl", "address:x length:u state", "MCT_RWX is 4, a value of our own.", memctl),
		row("linker", "request a:x b:x c:x d:x", "Our own, for the built-in C library alone.", linkerCall),
		row("mount", "device:s path:s flags:x", "No file is a block device, so it gives ENOTBLK. Use --mount.", mount),
		row("open", "path:s flags:x mode:o", "The host's own devices and pipes give ENXIO.", open),
		row("page_state", "address:x", "Our own: no real system has it.", pageState),
		row("pathconf", "path:s name", "", abi.OnPath(vfs.FollowLast, pathconf)),
		row("plock", "operation", "Later growth of the data or the stack is not locked.", plock),
		row("ptrace", "request pid address:x data:x", "The user area is the registers alone, in a layout of our own.", ptrace),
		row("putmsg", "fd control:x data:x flags:x", gapNoStreams, abi.OnFile(notStream)),
		row("putpmsg", "fd control:x data:x band flags:x", gapNoStreams, abi.OnFile(notStream)),
		row("setcontext", "context:x", gapContext+" The signal stack is not set.", setcontext),
		row("setpgrp", "", "", setpgrp),
		row("setpsr", "psr:x", "The byte order cannot be changed.", setpsr),
		row("setrlimit", "resource limit:x", "The limit on core files has no effect.", setrlimit),
		row("shm_open", "name:s flags:x mode:o", "Objects last for the run, and are not in the file tree.", shmOpen),
		row("shm_unlink", "name:s", "", shmUnlink),
		row("sigaction", "signal action:x old:x", gapHandler, swapAction(true)),
		row("sigaltstack", "stack:x old:x", gapSVR4, sigaltstack),
		row("sigblock", "mask:x", "", sigblock),
		row("sigfillset", "set:x", "", sigfillset),
		row("sighold", "signal", "", onSignal(sighold)),
		row("sigignore", "signal", "", sigignore),
		row("signal", "signal handler:x", gapHandler, signal),
		row("sigpause", "signal", "", onSignal(sigpause)),
		row("sigpending", "set:x", "", sigpending),
		row("sigprocmask", "how set:x old:x", "", sigprocmask),
		row("sigrelse", "signal", "", onSignal(sigrelse)),
		row("sigsendset", "set:x signal", gapSVR4, sigsendset),
		row("sigsetmask", "mask:x", "", sigsetmask),
		row("sigsuspend", "set:x", "", sigsuspend),
		row("stat", "path:s buffer:x", "", abi.OnPath(vfs.FollowLast, stat)),
		row("statvfs", "path:s buffer:x", gapSVR4+" "+gapFixedRoom, abi.OnPath(vfs.FollowLast, statvfs)),
		row("sysconf", "name", "", sysconf),
		row("sysinfo", "command buffer:x size", gapSVR4+" Nothing can be set.", sysinfo),
		row("time", "", "", timeOfDay),
		row("times", "buffer:x", "System time is always zero.", times),
		row("ulimit", "command value", "", ulimit),
		row("umount", "path:s", "What --mount has put there gives EBUSY.", umount),
		row("uname", "buffer:x", "", uname),
		row("ustat", "device buffer:x", gapFixedRoom, ustat),
		row("utime", "path:s times:x", "", abi.OnPath(vfs.FollowLast, utime)),
		row("vfork", "", "The same as fork: the child does not share its parent's memory.", fork),
		row("waitid", "idtype id info:x options:x", gapSVR4+" No WCONTINUED.", waitid),
		row("waitpid", "pid status:x options:x", "No core is ever dumped.", waitpid),
	}
}
