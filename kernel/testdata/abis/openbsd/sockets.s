	; TCP. An address starts with its length, and errors have BSD's numbers.
	sys 97,24,1
	want -47
	sys 97,2,0xc001 ; SOCK_CLOEXEC and SOCK_NONBLOCK
	want 3
	sys 92,3,1
	want 1
	sys 97,2,1
	sys 98,4,address,16
	want -61
	sys 104,3,address,16
	sys 106,3,1
	sys 30,3
	want -35
	sys 98,4,address,16
	want 0
	sys 30,3,buf,room
	want 5
	holds buf,0x1002c000
	sys 3,5,buf,1 ; it has the listener's O_NONBLOCK
	want -35
	sys 105,4,0xffff,0x1006,moment,16 ; SO_RCVTIMEO
	sys 29,4,buf,1
	want -35
	sys 118,4,0xffff,0x1006,buf,room
	holds buf+8,1000
	; SOCK_SEQPACKET keeps messages apart, and cuts a long one.
	sys 135,1,5,0,buf
	holds buf,6
	sys 4,6,text,4
	sys 4,6,text,2
	sys 27,7,short
	want 3
	holds short+24,0x10
	sys 3,7,buf,9
	want 2
	sys 118,7,0xffff,0x1022,buf,room ; SO_PEERCRED
	holds buf+8,2
	; A pipe's end that is passed on a stream outlives the sender's descriptor.
	sys 135,1,1,0,buf
	sys 263,buf
	holds buf+4,11
	sys 4,8,text,2
	sys 28,8,sent
	want 3
	sys 6,11
	sys 27,9,received ; a read stops before the data that came with it
	want 2
	holds received+20,0
	sys 27,9,received2,0x800
	want 3
	holds received2+20,20
	holds control+16,11
	sys 92,11,1
	want 1
	sys 4,11,text,1
	want 1
	; With no room for it, it is closed. So is one that nobody receives.
	sys 28,8,sent
	sys 27,9,short
	holds short+24,0x20
	sys 28,8,sent
	sys 6,11
	sys 6,9
	sys 3,10,buf,9
	want 1
	sys 3,10,buf,9
	want 0
	sys 1

	.data
text: .ascii "text"
address: .word 0x10021f90,0x7f000001,0,0
room: .word 16
moment: .word 0,0,1000,0
vector: .word buf,3
short: .word 0,0,vector,1,0,0,0
rights: .word 20,0xffff,1,0,11
sent: .word 0,0,vector,1,rights,20,0
received: .word 0,0,vector,1,control,32,0
received2: .word 0,0,vector,1,control,32,0
control: .space 32
buf: .space 128
