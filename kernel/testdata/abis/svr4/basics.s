	want 1 ; argc
	sys 8,file,0666 ; creat
	want 3
	sys 4,3,file,4
	sys 123,2,file,buf ; xstat
	holds buf+28,4
	sys 39,0 ; getpgrp
	want 2
	sys 137,6 ; sysconfig
	want 4096
	sys 48,0x10e,handler ; sigset
	want 0
	sys 27,5 ; alarm
	sys 27,1
	want 5
	sys 29 ; pause
	want -4
	holds seen,14
	sys 2
	bcnd ne0,r2,parent
	sys 1,5
parent:
	sys 7
	or r2,r0,r3
	want 0x500
	sys 1

handler:
	li r10,seen
	st r2,r10,0
	or r22,r0,0
	jmp r1

	.data
file: .asciz "file"
dir: .asciz "dir"
inner: .asciz "dir/file"
	.align 4
seen: .word 0
buf: .space 512
