; A driver for the transfer board. A read or write of /dev/dma moves bytes straight
; between the board and the caller's buffer, as memory_allocation(3K) prescribes:
; wire the buffer, transfer it a page at a time, then mark and unwire it.

	.include "device_driver.inc"

PAGE = 4096
KERNEL = VM_MMAP_IS_KERNEL_ADDRESS_SPACE_MASK
IS_USER = 1

	.text
	.globl	driver_init, driver_exit

; A device's registers are reached by reserving logical addresses, and then
; mapping them to the physical ones.
driver_init:
	enter
	or	r2,r0,PAGE
	or	r3,r0,VM_PAGE_ALIGNED
	bsr	vm_get_unwired_memory
	store	r2,board
	li	r3,TRANSFER_REGISTERS
	or	r4,r0,PAGE
	or	r5,r0,PROT_READ+PROT_WRITE
	or	r6,r0,MAP_SHARED
	or	r7,r0,KERNEL
	bsr	vm_map_physical_memory
	bcnd	ne0,r2,1f

	or	r2,r0,TRANSFER_SOURCE
	li	r3,dev_dma_service_interrupt
	load	r4,board		; the handle
	bsr	aviion_attach_interrupt
	bcnd	ne0,r2,1f

	li	r2,node_name
	li	r3,entries
	load	r4,board
	bsr	aviion_create_node
1:	leave

driver_exit:
	enter
	or	r2,r0,TRANSFER_SOURCE
	bsr	aviion_detach_interrupt
	load	r2,board
	or	r3,r0,PAGE
	or	r4,r0,KERNEL
	bsr	vm_unmap_physical_memory
	load	r2,board
	or	r3,r0,PAGE
	bsr	vm_release_unwired_memory
	leave

; dev_dma_read_write(r2 board, r3 is_write, r4 buffer, r5 count, r6 offset, r7 &moved)
dev_dma_read_write:
	enter
	or	r14,r0,r2		; the board's registers
	or	r15,r0,r4		; the buffer
	or	r16,r0,r5		; its size
	or	r17,r0,r6		; where it goes on the board
	or	r18,r0,r7
	or	r19,r0,0		; bytes moved so far
	or	r20,r0,SC_WRITE_ACCESS	; a read from the device writes to memory
	or	r21,r0,TRANSFER_TO_HOST+TRANSFER_INTERRUPT
	bcnd	eq0,r3,wire_buffer
	or	r20,r0,SC_READ_ACCESS
	or	r21,r0,TRANSFER_TO_BOARD+TRANSFER_INTERRUPT

; The pages must stay in their frames for as long as the board may use them.
wire_buffer:
	or	r2,r0,r15
	or	r3,r0,IS_USER
	or	r4,r0,r16
	or	r5,r0,r20
	bsr	vm_check_access_and_wire_memory
	bcnd	ne0,r2,return
	or	r22,r0,OK

; Pages that are neighbours in the buffer need not be in memory, so each one is
; looked up and moved by itself.
next_page:
	subu	r23,r16,r19		; what is left,
	bcnd	eq0,r23,unwire_buffer
	addu	r2,r15,r19
	mask	r3,r2,PAGE-1
	or	r4,r0,PAGE
	subu	r4,r4,r3		; or the rest of this page if that is less
	cmp	r5,r23,r4
	bb1	ls,r5,1f
	or	r23,r0,r4
1:	or	r3,r0,IS_USER
	addu	r4,r31,LOCALS
	bsr	vm_get_physical_byte_address

	or	r2,r0,r14
	or	r3,r0,r21
	ld	r4,r31,LOCALS
	addu	r5,r17,r19
	or	r6,r0,r23
	bsr	transfer
	or	r22,r0,r2
	bcnd	ne0,r2,unwire_buffer
	addu	r19,r19,r23
	br	next_page

; DMA passes the CMMU by, and so sets neither U nor M. Unless the driver marks the
; pages, the pager takes them for unchanged, and drops them without saving them.
unwire_buffer:
	or	r2,r0,r15
	or	r3,r0,IS_USER
	or	r4,r0,r16
	.ifdef	FORGET_TO_MARK
	bsr	vm_unwire_memory
	.else
	or	r5,r0,r20
	bsr	vm_mark_and_unwire_memory
	.endif
	st	r19,r18,0
	or	r2,r0,r22
return:	leave

; transfer(r2 board, r3 command, r4 physical address, r5 offset, r6 count) sleeps
; until the board has finished, and returns OK or EIO.
transfer:
	enter
	or	r14,r0,r2
	or	r15,r0,r3
	or	r16,r0,r4
	or	r17,r0,r5
	or	r18,r0,r6

; Another process's transfer may be under way. A call is never pre-empted, so
; nothing can come between the test and the claim.
wait_for_board:
	load	r2,busy
	bcnd	eq0,r2,start_transfer
	li	r2,releases
	ld	r3,r2,0
	or	r4,r0,0
	bsr	aviion_sleep
	br	wait_for_board

; The count of interrupts is read first, so that it is no matter if the interrupt
; comes before the sleep. No signal may end the sleep: the buffer is still in use.
start_transfer:
	store	r14,busy
	load	r3,interrupts
	st	r16,r14,TRANSFER_HOST_ADDRESS
	st	r17,r14,TRANSFER_BOARD_OFFSET
	st	r18,r14,TRANSFER_COUNT
	st	r15,r14,TRANSFER_COMMAND
	li	r2,interrupts
	or	r4,r0,0
	bsr	aviion_sleep

transfer_done:
	store	r0,busy
	li	r2,releases
	bsr	aviion_wake_up
	load	r3,last_status
	or	r2,r0,OK
	mask	r3,r3,TRANSFER_ERROR
	bcnd	eq0,r3,1f
	or	r2,r0,EIO
1:	leave

; dev_dma_service_interrupt(r2 board) touches only the board and the driver's own
; data, which is wired.
dev_dma_service_interrupt:
	enter
	ld	r3,r2,TRANSFER_STATUS
	store	r3,last_status
	st	r0,r2,TRANSFER_STATUS	; clears the interrupt
	li	r2,interrupts
	bsr	aviion_wake_up
	leave

	.data
entries:				; open, close, read_write, ioctl, mmap
	.long	0, 0, dev_dma_read_write, 0, 0
board:	.long	0			; where the registers are mapped
busy:	.long	0			; not 0 while a call has the board
releases:
	.long	0			; counts the times that one gave it up
interrupts:
	.long	0
last_status:
	.long	0
node_name:
	.asciz	"dma"
