/*
 * Reads from /dev/dma, whose driver is dma-driver.c, and checks the bytes twice:
 * at once, and after the buffer has been paged out and in again.
 */
#include "program.h"

#define BYTES 10000

/* The buffer starts within a page and covers three, which it shares with nothing. */
static char pages[3 * PAGE_BYTES] __attribute__((aligned(PAGE_BYTES)));
static char *const buffer = pages + 0x400;

/* Returns the byte that belongs at an offset: A to Z, over and over. */
static char letter(int offset)
{
	return 'A' + offset % 26;
}

/* Gives the board something to send, through a mapping of its own memory. */
static void fill_board(void)
{
	char *board = map_device("/dev/transfer", BYTES);
	int i;

	for (i = 0; i < BYTES; i++)
		board[i] = letter(i);
}

/* Only loads from the buffer. A store would set the page's M bit, and so do a careless driver's work for it. */
static void check_buffer(void)
{
	int i;

	for (i = 0; i < BYTES; i++)
		if (buffer[i] != letter(i)) {
			printf("Byte %d is wrong: it is %d, and should be %d.\n", i, buffer[i], letter(i));
			return;
		}
	printf("Every byte is right.\n");
}

int main(void)
{
	int fd, count;

	setvbuf(stdout, NULL, _IOLBF, BUFSIZ);
	fill_board();
	fd = open("/dev/dma", O_RDONLY);
	if (fd < 0)
		fail("/dev/dma");
	count = read(fd, buffer, BYTES);
	if (count < 0)
		fail("read");
	printf("Read %d bytes from /dev/dma.\n", count);
	check_buffer();

	printf("Filling memory, so that the pager takes the buffer's frames.\n");
	squeeze_memory();
	check_buffer();
	return 0;
}
