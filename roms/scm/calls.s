| The calls on trap 496: the number in r9, arguments from r2, the result in r2.
| They run with the shadow registers frozen, and rte goes on after the trap.

call:	or.u	%r10,%r0,%hi16(calls)
	or	%r10,%r10,%lo16(calls)
	or.u	%r1,%r0,%hi16(return)
	or	%r1,%r1,%lo16(return)
next_call:
	ld	%r11,%r10,0
	ld	%r12,%r10,4
	addu	%r10,%r10,8
	cmp	%r13,%r11,%r9
	bb1	eq,%r13,dispatch
	bcnd	ge0,%r11,next_call
dispatch:
	jmp	%r12
return:	rte

calls:	.long	0x000, get_char
	.long	0x020, put_char
	.long	0x021, put_string
	.long	0x026, put_newline
	.long	0x031, system_id
	.long	0x063, halt
	.long	0x100, start_cpu
	.long	0x101, reboot
	.long	0x102, cpu_id
	.long	0x103, memory_size
	.long	0x104, revision
	.long	0x114, ethernet_address
	.long	-1, refuse		| 0x107 too, so that a kernel asks WHOAMI

system_id:
	or.u	%r2,%r0,0x1b88
	or	%r2,%r2,MODEL
	rte

halt:	or.u	%r13,%r0,SETUP
	st	%r0,%r13,SETUP_HALT
	br	halt

	.if	MODEL == 0x4300
start_cpu:
	or	%r2,%r0,2		| this machine has only one
	rte
	.endif

| reboot resets the machine, and then boots with the string at r2, or if that is
| zero with the default.
reboot:	or.u	%r10,%r0,SRAM
	st	%r10,%r10,PENDING
	or	%r3,%r10,LINE
	st.b	%r0,%r3,0
	bcnd	eq0,%r2,pull_reset
	bsr	copy_string
pull_reset:
	or.u	%r13,%r0,IO
	st	%r0,%r13,GLBRES
	br	pull_reset

cpu_id:	or	%r2,%r0,CPUID
	rte

| memory_size returns the address of the last word of RAM, or if r2 is not zero
| of the last one below our part.
memory_size:
	or.u	%r10,%r0,SRAM
	ld	%r10,%r10,WORK
	bcnd	ne0,%r2,last_word
	or.u	%r11,%r0,WORK_SIZE_HIGH
	addu	%r10,%r10,%r11
last_word:
	subu	%r2,%r10,4
	rte

revision:
	or	%r2,%r0,0x0100
	rte

ethernet_address:
	or.u	%r2,%r0,%hi16(station)
	or	%r2,%r2,%lo16(station)
	rte

refuse:	subu	%r2,%r0,1
	rte

| copy_string copies at most LINE_LIMIT characters from r2 to r3, and ends them.
copy_string:
	or	%r12,%r0,LINE_LIMIT
copy_char:
	ld.bu	%r13,%r2,0
	bcnd	eq0,%r13,copied
	st.b	%r13,%r3,0
	addu	%r2,%r2,1
	addu	%r3,%r3,1
	subu	%r12,%r12,1
	bcnd	ne0,%r12,copy_char
copied:	st.b	%r0,%r3,0
	jmp	%r1

| The emulator replaces these bytes with the address that the user chose.
station:
	.byte	0x08,0x00,0x1b,0x88,0x43,0x00	| Data General's prefix
	.balign	4
