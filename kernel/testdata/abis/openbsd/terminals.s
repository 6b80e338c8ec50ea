	; openpty asks /dev/ptm for a pair, whose slave has the mode 0620 and the group tty.
	sys 5,ptm,2
	sys 54,3,0x40287401,pair
	holds pair,4
	holds pair+4,5
	sys 38,pair+24,buf
	holds buf,020620
	holds buf+24,4
	sys 173,5,buf,1 ; pread
	want -29
	sys 2
	bcnd ne0,r2,parent
	; Only TIOCSCTTY makes it the controlling terminal.
	sys 147
	sys 5,pair+24,2
	sys 54,5,0x40047477,buf
	want -25
	sys 54,5,0x20007461
	sys 54,5,0x40047477,buf
	holds buf,3
	sys 5,fd5,1
	want 7
	sys 4,7,line,2
	sys 1
parent:
	sys 11,-1,buf
	holds buf,0
	; The end of the session is an end of file, though the slave is still open here.
	sys 3,4,buf,9
	want 3
	holds buf,0x780d0a00
	sys 3,4,buf,9
	want 0
	sys 5,random
	sys 3,6,buf,64
	want 64
	sys 1

	.data
ptm: .asciz "/dev/ptm"
fd5: .asciz "/dev/fd/5"
random: .asciz "/dev/urandom"
line: .ascii "x\n"
	.align 4
pair: .space 40
buf: .space 128
