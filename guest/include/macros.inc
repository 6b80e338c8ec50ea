; Macros for the calling convention: arguments in r2-r9, the result in r2, the
; return address in r1, and r14-r25 kept across a call.

; Loads a 32-bit number or address.
	.macro	li register, value
	or.u	\register,r0,hi16(\value)
	or	\register,\register,lo16(\value)
	.endm

; Loads and stores the word at an address. The store uses r13.
	.macro	load register, address
	or.u	\register,r0,hi16(\address)
	ld	\register,\register,lo16(\address)
	.endm

	.macro	store register, address
	or.u	r13,r0,hi16(\address)
	st	\register,r13,lo16(\address)
	.endm

; "enter" starts a function that calls others: it saves r1 and r14-r25, and
; leaves three words free at r31 + LOCALS. "leave" returns from it.
LOCALS = 32

	.macro	enter
	subu	r31,r31,96
	st	r1,r31,44
	st.d	r14,r31,48
	st.d	r16,r31,56
	st.d	r18,r31,64
	st.d	r20,r31,72
	st.d	r22,r31,80
	st.d	r24,r31,88
	.endm

	.macro	leave
	ld	r1,r31,44
	ld.d	r14,r31,48
	ld.d	r16,r31,56
	ld.d	r18,r31,64
	ld.d	r20,r31,72
	ld.d	r22,r31,80
	ld.d	r24,r31,88
	jmp.n	r1
	addu	r31,r31,96
	.endm
