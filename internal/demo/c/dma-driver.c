/*
 * A driver for the transfer board. A read or write of /dev/dma moves bytes straight
 * between the board and the caller's buffer, as memory_allocation(3K) prescribes:
 * wire the buffer, transfer it a page at a time, then mark and unwire it.
 */
#include <device_driver.h>

#define PAGE_SIZE 4096
#define IS_USER 1

static volatile struct transfer_registers *board;
static int busy;                     /* a call has the board */
static volatile unsigned releases;   /* counts the times that one gave it up */
static volatile unsigned interrupts;
static volatile unsigned last_status;

/* The handler touches only the board and the driver's own data, which is wired. */
static void dev_dma_service_interrupt(unsigned handle)
{
	last_status = board->status;
	board->status = 0; /* clears the interrupt */
	aviion_wake_up(&interrupts);
}

/* Moves bytes within one page of memory, and sleeps until the board has finished. */
static status_type transfer(unsigned command, unsigned physical, unsigned offset, unsigned count)
{
	unsigned seen;

	/* A call is never pre-empted, so nothing can come between the test and the claim. */
	while (busy)
		aviion_sleep(&releases, releases, 0);
	busy = 1;

	/*
	 * The counter is read first, in case the interrupt comes before the sleep.
	 * No signal may end the sleep, because the buffer is still in use.
	 */
	seen = interrupts;
	board->host_address = physical;
	board->board_offset = offset;
	board->count = count;
	board->command = command | TRANSFER_INTERRUPT;
	aviion_sleep(&interrupts, seen, 0);

	busy = 0;
	aviion_wake_up(&releases);
	return last_status & TRANSFER_ERROR ? EIO : OK;
}

static status_type dev_dma_read_write(unsigned handle, int is_write, void *buffer, unsigned count, unsigned offset, unsigned *moved)
{
	/* A read from the device writes to memory. */
	int access = is_write ? SC_READ_ACCESS : SC_WRITE_ACCESS;
	unsigned command = is_write ? TRANSFER_TO_BOARD : TRANSFER_TO_HOST;
	unsigned done = 0;
	status_type status;

	/* The pages must stay in their frames for as long as the board may use them. */
	status = vm_check_access_and_wire_memory(buffer, IS_USER, count, access);
	if (status != OK)
		return status;

	/* Pages that are neighbours in the buffer need not be in memory, so each is moved by itself. */
	while (done < count && status == OK) {
		char *next = (char *)buffer + done;
		unsigned part = PAGE_SIZE - (unsigned)next % PAGE_SIZE;
		unsigned physical;

		if (part > count - done)
			part = count - done;
		vm_get_physical_byte_address(next, IS_USER, &physical);
		status = transfer(command, physical, offset + done, part);
		if (status == OK)
			done += part;
	}

	/*
	 * DMA bypasses the CMMU, and so sets neither U nor M. Unless the driver marks the
	 * pages, the pager takes them for unchanged, and drops them without saving them.
	 */
#ifdef FORGET_TO_MARK
	vm_unwire_memory(buffer, IS_USER, count);
#else
	vm_mark_and_unwire_memory(buffer, IS_USER, count, access);
#endif
	*moved = done;
	return status;
}

static const struct dev_entries entries = { .read_write = dev_dma_read_write };

int driver_init(void)
{
	/* A device's registers are reached by reserving logical addresses, and then mapping them. */
	void *window = vm_get_unwired_memory(PAGE_SIZE, VM_PAGE_ALIGNED);
	status_type status = vm_map_physical_memory(window, TRANSFER_REGISTERS, PAGE_SIZE,
		PROT_READ | PROT_WRITE, MAP_SHARED, VM_MMAP_IS_KERNEL_ADDRESS_SPACE_MASK);

	board = window;
	if (status == OK)
		status = aviion_attach_interrupt(TRANSFER_SOURCE, dev_dma_service_interrupt, 0);
	if (status == OK)
		status = aviion_create_node("dma", &entries, 0);
	return status;
}

void driver_exit(void)
{
	aviion_detach_interrupt(TRANSFER_SOURCE);
	vm_unmap_physical_memory((void *)board, PAGE_SIZE, VM_MUNMAP_IS_KERNEL_ADDRESS_SPACE_MASK);
	vm_release_unwired_memory((void *)board, PAGE_SIZE);
}
