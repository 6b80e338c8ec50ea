	; The stack has argc, and then argv.
	ld r2,r31,0
	want 1
	sys 5,file
	want -2
	; openat creates a file in an open directory.
	sys 136,dir,0777
	sys 5,dir,0x20000
	want 3
	sys 321,3,file,0x202,0666
	want 4
	sys 5,inner,0x20000
	want -20
	sys 174,4,file,4,0,0,4096 ; pwrite
	want 4
	sys 199,4,0,0,0,1 ; lseek has not moved
	or r2,r0,r3
	want 0
	sys 38,inner,buf ; stat
	holds buf,0100644
	holds buf+84,4100
	sys 137,dir ; rmdir gives ENOTEMPTY
	want -66
	sys 99,3,buf,512 ; getdents
	want 96
	holds buf+80,0x00200004
	; mmap has its offset in r8 and r9.
	or r8,r0,0
	or r9,r0,4096
	sys 197,0,4,1,2,4
	ld r2,r2,0
	want 0x66696c65
	or r9,r0,0
	sys 197,0,8192,3,0x1002,-1
	ld r2,r2,4096
	want 0
	sys 325,3,file,0 ; unlinkat
	want 0
	; An empty pipe gives EAGAIN, and a kqueue sees it fill.
	sys 101,buf,4
	holds buf,5
	sys 3,5,buf,1
	want -35
	sys 269
	want 7
	sys 72,7,change,1,buf,1,moment
	want 0
	sys 4,6,file,3
	sys 72,7,0,0,buf,1,0
	want 1
	holds buf+20,3
	holds buf+24,77
	; SIGUSR1 is 30. It waits while it is blocked, and its handler changes no register.
	sys 46,30,action
	sys 48,1,0x20000000
	sys 122,2,30
	sys 52
	want 0x20000000
	or r22,r0,99
	sys 111,0
	want -4
	holds seen,30
	or r2,r0,r22
	want 99
	; A child that SIGUSR2 kills.
	sys 2
	bcnd ne0,r2,parent
	sys 122,3,31
parent:
	sys 11,-1,buf
	want 3
	holds buf,31
	sys 91,moment ; nanosleep
	want 0
	sys 67,buf ; gettimeofday
	holds buf,0
	holds buf+4,700000000
	sys 202,pagesize,2,buf,length
	holds buf,4096
	sys 0,20 ; an indirect getpid
	want 2
	sys 45
	want -78
	; The terminal starts with ECHO, ISIG and ICANON, and keeps EOF while ICANON is off.
	sys 54,0,0x402c7413,buf
	holds buf+12,0x18e
	li r10,buf
	st r0,r10,12
	sys 54,0,0x802c7414,buf
	sys 54,0,0x402c7413,buf+64
	holds buf+76,0
	holds buf+80,0x04ffff7f
	holds buf+96,0x0100ff00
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
action: .word handler,0,0
moment: .word 0,0,1000,0
change: .word 5,0xffff0001,0,0,0,0,77,0
pagesize: .word 6,7
length: .word 4
