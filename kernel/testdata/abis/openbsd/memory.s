	.macro put address, value
	li r10,\address
	li r11,\value
	st r11,r10,0
	.endm
	; Four pages, which a child is to share, copy, lack and find zeroed. The second is mapped shared.
	or r8,r0,0
	or r9,r0,0
	sys 197,0x40000000,0x4000,3,0x1002,-1
	want 0x40000000
	sys 197,0x40001000,0x1000,3,0x1811,-1 ; __MAP_NOREPLACE
	want -12
	sys 286,0x40001000,0x1000,3,0x10,-1 ; mquery
	want -22
	sys 197,0x40001000,0x1000,3,0x1011,-1
	put 0x40000000,1
	put 0x40001000,2
	put 0x40003000,4
	sys 78,0x40000000,0x4000,buf ; mincore
	holds buf,0x01010001
	sys 250,0x40000000,1,0
	sys 250,0x40001000,1,1
	sys 250,0x40002000,1,2
	sys 250,0x40003000,1,3
	sys 2
	bcnd ne0,r2,parent
	holds 0x40000000,1
	holds 0x40001000,2
	sys 73,0x40002000,1
	want -22
	holds 0x40003000,0
	put 0x40000000,5
	put 0x40001000,6
	sys 1
parent:
	sys 11,-1,buf
	holds buf,0
	holds 0x40000000,5
	holds 0x40001000,2
	holds 0x40003000,4
	; The limit on data covers mmap.
	sys 195,2,limit
	sys 197,0,0x100000,3,0x1002,-1
	want -12
	; ld.d and st.d need only be aligned to a word.
	li r10,0x40000004
	or r22,r0,7
	or r23,r0,8
	st.d r22,r10,0
	holds 0x40000008,8
	li r10,0x40000004
	ld.d r2,r10,r0
	want 7
	tb0 0,r0,451
	; A fault's siginfo has a code, and its address in the fifth word.
	sys 46,10,action
	li r10,0x40000002
	ld r2,r10,0
	holds buf,1
	holds buf+4,0x40000002
	sys 46,8,action
	tb0 0,r0,503
	holds buf,1
	; A lock may lie beyond any file, and pwrite ignores O_APPEND.
	sys 5,file,0x20a,0666
	sys 92,3,7,lock
	holds lock+16,9
	holds lock+20,0x00020000
	sys 4,3,file,4
	sys 174,3,file+3,1
	sys 173,3,buf,8
	want 4
	holds buf,0x65696c65
	; mlock brings in a shared page of a file.
	sys 197,0x50000000,4,1,1,3
	sys 203,0x50000000,4
	sys 78,0x50000000,4,buf
	holds buf,0x01696c65
	sys 1

handler:
	li r10,buf
	ld r11,r3,4
	st r11,r10,0
	ld r11,r3,16
	st r11,r10,4
	jmp r1

	.data
file: .asciz "file"
	.align 4
action: .word handler,0,0x40
limit: .word 0,0x100000,0,0x100000
lock: .word 1,0,1,0,9,0x00030000
buf: .space 128
