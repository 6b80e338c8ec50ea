	; A segment attaches on any page that is free.
	sys 289,0,5000,01640
	want 1
	sys 228,1,0x40001000
	want 0x40001000
	sys 228,1,0x40002000
	want -12
	sys 296,1,2,buf
	holds buf+16,0640
	holds buf+28,5000
	holds buf+40,0x00010000
	holds buf+52,700000000 ; shm_atime
	sys 296,1,1,owner
	sys 296,1,2,buf
	holds buf+8,7
	sys 296,1,0
	; semctl's union is passed by its address.
	sys 221,0,2,01600
	sys 295,1,1,8,five
	sys 290,1,down,1
	sys 295,1,1,5
	want 4
	sys 295,1,0,2,pointer
	holds buf+32,0x00020000
	holds buf+44,700000000 ; sem_otime
	sys 225,0,01600
	sys 227,1,buf,8,0,04000
	want -90
	sys 226,1,five,3
	sys 297,1,2,buf
	holds buf+40,1
	holds buf+60,700000000 ; msg_stime
	sys 227,1,buf,8,5
	want 3
	sys 1

	.data
owner: .word 0,0,7,8,0600
five: .word 5,0
down: .word 0x0001ffff,0
pointer: .word buf
buf: .space 256
