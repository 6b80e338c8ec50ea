/*
 * A correct driver for the transfer board, as /dev/disk. A read goes straight into the
 * caller's buffer. A write goes through a bounce buffer, and ioctl sums the first bytes
 * of the disk. mistakes_test.go edits this file, and finds its places by their text.
 */
#include "device_driver.h"

#define PAGE 4096
#define LABEL 64

struct unit {
	unsigned interrupts;
	unsigned status;
};

static volatile struct transfer_registers *board;
static volatile struct unit *unit;
static char *bounce;

static void service_interrupt(unsigned handle)
{
	unit->status = board->status;
	board->status = 0;
	aviion_wake_up(&unit->interrupts);
}

/* Moves bytes that are within one wired page. */
static status_type transfer(unsigned direction, unsigned physical, unsigned offset, unsigned count)
{
	unsigned seen = unit->interrupts;

	board->host_address = physical;
	board->board_offset = offset;
	board->count = count;
	board->command = direction | TRANSFER_INTERRUPT;
	aviion_sleep(&unit->interrupts, seen, 0);
	return unit->status & TRANSFER_ERROR ? EIO : OK;
}

static status_type disk_read(char *buffer, unsigned count, unsigned offset, unsigned *moved)
{
	unsigned done, n, physical;
	status_type status;

	status = vm_check_access_and_wire_memory(buffer, 1, count, SC_WRITE_ACCESS);
	if (status != OK)
		return status;
	for (done = 0; done < count; done += n) {
		n = PAGE - (unsigned)(buffer + done) % PAGE;
		if (n > count - done)
			n = count - done;
		vm_get_physical_byte_address(buffer + done, 1, &physical);
		status = transfer(TRANSFER_TO_HOST, physical, offset + done, n);
		if (status != OK)
			break;
	}
	vm_mark_and_unwire_memory(buffer, 1, count, SC_WRITE_ACCESS);
	*moved = done;
	return status;
}

static status_type disk_write(char *buffer, unsigned count, unsigned offset, unsigned *moved)
{
	unsigned n, physical;
	status_type status = OK;

	vm_get_physical_byte_address(bounce, 0, &physical);
	while (status == OK && *moved < count) {
		n = count - *moved < PAGE ? count - *moved : PAGE;
		status = aviion_copy_in(buffer + *moved, bounce, n);
		if (status == OK)
			status = transfer(TRANSFER_TO_BOARD, physical, offset + *moved, n);
		if (status == OK)
			*moved += n;
	}
	return status;
}

static status_type read_write(unsigned handle, int is_write, void *buffer, unsigned count, unsigned offset, unsigned *moved)
{
	return is_write ? disk_write(buffer, count, offset, moved) : disk_read(buffer, count, offset, moved);
}

static status_type ioctl(unsigned handle, unsigned command, unsigned parameter, int *result)
{
	unsigned char *label = vm_perhaps_get_unwired_memory(LABEL, VM_DEFAULT_ALIGNMENT_NO_PAGE_CROSS);
	unsigned i, physical;
	status_type status;

	if (label == VM_INVALID_MEMORY_PTR)
		return ENOMEM;
	status = vm_wire_memory(label, 0, LABEL);
	if (status == OK) {
		vm_get_physical_byte_address(label, 0, &physical);
		status = transfer(TRANSFER_TO_HOST, physical, 0, LABEL);
		vm_mark_mod_and_ref_and_unwire_memory(label, 0, LABEL);
	}
	for (i = 0; status == OK && i < LABEL; i++)
		*result += label[i];
	vm_release_unwired_memory(label, LABEL);
	return status;
}

static const struct dev_entries entries = {0, 0, read_write, ioctl, 0};

int driver_init(void)
{
	board = vm_get_unwired_memory(PAGE, VM_PAGE_ALIGNED);
	vm_map_physical_memory((void *)board, TRANSFER_REGISTERS, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, VM_MMAP_IS_KERNEL_ADDRESS_SPACE_MASK);
	unit = vm_get_wired_memory(sizeof *unit, VM_DEFAULT_ALIGNMENT);
	bounce = vm_get_wired_memory(PAGE, VM_PAGE_ALIGNED);
	unit->interrupts = 0;
	aviion_attach_interrupt(TRANSFER_SOURCE, service_interrupt, 0);
	return aviion_create_node("disk", &entries, 0);
}

void driver_exit(void)
{
	aviion_detach_interrupt(TRANSFER_SOURCE);
	vm_release_wired_memory(bounce, PAGE);
	vm_release_wired_memory((void *)unit, sizeof *unit);
	vm_release_unwired_memory((void *)board, PAGE);
}
