/* Mounts, on DG/UX. There is no block device, so these always fail. */
#ifndef _SYS_MOUNT_H
#define _SYS_MOUNT_H

#define MS_RDONLY 0x01

int mount(const char *, const char *, int, ...);
int umount(const char *);

#endif
