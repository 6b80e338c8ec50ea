; The line discipline, while every process waits. Define CANONICAL, RAW or HELD.

	.include "program.inc"

TCGETS = 0x402474c0
TCSETS = 0x802474c1
TCGETPGRP = 0x200074c7
TCFLOW = 0x200074c9
GET_SIZE = 0x40087468
SET_SIZE = 0x80087467

	must	open,:/dev/tty,O_RDWR
	keep	tty
	put	arg,50<<16|132,0
	must	ioctl,tty,SET_SIZE,arg
	must	ioctl,tty,TCGETS,arg
	li	r14,arg
	or	r2,r0,'#'
	st.b	r2,r14,17+2			; the erase key
	or	r2,r0,1
	st.b	r2,r14,16			; the discipline
	.ifdef	RAW
	or	r2,r0,9				; signals and echo only
	st	r2,r14,12
	or	r2,r0,4
	st.b	r2,r14,17+4			; MIN
	or	r2,r0,250
	st.b	r2,r14,17+5			; TIME
	.endif
	must	ioctl,tty,TCSETS,arg

	child	in_background
	must	setpgid,0,0
	cat	0				; SIGTTIN stops it
	endchild
	reap	in_background,WUNTRACED

	.ifdef	RAW
	put	buf,0,POLLIN
	must	poll,buf,1,-1
	say	"SAVE"
	cat	tty,4
	.endif

	.ifdef	HELD
; Lines and part of a line wait to be read, and a writer and a poll wait for Ctrl-Q.
	cat	0
	say	"SAVE"
	must	ioctl,tty,TCFLOW,0
	child	in_poll
	put	buf,1,4<<16
	must	poll,buf,1,-1
	dump	"poll:",buf,2
	endchild
	say	"released"
	reap	in_poll
	.rept	3
	cat	0
	.endr
	.endif

	.ifdef	CANONICAL
	cat	0
	say	"SAVE"
	cat	0
	.endif

	fetch	9,ioctl,1,TCGETS,buf
	fetch	1,ioctl,2,GET_SIZE,buf
	show	ioctl,0,TCGETPGRP
	fetch	7,fstat,0,buf
	must	ioctl,tty,TCGETPGRP+1,in_background
	must	kill,in_background,SIGCONT
	reap	in_background
	try	exit,0
