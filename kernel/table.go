package kernel

import "sync"

const (
	gapNoSockets = "There is no network."
	gapNoStreams = "No file is a stream, so it gives ENOSTR."
	gapOwner     = "The owner is kept for the run only, and never reaches the host."
	gapSetID     = "The set-ID and sticky bits are kept for the run only, and never reach the host."
	gapIPCLayout = "The layout of IPC_STAT's structure is our own."
	gapSVR4      = "Its constants and structures are generic SVR4's."
	gapFixedRoom = "The free space is a fixed figure."
	gapOwnDate   = "Changes what programs are told, not the host's date or the times of files."
)

// bcsCalls are those of trap 450.
func bcsCalls() []Syscall {
	return []Syscall{
		{1, "access", "path:s mode:o", "", (*Call).access},
		{2, "brk", "end:x", "", (*Call).brk},
		{3, "chdir", "path:s", "", onPath((*Call).chdir)},
		{4, "chmod", "path:s mode:o", gapSetID, onPath((*Call).chmod)},
		{5, "lchown", "path:s uid gid", gapOwner, onName((*Call).chown)},
		{6, "chroot", "path:s", "", onPath((*Call).chroot)},
		{7, "close", "fd", "", onFile((*Call).close)},
		{8, "execve", "path:s argv:x envp:x", "No shared libraries.", onPath((*Call).execve)},
		{9, "exit", "status", "", (*Call).exit},
		{10, "fcntl", "fd command argument:x", "Record locks are advisory, and hold among guests only. F_FREESP only truncates.", onFile((*Call).fcntl)},
		{11, "fork", "", "", (*Call).fork},
		{12, "fpathconf", "fd name", "", onOpenPlace((*Call).pathconf)},
		{13, "fstat", "fd buffer:x", "", onOpenPlace((*Call).stat)},
		{14, "getdents", "fd buffer:x size", "", onFile((*Call).getdents)},
		{15, "getgid", "", "", (*Call).getgid},
		{16, "getgroups", "count groups:x", "", (*Call).getgroups},
		{17, "getitimer", "which value:x", "", (*Call).getitimer},
		{18, "getmsg", "fd control:x data:x flags:x", gapNoStreams, onFile((*Call).notStream)},
		{19, "getpgrp", "", "", (*Call).getpgrp},
		{20, "getpid", "", "", (*Call).getpid},
		{21, "getpsr", "", "", (*Call).getpsr},
		{22, "getuid", "", "", (*Call).getuid},
		{23, "ioctl", "fd command:x argument:x", "Speed, parity, delays and case mapping have no effect.", onFile((*Call).ioctl)},
		{24, "kill", "pid signal", "", (*Call).kill},
		{25, "link", "old:s new:s", "", onPath((*Call).link)},
		{26, "lseek", "fd offset whence", "", onFile((*Call).lseek)},
		{27, "memctl", "address:x length:u state", "MCT_RWX is 4, a value of our own.", (*Call).memctl},
		{28, "mkdir", "path:s mode:o", "", (*Call).mkdir},
		{29, "mknod", "path:s mode:o device:x", "No devices. A FIFO is an empty file on the host, and a FIFO for the run only.", (*Call).mknod},
		{30, "msgsys", "call a:x b:x c:x d:x e:x", gapIPCLayout + " A queue's size cannot be set.", (*Call).msgsys},
		{31, "nice", "change", "Has no effect on scheduling.", (*Call).nice},
		{32, "open", "path:s flags:x mode:o", "The host's own devices and pipes give ENXIO.", (*Call).open},
		{33, "pathconf", "path:s name", "", onPath((*Call).pathconf)},
		{34, "pipe", "", "", (*Call).pipe},
		{35, "plock", "operation", "Later growth of the data or the stack is not locked.", (*Call).plock},
		{36, "poll", "fds:x count milliseconds", "", (*Call).poll},
		{37, "profil", "buffer:x size offset:x scale:x", "", (*Call).profil},
		{38, "ptrace", "request pid address:x data:x", "The user area is the registers alone, in a layout of our own.", (*Call).ptrace},
		{39, "putmsg", "fd control:x data:x flags:x", gapNoStreams, onFile((*Call).notStream)},
		{40, "read", "fd buffer:r count:u", "A directory gives EISDIR.", onFile((*Call).read)},
		{41, "rename", "old:s new:s", "", onName((*Call).rename)},
		{42, "rmdir", "path:s", "", onName((*Call).rmdir)},
		{43, "semsys", "call a:x b:x c:x d:x", gapIPCLayout, (*Call).semsys},
		{44, "setgid", "gid", "", (*Call).setgid},
		{45, "setitimer", "which value:x old:x", "", (*Call).setitimer},
		{46, "setpgid", "pid group", "", (*Call).setpgid},
		{47, "setpsr", "psr:x", "The byte order cannot be changed.", (*Call).setpsr},
		{48, "setsid", "", "", (*Call).setsid},
		{49, "setuid", "uid", "", (*Call).setuid},
		{50, "shmsys", "call a:x b:x c:x", gapIPCLayout, (*Call).shmsys},
		{51, "sigaction", "signal action:x old:x", "", (*Call).sigaction},
		{52, "sigfillset", "set:x", "", (*Call).sigfillset},
		{53, "sigpending", "set:x", "", (*Call).sigpending},
		{54, "sigprocmask", "how set:x old:x", "", (*Call).sigprocmask},
		{55, "sigsuspend", "set:x", "", (*Call).sigsuspend},
		{56, "stat", "path:s buffer:x", "", onPath((*Call).stat)},
		{57, "sync", "", "", (*Call).sync},
		{58, "sysconf", "name", "", (*Call).sysconf},
		{59, "time", "", "", (*Call).time},
		{60, "times", "buffer:x", "System time is always zero.", (*Call).times},
		{61, "ulimit", "command value", "", (*Call).ulimit},
		{62, "umask", "mask:o", "", (*Call).umask},
		{63, "uname", "buffer:x", "", (*Call).uname},
		{64, "unlink", "path:s", "", onName((*Call).unlink)},
		{65, "ustat", "device buffer:x", gapFixedRoom, (*Call).ustat},
		{66, "utime", "path:s times:x", "", onPath((*Call).utime)},
		{67, "waitpid", "pid status:x options:x", "No core is ever dumped.", (*Call).waitpid},
		{68, "write", "fd buffer:b count:u", "", onFile((*Call).write)},
	}
}

// networkCalls are vendor 1's, on trap 449.
func networkCalls() (calls []Syscall) {
	for i, name := range []string{
		"socket", "bind", "connect", "listen", "accept", "getsockname", "getpeername", "send", "sendto", "sendmsg",
		"recv", "recvfrom", "recvmsg", "shutdown", "setsockopt", "getsockopt",
	} {
		calls = append(calls, Syscall{Number: uint32(i + 1), Name: name, Gaps: gapNoSockets})
	}
	return append(calls, Common(17, "readv"), Common(18, "writev"), Common(20, "select"), Common(25, "fchmod"), Common(26, "fchown"))
}

// linkCalls are vendor 2's.
func linkCalls() []Syscall {
	return []Syscall{
		{1, "chown", "path:s uid gid", gapOwner, onPath((*Call).chown)},
		{2, "lstat", "path:s buffer:x", "", onName((*Call).stat)},
		{3, "readlink", "path:s buffer:r size", "", onName((*Call).readlink)},
		{4, "symlink", "target:s path:s", "", (*Call).symlink},
	}
}

// Common returns a row, under a System's own number, for a call that many
// kinds of Unix have. If the kernel has none of that name, the row says so.
func Common(number uint32, name string) Syscall {
	row := rowsByName()[name]
	row.Number, row.Name = number, name
	return row
}

var rowsByName = sync.OnceValue(func() map[string]Syscall {
	rows := map[string]Syscall{}
	for _, row := range append(bcsCalls(), commonCalls()...) {
		rows[row.Name] = row
	}
	return rows
})

func commonCalls() []Syscall {
	const gapHandler = "The kernel calls the handler as a C function, with a frame of our own."
	const gapContext = "The layout of a ucontext is our own."
	return []Syscall{
		{0, "acct", "path:s", gapSVR4 + " Memory, bytes and blocks are not counted.", (*Call).acct},
		{0, "dup", "fd", "", onFile((*Call).dup)},
		{0, "dup2", "fd new", "", onFile((*Call).dup2)},
		{0, "fchdir", "fd", "", onFile((*Call).fchdir)},
		{0, "fchmod", "fd mode:o", gapSetID, onOpenPlace((*Call).chmod)},
		{0, "fchown", "fd uid gid", gapOwner, onOpenPlace((*Call).chown)},
		{0, "fstatvfs", "fd buffer:x", gapSVR4 + " " + gapFixedRoom, onOpenPlace((*Call).statvfs)},
		{0, "fsync", "fd", "", onFile((*Call).fsync)},
		{0, "ftruncate", "fd size", "", onFile((*Call).ftruncate)},
		{0, "getcontext", "context:x", gapContext, (*Call).getcontext},
		{0, "getdomainname", "buffer:x size", "", (*Call).getdomainname},
		{0, "gethostname", "buffer:x size", "", (*Call).gethostname},
		{0, "getpagesize", "", "", (*Call).getpagesize},
		{0, "getpgid", "pid", "", (*Call).getpgid},
		{0, "getpmsg", "fd control:x data:x band:x flags:x", gapNoStreams, onFile((*Call).notStream)},
		{0, "getrlimit", "resource limit:x", gapSVR4, (*Call).getrlimit},
		{0, "getsid", "pid", "", (*Call).getsid},
		{0, "gettimeofday", "time:x zone:x", "", (*Call).gettimeofday},
		{0, "mount", "device:s path:s flags:x", "No file is a block device, so it gives ENOTBLK. Use --mount.", (*Call).mount},
		{0, "page_state", "address:x", "Our own: no real system has it.", (*Call).pageState},
		{0, "pause", "", "", (*Call).pause},
		{0, "putpmsg", "fd control:x data:x band flags:x", gapNoStreams, onFile((*Call).notStream)},
		{0, "readv", "fd vectors:x count", "", onFile((*Call).readv)},
		{0, "select", "count read:x write:x except:x timeout:x", "", (*Call).selectReady},
		{0, "setcontext", "context:x", gapContext + " The signal stack is not set.", (*Call).setcontext},
		{0, "setgroups", "count groups:x", "", (*Call).setgroups},
		{0, "setpgrp", "", "", (*Call).setpgrp},
		{0, "setrlimit", "resource limit:x", "Only the limits on file size, stack and open files have an effect.", (*Call).setrlimit},
		{0, "settimeofday", "time:x zone:x", gapOwnDate, (*Call).settimeofday},
		{0, "shm_open", "name:s flags:x mode:o", "Objects last for the run, and are not in the file tree.", (*Call).shmOpen},
		{0, "shm_unlink", "name:s", "", (*Call).shmUnlink},
		{0, "sigaction", "signal action:x old:x", gapHandler, (*Call).sigactionFunction},
		{0, "sigaltstack", "stack:x old:x", gapSVR4, (*Call).sigaltstack},
		{0, "sigblock", "mask:x", "", (*Call).sigblock},
		{0, "sighold", "signal", "", onSignal((*Call).sighold)},
		{0, "sigignore", "signal", "", (*Call).sigignore},
		{0, "signal", "signal handler:x", gapHandler, (*Call).signal},
		{0, "sigpause", "signal", "", onSignal((*Call).sigpause)},
		{0, "sigrelse", "signal", "", onSignal((*Call).sigrelse)},
		{0, "sigsendset", "set:x signal", gapSVR4, (*Call).sigsendset},
		{0, "sigsetmask", "mask:x", "", (*Call).sigsetmask},
		{0, "statvfs", "path:s buffer:x", gapSVR4 + " " + gapFixedRoom, onPath((*Call).statvfs)},
		{0, "stime", "seconds", gapOwnDate, (*Call).stime},
		{0, "sysinfo", "command buffer:x size", gapSVR4 + " Nothing can be set.", (*Call).sysinfo},
		{0, "truncate", "path:s size", "", onPath((*Call).truncate)},
		{0, "umount", "path:s", "What --mount has put there gives EBUSY.", (*Call).umount},
		{0, "vfork", "", "The same as fork: the child does not share its parent's memory.", (*Call).fork},
		{0, "waitid", "idtype id info:x options:x", gapSVR4 + " No WCONTINUED.", (*Call).waitid},
		{0, "writev", "fd vectors:x count", "", onFile((*Call).writev)},
	}
}
