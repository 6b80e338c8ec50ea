	ld r2,r2,0 ; r2 points to argc
	want 1
	sys 5,file,0x202,0666
	want 3
	sys 198,0,201,3,0,0,5000 ; ftruncate, through __syscall
	want 0
	sys 292,3,buf ; fstat
	holds buf+8,0100644
	holds buf+60,5000
	holds buf+72,4096
	sys 189,3,buf ; fstat of 3.5
	holds buf+52,5000
	or r8,r0,3
	subu r31,r31,16
	or r11,r0,4096
	st r0,r31,0
	st r11,r31,4
	sys 198,0,197,0,4,3,1 ; mmap, whose offset is on the stack
	or r10,r0,42
	st r10,r2,0
	sys 173,3,buf,4,0,0,4096 ; pread
	holds buf,42
	; A timer interrupts nanosleep.
	sys 46,14,action
	sys 83,0,timer
	sys 240,long,buf
	want -4
	holds seen,14
	holds buf,4
	sys 116,buf
	holds buf,700000000
	sys 2
	bcnd eq0,r3,parent
	sys 1,5
parent:
	sys 7,-1,buf
	holds buf,0x500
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
action: .word handler,0,2
timer: .word 0,0,0,1000
long: .word 5,0
