; Macros for the stubs of system calls. See docs/reference/system-calls.md for the traps.

; Starts a function.
	.macro	function name
	.globl	\name
	.type	\name,@function
\name:
	.endm

; Starts a function that programs call as NAME, and the library as _NAME.
	.macro	public name
	function \name
	function _\name
	.endm

; Makes a call, and goes on only if it succeeds.
	.macro	trap vector, number, on_failure=__fail
	or	r9,r0,\number
	tb0	0,r0,\vector
	br	\on_failure
	.endm

; Defines a function that passes its arguments to a call, and returns the call's result.
	.macro	syscall name, vector, number
	public	\name
	trap	\vector, \number
	jmp	r1
	.endm

; The same, for a vendor's extension to the BCS.
	.macro	extension name, vendor, number
	public	\name
	or	r8,r0,\vendor
	trap	449, \number
	jmp	r1
	.endm

	.text
