; Every kind of open file, and the attributes of files that only the kernel keeps.
; /work is a writable mount, /ro a read-only one, and /single a mounted file.

	.include "program.inc"

	.macro	create name, path, text, length, flags=CREATE
	must	open,\path,\flags,0644
	keep	\name
	must	write,\name,\text,\length
	.endm

	.macro	cat_path path
	show	open,\path,O_RDONLY
	or	r23,r0,r2
	bcnd	lt0,r2,.Lmissing\@
	cat	r23
	must	close,r23
.Lmissing\@:
	.endm

; Prints the names in the next entries of a directory that fit in some bytes.
	.macro	list fd, bytes
	must	getdents,\fd,buf,\bytes
	bsr	print_names
	.endm

	.irp	path, :dir,:dir/deep,:jail,:jail/cell,:old,:list
	must	mkdir,\path,0755
	.endr
	create	plain,:plain,:0123456789,10
	must	lseek,plain,3,0
	must	dup,plain
	keep	duplicate
	must	fcntl,duplicate,F_SETFD,1
	create	appended,:appended,:first,5,O_WRONLY+O_CREAT+O_APPEND
	must	lseek,appended,0,0
	create	unlinked,:unlinked,:nameless,8
	must	open,:unlinked,O_RDONLY
	keep	unlinked_again
	must	unlink,:unlinked
	create	replaced,:replaced,:overwritten,11
	create	renamed,:before,:moving,6
	must	rename,:before,:replaced
	create	in_moved_dir,:old/inner,:inner,5
	must	open,:old,O_RDONLY
	keep	moved_dir
	create	linked,:linked,:two-names,9
	must	link,:linked,:dir/link
	must	symlink,:../plain,:dir/symlink
	create	prisoner,:jail/cell/prisoner,:jailed,6
	create	mounted,:/work/new,:mounted,7
	must	open,:/ro/text,O_RDONLY
	keep	read_only
	must	read,read_only,buf,2
	must	open,:/single,O_RDWR
	keep	single
	.irp	path, :list/a,:list/b,:list/c,:list/d
	must	mknod,\path,0100644
	.endr
	must	open,:list,O_RDONLY
	keep	part_read
	list	part_read,44
	must	open,:/,O_RDONLY
	keep	root
	list	root,16
	must	open,:/dev,O_RDONLY
	keep	devices

	must	mknod,:fifo,010640
	must	mknod,:idle-fifo,010600
	must	open,:fifo,O_RDWR+O_NONBLOCK
	keep	fifo
	must	open,:fifo,O_WRONLY
	keep	fifo_writer
	must	write,fifo,:queued,6
	new_pipe half
	must	write,half_w,:leftover,8
	must	close,half_w
	new_pipe broken
	must	close,broken_r
	must	sigignore,13
	new_pipe gate
	must	open,:/dev/null,O_RDWR
	keep	null
	must	open,:/dev/zero,O_RDONLY
	keep	zero
	must	open,:/dev/tty,O_RDWR
	keep	tty

	must	chown,:plain,11,22
	must	chmod,:plain,06751
	must	chmod,:dir,01777
	must	lchown,:dir/symlink,33,44
	must	fchown,unlinked,55,66
	must	fchmod,unlinked,0600
	put	arg,600000000,0,650000000,0
	must	utime,:linked,arg

	child	jailed
	must	chroot,:jail
	must	chdir,:/cell
	put	arg,WRITE_LOCK,2,3
	must	fcntl,plain,F_SETLK,arg
	put	arg,READ_LOCK,8,0
	must	fcntl,plain,F_SETLK,arg
	must	close,gate_w
	must	read,gate_r,buf,1
	cat_path ":prisoner"
	cat_path ":../../../cell/prisoner"
	cat_path ":/plain"
	cat	plain,1
	endchild
	child	in_moved_cwd
	must	chdir,:old
	must	close,gate_w
	must	read,gate_r,buf,1
	cat_path ":inner"
	cat_path ":../new/inner"
	endchild
	child	in_mount
	must	chdir,:/ro/sub
	must	close,gate_w
	must	read,gate_r,buf,1
	show	open,:made,CREATE,0644
	cat_path ":../text"
	cat_path ":../../work/new"
	endchild
	settle
	must	rename,:old,:new
	must	chdir,:dir/deep
	checkpoint

	cat	plain,2
	cat	duplicate,2
	show	fcntl,plain,F_GETFD
	show	fcntl,duplicate,F_GETFD
	show	fcntl,appended,F_GETFL
	show	fcntl,fifo,F_GETFL
	show	write,appended,:second,6
	show	read,appended,buf,1
	cat_path ":/appended"
	show	write,unlinked,:-still,6
	cat	unlinked_again
	.irp	fd, replaced,renamed,in_moved_dir,mounted
	show	write,\fd,:+more,5
	must	lseek,\fd,0,0
	cat	\fd
	.endr
	cat_path ":/replaced"
	cat_path ":/new/inner"
	cat_path ":/before"
	cat	read_only
	show	write,read_only,buf,1
	show	open,:/ro/text,O_RDWR
	show	unlink,:/ro/text
	cat	single,3
	show	write,single,:changed,7

; The times come first, before anything has touched the file.
	must	stat,:../link,buf
	dump	"times:",buf+32,3
	.irp	fd, plain,unlinked,renamed,linked,mounted,read_only,single,fifo,half_r,null,zero,tty
	fetch	8,fstat,\fd,buf
	.endr
	.irp	path, :/plain,:../link,:../symlink,:/idle-fifo,:/replaced
	fetch	8,stat,\path,buf
	.endr
	fetch	6,lstat,:../symlink,buf
	fetch	3,stat,:..,buf
	fetch	3,stat,:.,buf
	show	write,linked,:+more,5
	cat_path ":../link"
	try	readlink,:../symlink,buf,100
	print_read "readlink"

	list	part_read,1000
	must	lseek,part_read,0,0
	list	part_read,1000
	list	root,1000
	list	devices,1000
	list	moved_dir,1000

	must	open,:/fifo,O_WRONLY
	must	write,r2,:+more,5
	must	write,fifo_writer,:+again,6
	cat	fifo
	cat	fifo
	cat	half_r
	cat	half_r
	show	write,broken_w,buf,1
	show	write,null,buf,5
	cat	null
	put	buf,1,2
	fetch	2,read,zero,buf,4
	show	write,tty,:tty,3
	cat	tty,5

	put	buf,WRITE_LOCK,0,5
	fetch	4,fcntl,plain,F_GETLK,buf
	put	buf,WRITE_LOCK,100,1
	fetch	4,fcntl,plain,F_GETLK,buf
	must	close,gate_w
	reap	jailed
	reap	in_moved_cwd
	reap	in_mount
	cat	plain

; The remaining calls on files, for the sake of the traces.
	must	fchdir,moved_dir
	create	late,:late,:created-after-the-save,22,CREATE+O_EXCL
	show	open,:late,CREATE+O_EXCL,0644
	show	truncate,:late,13
	put	arg,0,7,0
	show	fcntl,late,F_FREESP,arg
	show	lseek,late,0,2
	put	arg,:-one,4,:-two,4
	show	writev,late,arg,2
	show	fsync,late
	show	sync
	must	lseek,late,0,0
	put	arg,buf,3,buf+3,50
	try	readv,late,arg,2
	print_read "readv"
	show	lseek,late,10000,0
	show	write,late,:hole,4
	show	open,:/appended,O_WRONLY+O_TRUNC
	fetch	1,ioctl,read_only,FIONREAD,buf
	show	access,:late,6
	show	access,:missing,0
	show	pathconf,:late,4
	show	fpathconf,late,5
	fetch	2,statvfs,:/ro,buf
	fetch	2,fstatvfs,late,buf
	fetch	2,ustat,1,buf
	show	dg_mstat,:/work,buf
	show	utime,:late,0
	show	link,:late,:/work/late
	show	rename,:late,:/work/late
	show	mkdir,:/work/d,0700
	show	mkdir,:/work/e,0700
	show	rename,:/work/d,:/work/e
	show	rmdir,:/work/e
	show	rmdir,:/list
	show	unlink,:/dir/link
	show	unlink,:/dir/symlink
	show	symlink,:loop,:loop
	show	open,:loop,O_RDONLY
	show	open,:late/x,O_RDONLY
	show	umount,:/work
	try	exit,0

print_names:
	enter
	li	r14,buf
	addu	r15,r14,r2
1:	subu	r2,r15,r14
	bcnd	le0,r2,2f
	addu	r2,r14,10
	quote	"entry",r2
	ld.hu	r2,r14,8
	addu	r14,r14,r2
	br	1b
2:	leave
