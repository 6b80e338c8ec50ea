/* The status of a file system. Only DG/UX has these calls. */
#ifndef _SYS_STATVFS_H
#define _SYS_STATVFS_H

#define ST_RDONLY 1

struct statvfs {
	unsigned long f_bsize, f_frsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_favail, f_fsid;
	char f_basetype[16];
	unsigned long f_flag, f_namemax;
	char f_fstr[32];
	unsigned long __padding[16];
};

int statvfs(const char *, struct statvfs *);
int fstatvfs(int, struct statvfs *);

#endif
