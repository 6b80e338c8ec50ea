| Reading a disk with the AIC-6250. The command and the status go by hand, the data by DMA.

	.set	PHASE_DATA_IN, 2
	.set	PHASE_COMMAND, 4
	.set	PHASE_STATUS, 6
	.set	OWN_ID, 7

| scsi_start resets the bus and the chip.
scsi_start:
	or.u	%r13,%r0,IO
	or	%r2,%r0,0x6e
	st	%r2,%r13,SCSI_GLUE
	or	%r2,%r0,0x02		| RST
	st	%r2,%r13,AIC_CONTROL1
	or	%r2,%r0,0x01		| the chip's reset
	st	%r2,%r13,AIC_CONTROL1
	or	%r2,%r0,0x40		| a 16-bit memory bus
	st	%r2,%r13,AIC_CONTROL1
	or	%r2,%r0,0x10+OWN_ID
	st	%r2,%r13,AIC_CONTROL0
	subu	%r2,%r0,1
	st	%r2,%r28,BUFFERED
	jmp	%r1

| read_sector puts sector r2 in the buffer. It uses r2 to r8 and r13.
read_sector:
	ld	%r3,%r28,BUFFERED
	cmp	%r4,%r2,%r3
	bb1	eq,%r4,sector_read
	st	%r2,%r28,BUFFERED
	ld	%r3,%r28,NUMBERS+8	| READ(10) of one block, two bytes into CDB
	cmp	%r4,%r3,8
	bb1	hs,%r4,no_disk
	mak	%r3,%r3,3<5>
	or	%r3,%r3,0x2800
	st	%r3,%r28,CDB
	st	%r2,%r28,CDB+4
	or	%r3,%r0,0x0100
	st	%r3,%r28,CDB+8
	or	%r8,%r0,3		| tries: a drive refuses once after a reset
	or.u	%r13,%r0,IO

select:	ld	%r3,%r28,NUMBERS+4
	cmp	%r4,%r3,OWN_ID
	bb1	hs,%r4,no_disk
	or	%r2,%r0,1
	mak	%r2,%r2,%r3
	or	%r2,%r2,1<<OWN_ID
	st	%r2,%r13,AIC_DATA
	or	%r2,%r0,0x48		| start, and note when done
	st	%r2,%r13,AIC_MASK0
	or	%r5,%r0,1000
await_target:
	ld	%r2,%r13,AIC_STATUS1
	subu	%r5,%r5,1
	bb1	3,%r2,selected
	bcnd	ne0,%r5,await_target
selected:
	st	%r0,%r13,AIC_MASK0
	bb0	3,%r2,no_disk
	or	%r6,%r28,CDB+2		| the next byte of the command
	or	%r7,%r0,1		| the status

| The target leads, until it lets go of BSY.
follow:	ld	%r2,%r13,AIC_SIGNALS
	bb0	2,%r2,bus_free
	bb0	1,%r2,follow
	mask	%r5,%r2,0xe0
	st	%r5,%r13,AIC_SIGNALS	| expect this phase
	extu	%r3,%r2,3<5>
	cmp	%r4,%r3,PHASE_DATA_IN
	bb1	eq,%r4,data_in
	cmp	%r4,%r3,PHASE_STATUS
	bb1	ne,%r4,not_status
	ld	%r7,%r13,AIC_DATA
not_status:
	cmp	%r4,%r3,PHASE_COMMAND
	bb1	ne,%r4,acknowledge
	ld.bu	%r2,%r6,0
	addu	%r6,%r6,1
	st	%r2,%r13,AIC_DATA
acknowledge:
	or	%r2,%r5,0x02
	st	%r2,%r13,AIC_SIGNALS
await_release:
	ld	%r2,%r13,AIC_SIGNALS
	bb1	1,%r2,await_release
	st	%r5,%r13,AIC_SIGNALS
	br	follow

data_in:
	cmp	%r4,%r7,1		| more than one sector is a CD-ROM's block
	bb1	ne,%r4,not_disk
	or	%r7,%r0,2
	addu	%r2,%r16,WORK_BUFFER+1	| the page, valid
	st	%r2,%r13,DMA_MAP
	st	%r0,%r13,DMA_OFFSET
	or	%r2,%r0,512
	st	%r2,%r13,DMA_COUNT
	st	%r0,%r13,DMA_DIRECTION
	st	%r0,%r13,DMA_CLEAR_INVALID
	st	%r0,%r13,DMA_STOP
	st	%r0,%r13,AIC_COUNT_LOW
	or	%r2,%r0,512>>8
	st	%r2,%r13,AIC_COUNT_MIDDLE
	st	%r0,%r13,AIC_COUNT_HIGH
	or	%r2,%r0,1
	st	%r2,%r13,AIC_DMA
await_data:
	ld	%r3,%r13,AIC_STATUS1
	bb0	3,%r3,await_data
	st	%r0,%r13,AIC_MASK0
	st	%r2,%r13,DMA_STOP
	br	follow

bus_free:
	bcnd	eq0,%r7,sector_read
	subu	%r8,%r8,1
	bcnd	ne0,%r8,select
	bsr	fail
	.asciz	"the disk cannot be read"
	.balign	4
sector_read:
	jmp	%r1

	.include "diskerrors.s"
