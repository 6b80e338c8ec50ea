; The calls on directories, and on the names and attributes of files.

	.include "../syscall.inc"

	syscall	access, 450, 1
	syscall	chdir, 450, 3
	syscall	chmod, 450, 4
	syscall	lchown, 450, 5
	syscall	chroot, 450, 6
	syscall	fpathconf, 450, 12
	syscall	fstat, 450, 13
	syscall	getdents, 450, 14
	syscall	link, 450, 25
	syscall	mkdir, 450, 28
	syscall	mknod, 450, 29
	syscall	pathconf, 450, 33
	syscall	rename, 450, 41
	syscall	rmdir, 450, 42
	syscall	stat, 450, 56
	syscall	sync, 450, 57
	syscall	umask, 450, 62
	syscall	unlink, 450, 64
	syscall	ustat, 450, 65
	syscall	utimes, 450, 66		; the BCS's utime takes two timevals
	extension fchmod, 1, 25
	extension fchown, 1, 26
	extension chown, 2, 1
	extension lstat, 2, 2
	extension readlink, 2, 3
	extension symlink, 2, 4
