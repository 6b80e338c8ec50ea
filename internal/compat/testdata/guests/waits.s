; One process blocked in each call that can wait. The parent then wakes them one by one.

	.include "program.inc"

	.irp	name, empty,vector,restarted,polled,selected,long,gathered,full,cut,woken
	new_pipe \name
	.endr
	must	mknod,:to-read,010644
	must	mknod,:to-write,010644
	must	open,:locked,CREATE,0644
	keep	locked
	put	arg,WRITE_LOCK,0,10
	must	fcntl,locked,F_SETLK,arg
	must	semsys,SEMGET,77,2,IPC_CREAT+0600
	must	semsys,SEMCTL,1,1,8,1		; SETVAL
	.rept	3
	must	msgsys,MSGGET,IPC_PRIVATE,0600
	.endr
	put	buf,1
	must	msgsys,MSGSND,2,buf,16384
	catch	SIGUSR1
	catch	SIGUSR2,SA_RESTART

; Each word of pattern holds its own offset.
	li	r10,pattern
	or	r11,r0,12000
1:	subu	r11,r11,4
	st	r11,r10,r11
	bcnd	ne0,r11,1b

	child	in_pause
	show	pause
	endchild
	child	in_sigsuspend
	must	sighold,SIGUSR1
	put	arg,0x4000,0
	show	sigsuspend,arg
	fetch	2,sigprocmask,0,0,buf
	endchild
	child	in_sigpause
	must	sighold,SIGUSR1
	show	sigpause,SIGUSR1
	fetch	2,sigprocmask,0,0,buf
	endchild
	child	in_read
	cat	empty_r
	endchild
	child	in_readv
	put	arg,buf,4,buf+4,20
	try	readv,vector_r,arg,2
	print_read "readv"
	endchild
	child	in_restarted_read
	cat	restarted_r
	endchild
	child	in_long_write
	show	write,long_w,pattern,12000
	endchild
	child	in_writev
	put	arg,pattern,2000,pattern+2000,9000,pattern+11000,1000
	show	writev,gathered_w,arg,3
	endchild
	child	in_atomic_write
	must	write,full_w,pattern,8188
	show	write,full_w,pattern+8188,8
	endchild
	child	in_cut_write
	show	write,cut_w,pattern,12000
	endchild
	child	in_open_to_read
	show	open,:to-read,O_RDONLY
	cat	r2
	endchild
	child	in_open_to_write
	show	open,:to-write,O_WRONLY
	show	write,r2,:backwards,9
	endchild
	child	in_poll
	put	buf,empty_w,0,polled_r,POLLIN
	show	poll,buf,2,-1
	dump	"poll:",buf,4
	endchild
	child	in_select
	put	buf,1<<selected_r
	put	arg,100,0
	show	select,32,buf,0,0,arg
	dump	"select:",buf
	endchild
	child	in_interrupted_poll
	show	poll,0,0,100000
	endchild
	child	in_lock
	put	arg,WRITE_LOCK,20,10
	must	fcntl,locked,F_SETLK,arg
	put	arg,READ_LOCK,5,1
	show	fcntl,locked,F_SETLKW,arg
	endchild
	child	in_semop
	put	arg,0xfffe,0
	show	semsys,SEMOP,1,arg,1
	endchild
	child	in_semop_for_zero
	put	arg,0x10000,0
	show	semsys,SEMOP,1,arg,1
	endchild
	child	in_msgrcv
	show	msgsys,MSGRCV,1,buf,100,7
	dump	"message:",buf,2
	endchild
	child	in_msgsnd
	put	buf,5,55
	show	msgsys,MSGSND,2,buf,4
	endchild
	child	in_removed_queue
	show	msgsys,MSGRCV,3,buf,100,0
	endchild
	child	in_woken_read
	cat	woken_r
	endchild
	child	in_timed_poll
	show	poll,0,0,3000
	show	times,buf
	endchild
	child	in_timed_select
	put	arg,5,0
	show	select,0,0,0,0,arg
	show	times,buf
	endchild
	settle

	child	in_waitpid
	child	first_grandchild,8f
	must	sigpause,SIGUSR1
	endchild 0,8
	reap	first_grandchild
	endchild
	settle
	child	in_waitid
	child	second_grandchild,8f
	must	sigpause,SIGUSR1
	endchild 0,8
	show	waitid,0,second_grandchild,buf,1
	dump	"waitid:",buf,6
	endchild
	settle	1000

	checkpoint
; This one is saved when it has been woken, but has not yet run.
	must	write,woken_w,:woken,5
	checkpoint WOKEN
	reap	in_woken_read

	.macro	wake process, signal
	must	kill,\process,\signal
	reap	\process
	.endm
	wake	in_pause,SIGUSR1
	wake	in_sigsuspend,SIGUSR1
	wake	in_sigpause,SIGUSR1
	wake	in_interrupted_poll,SIGUSR2
	wake	in_cut_write,SIGUSR1
	must	kill,first_grandchild,SIGTERM
	reap	in_waitpid
	must	kill,second_grandchild,SIGTERM
	reap	in_waitid

	must	write,empty_w,:plain,5
	reap	in_read
	must	write,vector_w,:scattered,9
	reap	in_readv
	must	kill,in_restarted_read,SIGUSR2
	settle
	must	write,restarted_w,:restarted,9
	reap	in_restarted_read

	.macro	drain fd, writer
	show	read,\fd,buf,8192
	dump	"first:",buf,2
	reap	\writer
	show	read,\fd,buf,8192
	dump	"rest:",buf,2
	.endm
	drain	long_r,in_long_write
	drain	gathered_r,in_writev
	drain	full_r,in_atomic_write

	must	open,:to-read,O_WRONLY
	must	write,r2,:forwards,8
	reap	in_open_to_read
	must	open,:to-write,O_RDONLY
	or	r14,r0,r2
	reap	in_open_to_write
	cat	r14

	must	write,polled_w,buf,1
	reap	in_poll
	must	write,selected_w,buf,1
	reap	in_select

	put	arg,WRITE_LOCK,20,10
	show	fcntl,locked,F_SETLKW,arg	; EDEADLK
	put	arg,NO_LOCK,0,0
	must	fcntl,locked,F_SETLK,arg
	reap	in_lock

	show	semsys,SEMCTL,1,0,3		; GETNCNT
	show	semsys,SEMCTL,1,1,7		; GETZCNT
	must	semsys,SEMCTL,1,0,8,2
	reap	in_semop
	must	semsys,SEMCTL,1,1,8,0
	reap	in_semop_for_zero

	put	buf,7,77
	must	msgsys,MSGSND,1,buf,4
	reap	in_msgrcv
	show	msgsys,MSGRCV,2,buf,16384
	reap	in_msgsnd
	fetch	2,msgsys,MSGRCV,2,buf,100
	must	msgsys,MSGCTL,3,IPC_RMID
	reap	in_removed_queue

	reap	in_timed_poll
	reap	in_timed_select
	reap	-1
	try	exit,0

	.bss
pattern: .space	12000
