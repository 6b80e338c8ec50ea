/* The transfer board: a VME card of our own design with 1 MiB of memory and one DMA channel. */
#ifndef AVIION_TRANSFER_BOARD_H
#define AVIION_TRANSFER_BOARD_H

#define TRANSFER_REGISTERS 0xfe000000
#define TRANSFER_MEMORY 0xfe100000
#define TRANSFER_MEMORY_SIZE 0x100000
#define TRANSFER_SOURCE 10 /* its interrupt: VME level 3 */
#define TRANSFER_ID 0x444d4131

struct transfer_registers {
	unsigned id;
	unsigned host_address; /* physical */
	unsigned board_offset;
	unsigned count;        /* a transfer that crosses a page of host memory moves nothing and ends in TRANSFER_ERROR */
	unsigned command;      /* writing it starts the transfer */
	unsigned status;       /* any write clears DONE and ERROR, and with them the interrupt */
};

enum { TRANSFER_TO_HOST = 1, TRANSFER_TO_BOARD = 2, TRANSFER_INTERRUPT = 0x100 };
enum { TRANSFER_BUSY = 1, TRANSFER_DONE = 2, TRANSFER_ERROR = 4 };

#endif
