; A driver whose every entry can sleep, until an ioctl opens its gate. It also holds
; kernel memory of each kind, and wires.

	.include "device_driver.inc"
	.include "print.inc"

PAGE = 4096

	.macro	invoke routine, a=0, b=0, c=0, d=0, e=0, f=0
	operand	r7,\f
	operand	r6,\e
	operand	r5,\d
	operand	r4,\c
	operand	r3,\b
	operand	r2,\a
	bsr	\routine
	.endm

; Returns at once if the gate has been opened.
	.macro	await_gate interruptible=1
	invoke	aviion_sleep,gate,0,\interruptible
	.endm

	.macro	allocate routine, pointer, bytes, alignment
	invoke	\routine,\bytes,\alignment
	store	r2,\pointer
	put	r2,\bytes
	.endm

	.macro	release routine, pointer, bytes
	load	r2,\pointer
	dump	"\pointer:",r2
	invoke	\routine,r2,\bytes
	.endm

write_line:
	or	r2,r0,r3
	or	r3,r0,r4
	br	aviion_console_write

	.globl	driver_init, driver_exit
driver_init:
	enter
	allocate vm_get_wired_memory,small,24,8
	allocate vm_get_wired_memory,released,40,8
	allocate vm_get_wired_memory,large,2*PAGE,PAGE
	allocate vm_get_unwired_memory,pageable,100,8
	invoke	vm_wire_memory,r2,0,100
	allocate vm_get_unwired_memory,wired_later,PAGE,PAGE
	invoke	vm_wire_memory,r2,0,PAGE
	release	vm_release_wired_memory,released,40
	checkpoint INIT
	invoke	aviion_create_node,:gate,entries,77
	leave

driver_exit:
	enter
	checkpoint EXIT
	load	r2,wired_later
	invoke	aviion_page_state,r2
	value	"wired later:",r2
	load	r2,wired_later
	invoke	vm_unwire_memory,r2,0,PAGE
	invoke	vm_get_wired_memory,40,8
	value	"next allocation",r2
	invoke	vm_release_wired_memory,r2,40
	release	vm_release_wired_memory,large,2*PAGE
	load	r2,pageable
	invoke	vm_unwire_memory,r2,0,100
	release	vm_release_unwired_memory,pageable,100
	release	vm_release_unwired_memory,wired_later,PAGE
	load	r2,small			; leaked, for the checker to find
	dump	"small:",r2
	leave

; An open for writing only sleeps, and so does the close of an open for appending.
gate_open:
	enter
	or	r2,r0,OK
	bb0	0,r3,1f
	await_gate
1:	leave

gate_close:
	enter
	bb0	3,r3,1f
	or	r14,r0,r2
	or	r15,r0,r3
	await_gate 0
	value	"closed",r14,r15
1:	leave

; Sleeps with the buffer wired. No signal ends the sleep of a write.
gate_read_write:
	enter
	or	r14,r0,r3
	or	r15,r0,r4
	or	r16,r0,r5
	or	r17,r0,r6
	or	r18,r0,r7
	invoke	vm_check_access_and_wire_memory,r15,1,r16,SC_WRITE_ACCESS
	xor	r19,r14,1
	await_gate r19
	or	r19,r0,r2
	value	"write, count, offset and status",r14,r16,r17,r19
	invoke	aviion_copy_out,:from-the-driver,r15,r16
	invoke	vm_mark_and_unwire_memory,r15,1,r16,SC_WRITE_ACCESS
	bcnd	ne0,r19,1f
	st	r16,r18,0
1:	or	r2,r0,r19
	leave

; The command is a bit: 1 sleeps, 2 opens the gate, 4 wires a page and 8 unwires it.
; 16 sleeps, and then fails.
gate_ioctl:
	enter
	or	r14,r0,r4
	st	r4,r5,0
	bb1	1,r3,2f
	bb1	2,r3,4f
	bb1	3,r3,8f
	or	r15,r0,r3
	await_gate
	bb0	4,r15,1f
	or	r2,r0,ENOSPC
1:	leave
2:	invoke	aviion_wake_up,gate
	checkpoint OPENED
	br	9f
4:	invoke	vm_wire_memory,r14,1,PAGE
	leave
8:	invoke	vm_mark_and_unwire_memory,r14,1,PAGE,SC_WRITE_ACCESS
9:	or	r2,r0,OK
	leave

gate_mmap:
	enter
	or	r14,r0,r3
	or	r15,r0,r4
	await_gate
	invoke	vm_map_physical_memory,r14,FB_BASE,r15,PROT_READ+PROT_WRITE,MAP_SHARED
	leave

	.data
entries: .long	gate_open, gate_close, gate_read_write, gate_ioctl, gate_mmap
	.irp	name, gate,small,released,large,pageable,wired_later
\name:	.long	0
	.endr
