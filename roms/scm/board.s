| The System Control Monitor for the emulated AViiONs: addresses and names.
| docs/reference/firmware.md describes what it does for a guest.
|
| It has no stack. A routine that calls another keeps its return address in a
| register of its own, and a failure just jumps back to the prompt. What a call
| on trap 496 can reach uses only r1 to r13, and no control register.

| The high halves of addresses.
	.set	SETUP, 0xffdf		| the emulator's setup page, below
	.set	SRAM, 0xffe0		| our variables, which outlast a reset
	.set	IO, 0xfff8

| The setup page is the emulator's own. No real machine has it.
	.set	SETUP_AUTOBOOT, 0xf000	| not zero: boot without a prompt
	.set	SETUP_HAS_KERNEL, 0xf004 | not zero: a kernel was given, so no disk is needed
	.set	SETUP_ENTRY, 0xf008
	.set	SETUP_LOAD, 0xf00c	| a store puts that kernel in memory
	.set	SETUP_FAILURE, 0xf010	| store why we are at the prompt, for the exit status
	.set	SETUP_HALT, 0xf014	| a store ends the emulator
	.set	SETUP_STRING, 0xf100	| the default boot string

	.set	FAILURE_EXCEPTION, 1
	.set	FAILURE_BOOT, 2

| Variables.
	.set	WORK, 0x000		| where our part of RAM starts
	.set	RECOVER, 0x004		| not zero: where to go on after a bus error
	.set	PENDING, 0x008		| not zero: after the reset, boot with LINE
	.set	BUFFERED, 0x00c		| the sector in the buffer
	.set	NUMBERS, 0x010		| the boot string's controller, unit and LUN
	.set	CDB, 0x020
	.set	MAILBOX, 0x030		| of the second processor
	.set	SAVED, 0x100		| at the last stray exception: r0 to r31,
	.set	SAVED_CONTROL, 0x180	| then EPSR, SXIP, SNIP and SFIP
	.set	LINE, 0x200
	.set	LINE_LIMIT, 255

| Our part of RAM is the last 128K.
	.set	WORK_SIZE_HIGH, 2
	.set	WORK_STRING, 0x0000
	.set	WORK_HEADER, 0x0100
	.set	WORK_SECTION, 0x0200
	.set	WORK_SCRIPT, 0x0300
	.set	WORK_CDB, 0x0310
	.set	WORK_STATUS, 0x0320
	.set	WORK_BUFFER, 0x1000
	.set	WORK_STACK, 0xffe0	| of the second processor

| Devices.
	.set	DUART_MR, 0x2000
	.set	DUART_SR, 0x2004
	.set	DUART_CSR, 0x2004
	.set	DUART_CR, 0x2008
	.set	DUART_DATA, 0x200c
	.set	SCSI_GLUE, 0x40c0
	.set	UCSR, 0x7000
	.set	GLBRES, 0x700c
	.set	WHOAMI, 0x8018
	.set	AIC_COUNT_LOW, 0xa000
	.set	AIC_COUNT_MIDDLE, 0xa004
	.set	AIC_COUNT_HIGH, 0xa008
	.set	AIC_MASK0, 0xa00c
	.set	AIC_DMA, 0xa014
	.set	AIC_CONTROL0, 0xa01c
	.set	AIC_STATUS1, 0xa020
	.set	AIC_CONTROL1, 0xa020
	.set	AIC_SIGNALS, 0xa024
	.set	AIC_DATA, 0xa028
	.set	DMA_MAP, 0xb000
	.set	DMA_OFFSET, 0xb004
	.set	DMA_COUNT, 0xb008
	.set	DMA_DIRECTION, 0xb00c
	.set	DMA_CLEAR_INVALID, 0xb010
	.set	DMA_STOP, 0xb018

| The PSR: supervisor mode, floating point on, interrupts off.
	.set	PSR_HIGH, 0x8000
	.set	PSR_LOW, 0x03f2
