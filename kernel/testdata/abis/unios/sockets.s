	; An address has 4.3BSD's form, and errors have its numbers.
	sys 97,2,2
	sys 104,3,address,16
	sys 150,3,buf,room
	holds buf,0x00021f90
	sys 101,3,text,4
	want -39
	sys 133,3,text,4,0,address,16
	sys 102,3,buf,9
	want 4
	; Descriptors are passed as an array.
	sys 135,1,1,0,buf
	sys 114,4,message
	sys 113,5,message
	holds rights,6
	sys 150,6,buf,room
	holds buf,0x00021f90
	; A pseudo-terminal has sgtty's modes, and its master ends with the slave.
	sys 5,master,2
	sys 5,slave,2
	want 8
	sys 54,8,0x40067408,buf+64
	holds buf+68,0x00d80000
	sys 4,8,text,4
	sys 6,8
	sys 3,7,buf,9
	want 4
	sys 3,7,buf,9
	want 0
	sys 1

	.data
master: .asciz "/dev/ptyp0"
slave: .asciz "/dev/ttyp0"
text: .ascii "text"
	.align 4
address: .word 0x00021f90,0x7f000001,0,0
room: .word 16
vector: .word text,4
rights: .word 3
message: .word 0,0,vector,1,rights,4
buf: .space 128
