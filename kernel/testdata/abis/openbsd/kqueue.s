	sys 269
	; A timer of 10 ms counts the periods since it was last reported.
	sys 72,3,timer,1,buf,1,0
	want 1
	holds buf+20,1
	sys 91,ms35
	sys 72,3,0,0,buf,1,0
	holds buf+20,3
	sys 72,3,deleteTimer,1
	sys 72,3,deleteTimer,1,buf,1
	holds buf+4,0xfff94000
	holds buf+20,2
	; SIGWINCH is counted though it is ignored. kill takes a thread's ID too.
	sys 72,3,signal,1
	sys 37,1000002,28
	sys 37,2,28
	sys 252,pollQueue,1,0
	holds pollQueue+4,0x00400040
	sys 72,3,0,0,buf,2,0
	want 1
	holds buf,28
	holds buf+20,2
	sys 72,3,0,0,buf,2,ms35
	want 0
	; A child has no queue. Its write to a file is seen, and then its exit.
	sys 5,file,0x202,0666
	sys 72,3,vnode,1
	sys 2
	bcnd ne0,r2,parent
	sys 6,3
	want -9
	sys 91,ms35
	sys 4,4,file,4
	sys 91,second
	sys 1
parent:
	sys 72,3,process,1,buf,2,0
	want 1
	holds buf+8,6
	sys 72,3,0,0,buf,2,0
	holds buf+4,0xfffb8000
	holds buf+8,0x80000000
	sys 11,-1,buf
	holds buf,0
	sys 1

	.data
file: .asciz "file"
	.align 4
timer: .word 9,0xfff90001,0,0,0,10,0,0
deleteTimer: .word 9,0xfff90002,0,0,0,0,0,0
signal: .word 28,0xfffa0001,0,0,0,0,0,0
vnode: .word 4,0xfffc0021,7,0,0,0,0,0
process: .word 3,0xfffb0001,0x80000000,0,0,0,0,0
pollQueue: .word 3,0x00400000
ms35: .word 0,0,35000000,0
second: .word 0,1,0,0
buf: .space 128
