; The states of a process: stopped, traced and dead, with signals, timers, limits and credentials.

	.include "program.inc"

	new_pipe gate
	must	open,:accounts,CREATE,0644
	keep	accounts
	must	acct,:accounts
	must	stime,800000000

; Blocks until the parent opens the gate, which it does by closing the pipe.
	.macro	await_gate
	must	close,gate_w
	must	read,gate_r,buf,1
	.endm

	child	reaped
	spin	600000
	endchild
	reap	reaped
	child	exited
	endchild 42
	child	killed
	must	kill,killed,SIGTERM
	endchild
	child	stopped_unseen
	must	close,gate_w
	must	kill,stopped_unseen,SIGSTOP
	say	"continued"
	endchild
	child	stopped_in_read
	await_gate
	say	"read after a stop"
	endchild
	settle
	must	kill,stopped_in_read,SIGSTOP
	reap	stopped_in_read,WUNTRACED

	.macro	traced name
	child	\name
	must	close,gate_w
	must	ptrace,0
	catch	SIGUSR1
	catch	SIGSEGV,0,on_fault
	.endm
	traced	traced_at_signal
	or	r14,r0,1414
	must	kill,traced_at_signal,SIGUSR1
	value	"poked r14",r14
	endchild
	traced	traced_at_fault
	catch	8,0,on_fault			; SIGFPE
	divu	r2,r2,r0
	endchild
	traced	passed_a_fault
	st	r0,r0,16
	endchild
	traced	passed_a_signal
	must	kill,passed_a_signal,SIGUSR1
	endchild
	traced	stepping
; The signal stops it between these two traps, so that its one step is the pause.
	or	r2,r0,stepping
	or	r3,r0,SIGUSR2
	or	r9,r0,SYS_kill&0xfff
	tb0	0,r0,450
	nop
	or	r9,r0,SYS_pause&0xfff
	tb0	0,r0,128
	nop
	say	"stepped"
	endchild
	reap	passed_a_fault
	reap	passed_a_signal
	.rept	2
	reap	stepping
	must	ptrace,9,stepping,1,0
	.endr

	child	in_handler
	put	arg,alternate,4096,0
	must	sigaltstack,arg
	catch	SIGUSR1,SA_ONSTACK,waiting_handler,0x8000
	or	r14,r0,1234
	must	kill,in_handler,SIGUSR1
	value	"back from the handler",r14
	fetch	2,sigprocmask,0,0,buf
	endchild

	child	in_trampoline
	put	arg,trampoline,0,0,0
	must	sigaction,SIGUSR1,arg
	must	kill,in_trampoline,SIGUSR1
	say	"back from the trampoline"
	fetch	4,sigaction,SIGUSR1,0,buf
	endchild

	child	with_signals
	catch	SIGUSR1
	catch	SIGPROF,SA_RESTART,on_signal,0x6000
	must	signal,SIGUSR2,on_signal
	must	sigignore,SIGTERM
	must	sighold,SIGUSR1
	must	sighold,SIGPROF
	must	kill,with_signals,SIGUSR1
	must	kill,with_signals,SIGPROF
	await_gate
	fetch	2,sigpending,buf
	fetch	4,dg_sigaction,SIGPROF,0,buf
	must	kill,with_signals,SIGTERM
	must	sigrelse,SIGUSR1
	must	sigrelse,SIGPROF
	must	kill,with_signals,SIGUSR2
	must	kill,with_signals,SIGUSR2	; the handler has been reset, so this kills
	endchild

	child	with_timers
	catch	SIGALRM
	catch	SIGVTALRM
	catch	SIGPROF
	put	arg,2,0,3,0
	must	setitimer,0,arg
	put	arg,0,20000,0,30000
	must	setitimer,1,arg
	put	arg,0,0,0,35000
	must	setitimer,2,arg
	must	profil,counters,16,0x10000,16
	spin	300000
	await_gate
	.irp	which, 0,1,2
	fetch	4,getitimer,\which,buf
	.endr
	spin	1100000
	dump	"profile:",counters,4
	.rept	2
	show	pause
	fetch	4,times,buf
	show	time
	.endr
	endchild

	child	with_limits
	must	setsid
	must	umask,027
	must	nice,5
	put	arg,30,40
	must	setrlimit,5,arg
	put	arg,0x100000,0x200000
	must	setrlimit,3,arg
	must	ulimit,2,8
	must	plock,PROCLOCK
	put	arg,7,8,9
	must	setgroups,3,arg
	must	setgid,20
	await_gate
	show	getsid
	show	getpgrp
	show	umask
	show	nice
	.irp	which, 1,3,5
	fetch	2,getrlimit,\which,buf
	.endr
	show	dup2,0,30
	fetch	3,getgroups,16,buf
	show	plock,TXTLOCK
	show	page_state,_start
	show	plock,UNLOCK
	show	page_state,_start
	endchild

	child	in_a_group
	must	setpgid,0,0
	await_gate
	show	getpgrp
	show	getsid
	endchild

; The helper is set-user-ID and set-group-ID, and is started by a script.
	must	chown,:helper,30,40
	must	chmod,:helper,06755
	must	open,:script,CREATE,0755
	keep	script
	must	write,script,shebang,10
	must	close,script
	child	executed
	must	setgid,20
	must	setuid,10
	must	dup2,gate_r,3
	must	fcntl,gate_w,F_SETFD,1
	put	arg,:script,:argument,0,:NAME,0
	must	execve,:script,arg,arg+12
	endchild
	settle

	child	short_lived
	child	orphan,8f
	await_gate
	must	getpid
	value	"orphan and parent",r2,r3
	endchild 0,8
	endchild
	reap	short_lived
	settle	500

	or	r2,r0,0x4000			; round towards zero
	fstcr	r2,fcr63
	or	r2,r0,1				; inexact
	fstcr	r2,fcr62
	settle
	must	ptrace,7,passed_a_fault,1,SIGSEGV
	must	ptrace,7,passed_a_signal,1,SIGUSR1
	checkpoint

	fldcr	r2,fcr62
	fldcr	r3,fcr63
	value	"FPSR and FPCR",r2,r3
	reap	passed_a_fault
	reap	passed_a_signal
	reap	exited
	reap	killed
	reap	stopped_unseen,WUNTRACED
	reap	stopped_in_read,WUNTRACED+WNOHANG
	must	kill,stopped_unseen,SIGCONT
	reap	stopped_unseen

	reap	traced_at_signal
	show	ptrace,3,traced_at_signal,4*14
	must	ptrace,6,traced_at_signal,4*14,4141
	must	ptrace,7,traced_at_signal,1,0
	reap	traced_at_signal
	reap	traced_at_fault
	must	ptrace,7,traced_at_fault,1,8
	reap	traced_at_fault
	must	kill,stepping,SIGUSR1
	reap	stepping
	must	ptrace,7,stepping,1,SIGUSR1
	reap	stepping

	show	setpgid,executed,executed	; EACCES
	must	close,gate_w
	.irp	name, with_timers,in_handler,in_trampoline,with_signals,with_limits,in_a_group,executed
	reap	\name
	.endr
	must	kill,stopped_in_read,SIGCONT
	reap	stopped_in_read

; The script and its interpreter are now in the kernel's cache of programs.
	child	again
	must	dup2,gate_r,3
	put	arg,:script,:again,0
	must	execve,:script,arg,0
	endchild
	reap	again
	fetch	4,times,buf
	must	acct,0
	show	read,accounts,buf,4000
	dump	"first record:",buf,10
	try	exit,3

on_fault:
	ld	r14,r3,4
	ld	r15,r3,12
	value	"signal, code and address",r2,r14,r15
	try	exit,11

waiting_handler:
	enter
	or	r14,r0,0
	await_gate
	fetch	3,sigaltstack,0,buf
	fetch	2,sigprocmask,0,0,buf
	leave

trampoline:
	await_gate
	dump	"frame:",r31,7
	tb0	0,r0,448

shebang: .ascii	"#!/helper\n"
	.bss
	.balign	16
counters: .space 16
alternate: .space 4096
