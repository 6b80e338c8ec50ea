; bcs.h for the assembler. See docs/guides/three-systems.md.

	.ifndef	BCS_INC
BCS_INC=1

EPERM = 1
ENOENT = 2
EIO = 5
ENXIO = 6
EBADF = 9
ECHILD = 10
EAGAIN = 11
ENOMEM = 12
EACCES = 13
EFAULT = 14
EBUSY = 16
EEXIST = 17
ENODEV = 19
EINVAL = 22
ETXTBSY = 26
EROFS = 30
ENAMETOOLONG = 78
ENOSYS = 89

SIGKILL = 9
SIGBUS = 10
SIGSEGV = 11

O_RDONLY = 0
O_WRONLY = 1
O_RDWR = 2
O_CREAT = 0x100
O_TRUNC = 0x200
O_EXCL = 0x400

MCT_TEXT = 1
MCT_DATA = 2
MCT_RONLY = 3
MCT_RWX = 4

UNLOCK = 0
PROCLOCK = 1
TXTLOCK = 2
DATLOCK = 4

IPC_PRIVATE = 0
IPC_CREAT = 0x200
IPC_EXCL = 0x400
IPC_RMID = 0
IPC_SET = 1
IPC_STAT = 2
SHM_LOCK = 3
SHM_UNLOCK = 4
SHM_RDONLY = 0x1000
SHM_RND = 0x2000
SHMLBA = 0x400000

PAGE = 4096
PAGE_RESIDENT = 1
PAGE_REFERENCED = 2
PAGE_MODIFIED = 4

; Defines a function that makes a system call with its own arguments. The trap
; resumes one word on after a failure, and two after a success.
	.macro	syscall name, vector, number, on_failure=syscall_failed
	.globl	\name
\name:	or	r9,r0,\number
	tb0	0,r0,\vector
	br	\on_failure
	jmp	r1
	.endm

	.endif
