| Reading a disk with the 53C700. Each script is one instruction and an interrupt.

	.set	NCR, 0xfffb		| the high half of its address
	.set	NCR_SCNTL1, 0x01
	.set	NCR_SCID, 0x04
	.set	NCR_DSTAT, 0x0c
	.set	NCR_SSTAT0, 0x0d
	.set	NCR_ISTAT, 0x21
	.set	NCR_DSP, 0x2c
	.set	NCR_DCNTL, 0x3b
	.set	OWN_ID, 7

| The high halves of instructions.
	.set	MOVE_DATA_IN, 0x0900
	.set	MOVE_COMMAND, 0x0a00
	.set	MOVE_STATUS, 0x0b00
	.set	MOVE_MESSAGE_IN, 0x0f00
	.set	SELECT, 0x4000
	.set	CLEAR, 0x6000
	.set	INTERRUPT, 0x9808

| st_le stores a little-endian word, with its top byte last. It uses r4.
	.macro	st_le value,base,offset
	.irp	n,0,1,2,3
	extu	%r4,\value,8<8*\n>
	st.b	%r4,\base,\offset+\n
	.endr
	.endm

| script runs an instruction whose address, if it has one, is in our part of RAM.
	.macro	script high,low,offset=0
	or.u	%r2,%r0,\high
	or	%r2,%r2,\low
	addu	%r3,%r16,\offset
	bsr	run_script
	.endm

| scsi_start resets the bus and the chip.
scsi_start:
	or.u	%r13,%r0,NCR
	or	%r2,%r0,0x08		| RST
	st.b	%r2,%r13,NCR_SCNTL1
	or	%r2,%r0,0x01		| the chip's reset
	st.b	%r2,%r13,NCR_DCNTL
	st.b	%r0,%r13,NCR_DCNTL
	or	%r2,%r0,1<<OWN_ID
	st.b	%r2,%r13,NCR_SCID
	or.u	%r2,%r0,INTERRUPT
	st_le	%r2,%r16,WORK_SCRIPT+8
	subu	%r2,%r0,1
	st	%r2,%r28,BUFFERED
	jmp	%r1

| run_script runs the instruction in r2 and r3. It returns SSTAT0 in r2, which is
| zero if all went well.
run_script:
	st_le	%r2,%r16,WORK_SCRIPT
	st_le	%r3,%r16,WORK_SCRIPT+4
	or.u	%r13,%r0,NCR
	addu	%r2,%r16,WORK_SCRIPT
	st_le	%r2,%r13,NCR_DSP
await_script:
	ld.bu	%r2,%r13,NCR_ISTAT
	mask	%r2,%r2,3
	bcnd	eq0,%r2,await_script
	ld.bu	%r2,%r13,NCR_DSTAT
	ld.bu	%r2,%r13,NCR_SSTAT0
	jmp	%r1

| read_sector puts sector r2 in the buffer. It uses r2 to r8 and r13.
read_sector:
	or	%r7,%r0,%r1
	ld	%r3,%r28,BUFFERED
	cmp	%r4,%r2,%r3
	bb1	eq,%r4,sector_read
	st	%r2,%r28,BUFFERED
	ld	%r3,%r28,NUMBERS+8	| READ(10) of one block, two bytes into WORK_CDB
	cmp	%r4,%r3,8
	bb1	hs,%r4,no_disk
	mak	%r3,%r3,3<5>
	or	%r3,%r3,0x2800
	st	%r3,%r16,WORK_CDB
	st	%r2,%r16,WORK_CDB+4
	or	%r3,%r0,0x0100
	st	%r3,%r16,WORK_CDB+8
	or	%r8,%r0,3		| tries: a drive refuses once after a reset

select:	ld	%r3,%r28,NUMBERS+4
	cmp	%r4,%r3,OWN_ID
	bb1	hs,%r4,no_disk
	or.u	%r2,%r0,1
	mak	%r2,%r2,%r3
	or.u	%r2,%r2,SELECT
	bsr	run_script
	bcnd	ne0,%r2,no_disk
	script	MOVE_COMMAND,10,WORK_CDB+2
	script	MOVE_DATA_IN,512,WORK_BUFFER	| a drive that refuses sends none
	script	MOVE_STATUS,1,WORK_STATUS
	bcnd	ne0,%r2,not_disk		| it has more data
	script	MOVE_MESSAGE_IN,1,WORK_STATUS+1
	script	CLEAR,0x40			| ACK
	ld.bu	%r2,%r16,WORK_STATUS
	bcnd	eq0,%r2,sector_read
	subu	%r8,%r8,1
	bcnd	ne0,%r8,select
	bsr	fail
	.asciz	"the disk cannot be read"
	.balign	4
sector_read:
	jmp	%r7

	.include "diskerrors.s"
