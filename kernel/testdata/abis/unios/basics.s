	ld r2,r31,0
	want 1
	sys 8,file,0666 ; creat
	want 3
	sys 4,3,file,4
	sys 62,3,buf+128 ; fstat
	holds buf+148,4
	holds buf+176,4096
	; This is how sleep(3) waits.
	sys 108,14,action
	sys 109,0x2000
	want 0
	sys 83,0,timer
	sys 111,0
	want -4
	holds seen,14
	sys 110,0
	want 0x2000
	; The terminal starts with ECHO and CRMOD, and goes to CBREAK and back.
	sys 54,0,0x40067408,buf
	holds buf+4,0x00d80000
	sys 54,0,0x80067409,cbreak
	sys 54,0,0x40067408,buf+8
	holds buf+12,0x00c20000
	sys 54,0,0x80067409,buf
	sys 54,0,0x40067412,buf+16
	holds buf+20,0x04ff0000
	sys 2
	bcnd eq0,r3,parent
	sys 1,5
parent:
	sys 84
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
action: .word handler,0,0
timer: .word 0,0,0,1000
cbreak: .word 0x0d0d7f15,0x00020000
