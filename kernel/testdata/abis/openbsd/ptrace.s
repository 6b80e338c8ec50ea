	sys 2
	bcnd ne0,r2,parent
	or r22,r0,5
	li r23,word
wait:	ld r2,r23,0
	bcnd eq0,r2,wait
	addu r2,r2,r22
	or r13,r0,1
	tb0 0,r0,450
parent:
	sys 91,moment
	sys 26,9,2 ; only a child can be attached
	want -1
	sys 26,9,3
	sys 11,3,buf
	holds buf,0x117f
	sys 26,33,3,buf ; PT_GETREGS
	holds buf+88,5
	li r10,buf
	or r11,r0,6
	st r11,r10,88
	sys 26,34,3,buf
	sys 26,32,3,1 ; PT_STEP
	sys 11,3,buf
	holds buf,0x057f
	sys 26,2,3,0
	want -14
	sys 26,11,3,request ; PT_IO
	sys 26,2,3,word
	want 30
	sys 26,10,3,1 ; PT_DETACH
	sys 11,3,buf
	holds buf,0x2400
	sys 1

	.data
word: .word 0
thirty: .word 30
request: .word 2,word,thirty,4
moment: .word 0,0,1000,0
buf: .space 256
