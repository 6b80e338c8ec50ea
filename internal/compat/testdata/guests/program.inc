; System calls for the sample programs. A program starts at the line after its .include.

	.include "macros.inc"
	.include "print.inc"
	.include "bcs.inc"

; Each call is its trap, vendor and number.
	.macro	calls trap, vendor, name, number, rest:vararg
SYS_\name = (\trap<<16)+(\vendor<<12)+\number
	.ifnb	\rest
	calls	\trap,\vendor,\rest
	.endif
	.endm

	calls	450,0, access,1, brk,2, chdir,3, chmod,4, lchown,5, chroot,6, close,7, execve,8, exit,9, fcntl,10, fork,11
	calls	450,0, fpathconf,12, fstat,13, getdents,14, getgid,15, getgroups,16, getitimer,17, getmsg,18, getpgrp,19
	calls	450,0, getpid,20, getpsr,21, getuid,22, ioctl,23, kill,24, link,25, lseek,26, memctl,27, mkdir,28
	calls	450,0, mknod,29, msgsys,30, nice,31, open,32, pathconf,33, pipe,34, plock,35, poll,36, profil,37
	calls	450,0, ptrace,38, putmsg,39, read,40, rename,41, rmdir,42, semsys,43, setgid,44, setitimer,45, setpgid,46
	calls	450,0, setpsr,47, setsid,48, setuid,49, shmsys,50, sigaction,51, sigfillset,52, sigpending,53
	calls	450,0, sigprocmask,54, sigsuspend,55, stat,56, sync,57, sysconf,58, time,59, times,60, ulimit,61, umask,62
	calls	450,0, uname,63, unlink,64, ustat,65, utime,66, waitpid,67, write,68
	calls	449,1, readv,17, writev,18, select,20, fchmod,25, fchown,26
	calls	449,2, chown,1, lstat,2, readlink,3, symlink,4
	calls	128,0, acct,2, dup,11, dup2,12, mount,35, pause,42, setpgrp,53, signal,59, stime,62, vfork,74
	calls	128,0, gethostname,91, sigblock,113, sigsetmask,115, setgroups,121, getpagesize,122, gettimeofday,126
	calls	128,0, settimeofday,127, getrlimit,130, setrlimit,131, fsync,136, truncate,138, dg_mstat,147, umount,149
	calls	128,0, getdomainname,150, sighold,160, sigrelse,161, sigignore,162, sigpause,163, getpgid,182, fchdir,204
	calls	128,0, statvfs,206, fstatvfs,207, getsid,208, memcntl,211, sigsendset,212, waitid,213, getcontext,214
	calls	128,0, setcontext,215, sigaltstack,217, mmap,218, munmap,219, mprotect,220, sysinfo,222, getpmsg,233
	calls	128,0, putpmsg,234, dg_sigaction,235, stkprotect,274, dg_register_signal_prehandler,306, page_state,999
	calls	128,0, shm_open,1000, shm_unlink,1001, ftruncate,1002, cx_mmap,1003, cx_munmap,1004, mlock,1005
	calls	128,0, munlock,1006, mlockall,1007, munlockall,1008
	calls	128,0, dom_mmap,1100, dom_msync,1101, dom_munmap,1102, dom_mremap,1103, dom_mprotect,1104

O_NDELAY = 4
O_APPEND = 8
O_NONBLOCK = 0x40
CREATE = O_RDWR+O_CREAT
F_GETFD = 1
F_SETFD = 2
F_GETFL = 3
F_GETLK = 5
F_SETLK = 6
F_SETLKW = 7
F_FREESP = 11
READ_LOCK = 1<<16
WRITE_LOCK = 2<<16
NO_LOCK = 3<<16
FIONREAD = 0x4004667f
POLLIN = 1<<16
SIGINT = 2
SIGALRM = 14
SIGTERM = 15
SIGUSR1 = 16
SIGUSR2 = 17
SIGCLD = 18
SIGSTOP = 23
SIGCONT = 25
SIGVTALRM = 37
SIGPROF = 38
SA_ONSTACK = 0x10000
SA_RESTART = 0x40000
WUNTRACED = 4
WNOHANG = 0x40
MSGGET = 0
MSGCTL = 1
MSGRCV = 2
MSGSND = 3
SEMCTL = 0
SEMGET = 1
SEMOP = 2
SEM_UNDO = 0x1000
SHMAT = 0
SHMCTL = 1
SHMDT = 2
SHMGET = 3

; Makes a call, and leaves its result or -errno in r2. An operand may be r2, but not r3-r13.
	.macro	try name, a=0, b=0, c=0, d=0, e=0, f=0
	operand	r7,\f
	operand	r6,\e
	operand	r5,\d
	operand	r4,\c
	operand	r3,\b
	operand	r2,\a
	or	r8,r0,(SYS_\name>>12)&15
	or	r9,r0,SYS_\name&0xfff
	tb0	0,r0,SYS_\name>>16
	subu	r2,r0,r2
	.endm

; Makes a call that must succeed. It prints only a failure.
	.macro	must name, operands:vararg
	try	\name,\operands
	addu	r10,r2,256
	extu	r10,r10,0<8>
	bcnd	ne0,r10,.Lpassed\@
	value	"FAILED \name",r2
.Lpassed\@:
	.endm

; Makes a call, and prints its result.
	.macro	show name, operands:vararg
	try	\name,\operands
	value	"\name \operands =",r2
	.endm

; Makes a call that fills buf, and prints some words of that.
	.macro	fetch words, name, operands:vararg
	must	\name,\operands
	dump	"\name \operands:",buf,\words
	.endm

; Gives a name to the descriptor that a call returns, by moving it to the next of a series.
	.set	.Lfd,10
	.macro	keep name, register=r2
\name = .Lfd
	.set	.Lfd,.Lfd+1
	or	r25,r0,\register
	must	fcntl,r25,0,\name
	must	close,r25
	.endm

	.macro	new_pipe name
	must	pipe
	or	r24,r0,r3
	keep	\name\()_r
	keep	\name\()_w,r24
	.endm

; Reads from a descriptor, and prints what came.
	.macro	cat fd, count=100
	try	read,\fd,buf,\count
	print_read "read \fd"
	.endm

	.macro	print_read label
	value	"\label =",r2
	bcnd	le0,r2,.Lempty\@
	li	r10,buf
	st.b	r0,r10,r2
	quote	" ",buf
.Lempty\@:
	.endm

; The code from "child" to "endchild" runs in a new process, whose ID gets the name.
	.set	.Lpid,3
	.macro	child name, end=9f
\name = .Lpid
	.set	.Lpid,.Lpid+1
	must	fork
	bcnd	ne0,r2,\end
	.endm

	.macro	endchild status=0, label=9
	try	exit,\status
\label:
	.endm

	.macro	reap name, options=0
	try	waitpid,\name,0,\options
	value	"waitpid \name =",r2,r3
	.endm

; Sleeps, so that every other process runs until it blocks.
	.macro	settle milliseconds=20
	must	poll,0,0,\milliseconds
	.endm

	.macro	catch signal, flags=0, handler=on_signal, mask=0
	put	arg,\handler,\mask,0,\flags
	must	dg_sigaction,\signal,arg
	.endm

; Stores one word in each of some pages: its own address.
	.macro	touch address, pages
	operand	r10,\address
	or	r11,r0,\pages
.Ltouch\@: st	r10,r10,0
	addu	r10,r10,PAGE
	subu	r11,r11,1
	bcnd	ne0,r11,.Ltouch\@
	.endm

; Prints the sum of the first words of some pages.
	.macro	sum label, address, pages
	operand	r10,\address
	or	r11,r0,\pages
	or	r2,r0,0
.Lsum\@: ld	r12,r10,0
	addu	r2,r2,r12
	addu	r10,r10,PAGE
	subu	r11,r11,1
	bcnd	ne0,r11,.Lsum\@
	value	"\label",r2
	.endm

	.bss
	.balign	PAGE
arg:	.space	PAGE
buf:	.space	8*PAGE

	.text
write_line:
	or	r2,r0,1
	or	r9,r0,68
	tb0	0,r0,450
	nop
	jmp	r1

on_signal:
	enter
	value	"caught",r2
	leave

	.globl	_start
_start:	subu	r31,r31,64
