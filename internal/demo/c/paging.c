/*
 * Shows the pager at work on 32 pages. Each row is the state of those pages, from
 * the page_state call, after the step that is named beside it.
 */
#include "program.h"

/* This call is in no real system. Its result counts the locks on the page from bit 8. */
int page_state(const volatile void *address);
enum { RESIDENT = 1, MODIFIED = 4, ONE_LOCK = 1 << 8 };

/* The first page of each group of 8. The locked pages are written too. */
enum { READ_PAGES = 0, WRITTEN_PAGES = 8, LOCKED_PAGES = 16, IDLE_PAGES = 24, PAGES = 32 };

static volatile int pages[PAGES][PAGE_BYTES / sizeof(int)] __attribute__((aligned(PAGE_BYTES)));

static char letter(int state)
{
	if (!(state & RESIDENT))
		return '.';
	if (state >= ONE_LOCK)
		return 'L';
	return state & MODIFIED ? 'M' : 'c';
}

/* Prints a letter for each page. */
static void show(void)
{
	char row[PAGES + 1] = "";
	int page;

	for (page = 0; page < PAGES; page++)
		row[page] = letter(page_state(pages[page]));
	printf("  %s  ", row);
}

int main(void)
{
	int page, intact = 0;

	printf("  . not resident   c clean   M modified   L locked\n\n");
	show();
	printf("at the start\n");

	for (page = READ_PAGES; page < WRITTEN_PAGES; page++)
		if (pages[page][0] != 0)
			printf("page %d is not zero\n", page);
	show();
	printf("read 8: zero-filled\n");

	for (page = WRITTEN_PAGES; page < IDLE_PAGES; page++)
		pages[page][0] = page;
	show();
	printf("wrote 16: the CMMU set M\n");

	if (memcntl((void *)pages[LOCKED_PAGES], 8 * PAGE_BYTES, MC_LOCK, 0, 0, 0) != 0)
		fail("memcntl");
	show();
	printf("locked 8 of those\n");

	squeeze_memory();
	show();
	printf("filled memory: c dropped, M swapped out\n");

	for (page = WRITTEN_PAGES; page < IDLE_PAGES; page++)
		intact += pages[page][0] == page;
	show();
	printf("read the 16 again: %d are intact\n", intact);
	return 0;
}
