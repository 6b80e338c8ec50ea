package openbsd

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/abi/sockets"
)

// The numbers that every release has.
const commonNumbers = `1 exit fork read write open close 9 link unlink 12 chdir fchdir mknod chmod chown brk
	20 getpid mount unmount setuid getuid geteuid ptrace recvmsg sendmsg recvfrom accept getpeername getsockname
	access chflags fchflags sync kill 39 getppid 41 dup 43 getegid profil ktrace sigaction getgid sigprocmask
	getlogin setlogin acct sigpending 54 ioctl reboot revoke symlink readlink execve umask chroot 66 vfork
	73 munmap mprotect madvise 78 mincore getgroups setgroups getpgrp setpgid 90 dup2 92 fcntl 95 fsync
	setpriority socket connect 100 getpriority 103 sigreturn bind setsockopt listen 111 sigsuspend 118 getsockopt
	120 readv writev 123 fchown fchmod 126 setreuid setregid rename 131 flock mkfifo sendto shutdown socketpair
	mkdir rmdir 140 adjtime 147 setsid 165 sysarch 173 pread pwrite 181 setgid setegid seteuid 191 pathconf fpathconf
	194 getrlimit setrlimit 197 mmap 199 lseek truncate ftruncate sysctl mlock munlock 207 getpgid 221 semget
	225 msgget msgsnd msgrcv shmat 230 shmdt 250 minherit 252 poll issetugid lchown getsid msync 263 pipe
	267 preadv pwritev kqueue 271 mlockall munlockall 281 getresuid setresuid getresgid setresgid 286 mquery
	closefrom sigaltstack shmget semop 295 semctl shmctl msgctl 298 sched_yield getthrid 301 __thrwakeup __threxit __thrsigdivert __getcwd`

const aoutNumbers = ` 7 wait4 42 opipe 53 osigaltstack 83 setitimer 86 getitimer 93 select 116 gettimeofday getrusage 122 settimeofday
	138 utimes 188 stat35 fstat35 lstat35 196 getdirentries 206 futimes 222 semop 231 shmget clock_gettime clock_settime clock_getres
	240 nanosleep 270 kevent 273 getpeereid 291 stat fstat lstat 306 getfsstat statfs fstatfs 312 getdirentries49`

const elfNumbers = ` 7 getentropy __tfork 11 wait4 18 getdtablecount getrusage 38 stat 40 lstat 42 fstatat 53 fstat
	62 getfsstat statfs fstatfs 67 gettimeofday settimeofday setitimer getitimer select kevent 76 utimes futimes
	83 sendsyslog utimensat futimens kbind clock_gettime clock_settime clock_getres 91 nanosleep 93 accept4 __thrsleep 99 getdents
	101 pipe2 dup3 107 chflagsat pledge ppoll pselect 112 sendsyslog 119 thrkill 122 kill 141 getlogin_r 313 faccessat fchmodat fchownat
	317 linkat mkdirat mkfifoat mknodat openat readlinkat renameat symlinkat unlinkat 329 __set_tcb __get_tcb`

// release holds what differs between the two forms.
type release struct{ timeval, timespec abi.TimeFormat }

// Table returns the calls of the ELF releases, or of the a.out releases.
func Table(elf bool) abi.Table {
	r := release{abi.TimeFormat{Wide: elf}, abi.TimeFormat{Wide: elf, Nano: true}}
	catalog := abi.NewCatalog(abi.VectorCalls(abi.MaxVectors44), bsd.Calls(r.timeval), sockets.Format{BSD44: true, Time: r.timeval, Errno: bsd.Errno}.Calls(),
		r.fileCalls(), r.ipcCalls(), r.atCalls(), r.timeCalls(), r.eventCalls(), r.systemCalls(), processCalls(), memoryCalls())
	if elf {
		return abi.Table{Title: "OpenBSD, ELF", Trap: trapELF, Rows: catalog.Number(commonNumbers + elfNumbers)}
	}
	return abi.Table{Title: "OpenBSD, a.out", Trap: trapAOut, Rows: catalog.Number(commonNumbers + aoutNumbers)}
}
