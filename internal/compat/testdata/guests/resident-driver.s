; A driver with no driver_exit, so what it allocates is not a leak. With -D PANIC it halts the system.

	.include "device_driver.inc"

	.globl	driver_init
driver_init:
	enter
	or	r2,r0,64
	.ifdef	PANIC
	bsr	sc_panic
	.endif
	or	r3,r0,VM_DEFAULT_ALIGNMENT
	bsr	vm_get_wired_memory
	li	r2,name
	li	r3,entries
	bsr	aviion_create_node
	leave

	.data
entries: .long	0, 0, 0, 0, 0
name:	.asciz	"resident"
