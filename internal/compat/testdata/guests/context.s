; A context that is resumed after the save, and the calls that no other guest makes.

	.include "program.inc"

	put	arg,700000000,500000
	must	settimeofday,arg
	must	setpsr,0x10000000		; the carry
	must	sigblock,0x8000
	must	dg_register_signal_prehandler,on_signal
	must	memctl,page,PAGE,MCT_RONLY
	or	r14,r0,1414
	must	getcontext,context
	load	r2,resumed
	bcnd	ne0,r2,second_time
	checkpoint

	show	getpsr
	fetch	2,gettimeofday,buf
	show	sigsetmask,0
	fetch	2,sigfillset,buf
	must	open,:/dev/zero,O_RDONLY
	show	read,r2,page,4			; EFAULT
	show	getpgid,0
	show	setpgrp
	.irp	name, uname,gethostname,getdomainname
	show	\name,buf,100
	.endr
	show	sysinfo,1,buf,100
	show	getmsg,1
	show	putmsg,1
	catch	SIGUSR2
	put	arg,2,0,2,0,2
	show	sigsendset,arg,SIGUSR2
	must	vfork
	bcnd	ne0,r2,1f
	try	exit,9
1:	reap	-1
	put	resumed,1
	or	r14,r0,0
	must	setcontext,context
	try	exit,1

second_time:
	value	"resumed with",r14
	show	sigblock,0
	try	exit,0

	.bss
	.balign	PAGE
page:	.space	PAGE
context: .space	256
resumed: .space	4
