/* All that a driver needs: see docs/guides/drivers.md. The entries are named after DG/UX's device_driver(3K); the rest is ours. */
#ifndef AVIION_DEVICE_DRIVER_H
#define AVIION_DEVICE_DRIVER_H

#include "devices.h"
#include "i_vm.h"

#ifndef PROT_READ
#define PROT_READ 1
#define PROT_WRITE 2
#define PROT_EXEC 4
#define MAP_SHARED 1
#define MAP_PRIVATE 2
#endif

/* An entry returns OK, an errno, or a VM_ status, which the kernel turns into an errno. */
#ifndef EINTR
#define EINTR 4
#define EIO 5
#define ENXIO 6
#define ENOMEM 12
#define EACCES 13
#define EFAULT 14
#define EBUSY 16
#define EEXIST 17
#define ENODEV 19
#define EINVAL 22
#define ENOTTY 25
#define ENOSPC 28
#endif

int driver_init(void);  /* before any program starts; anything but 0 ends the run */
void driver_exit(void); /* optional: after the last program has ended */

/* Any entry may be 0. The handle is the one given to aviion_create_node. Buffer, parameter and address are the caller's. */
struct dev_entries {
	status_type (*open)(unsigned handle, unsigned flags);
	status_type (*close)(unsigned handle, unsigned flags);
	status_type (*read_write)(unsigned handle, int is_write, void *buffer, unsigned count, unsigned offset, unsigned *moved);
	status_type (*ioctl)(unsigned handle, unsigned command, unsigned parameter, int *result);
	status_type (*mmap)(unsigned handle, void *address, unsigned bytes, unsigned access, int sharing, unsigned offset);
};

/* Creates /dev/NAME. */
status_type aviion_create_node(const char *name, const struct dev_entries *entries, unsigned handle);

/* The handler runs with interrupts off, and must clear the interrupt at the device. */
status_type aviion_attach_interrupt(unsigned source, void (*service_interrupt)(unsigned handle), unsigned handle);
status_type aviion_detach_interrupt(unsigned source);

/* The first returns whether interrupts were on, for the second. */
int aviion_disable_interrupts(void);
void aviion_restore_interrupts(int were_on);

/*
 * Read the counter, test your condition, then sleep with the value that you read. aviion_sleep returns at once if
 * the counter has moved on, so no wake-up is lost. It returns OK, or if interruptible, EINTR for a signal.
 */
status_type aviion_sleep(volatile unsigned *counter, unsigned seen, int interruptible);
void aviion_wake_up(volatile unsigned *counter); /* adds one, and wakes all who sleep on it */

status_type aviion_copy_in(const void *user, void *kernel, unsigned bytes);
status_type aviion_copy_out(const void *kernel, void *user, unsigned bytes);

#endif
