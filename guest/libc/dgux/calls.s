; The calls that DG/UX adds to the BCS, apart from those on memory.

	.include "../syscall.inc"

	syscall	acct, 128, 2
	syscall	mount, 128, 35
	syscall	setgroups, 128, 121
	syscall	settimeofday, 128, 127
	syscall	getrlimit, 128, 130
	syscall	setrlimit, 128, 131
	syscall	umount, 128, 149
	syscall	getdomainname, 128, 150
	syscall	getpgid, 128, 182
	syscall	fchdir, 128, 204
	syscall	statvfs, 128, 206
	syscall	fstatvfs, 128, 207
	syscall	getsid, 128, 208
	syscall	sigsendset, 128, 212
	syscall	waitid, 128, 213
	syscall	sigaltstack, 128, 217
	syscall	sysinfo, 128, 222
	syscall	getpmsg, 128, 233
	syscall	putpmsg, 128, 234

; The call takes the time itself, not its address.
	public	stime
	ld	r2,r2,0
	trap	128, 62
	jmp	r1
