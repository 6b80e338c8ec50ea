/*
 * Runs on the bare testm88k board, with no kernel. It builds page tables for the data
 * CMMU, turns translation on, and shows what the 88200 does with them.
 *
 *   31          22 21         12 11          0
 *  +--------------+-------------+-------------+
 *  |   segment    |    page     |   offset    |    a logical address
 *  +--------------+-------------+-------------+
 */
#include <stdio.h>

#define PAGE_BYTES 4096
#define ENTRIES 1024 /* in a table of either kind */
#define PAGE_ALIGNED __attribute__((aligned(PAGE_BYTES)))

/* The flags of a descriptor. In an area pointer, VALID turns translation on. */
enum { VALID = 0x01, USED = 0x08, MODIFIED = 0x10, CACHE_INHIBIT = 0x40 };

/* The data CMMU's registers, which a fixed BATC entry always maps. */
#define CMMU(offset) (*(volatile unsigned *)(0xfff00000 + (offset)))
#define SCR CMMU(0x004)  /* system command */
#define SSR CMMU(0x008)  /* system status */
#define SAR CMMU(0x00c)  /* system address */
#define SAPR CMMU(0x200) /* supervisor area pointer */
enum { PROBE_SUPERVISOR = 0x24, FLUSH_SUPERVISOR_PAGE = 0x35 };

#define CONSOLE 0x10000000
#define WINDOW 0x40000000 /* where there is no memory */

static unsigned segment_table[ENTRIES] PAGE_ALIGNED;
static unsigned page_tables[4][ENTRIES] PAGE_ALIGNED;
static int page_tables_used;

static char first_frame[PAGE_BYTES] PAGE_ALIGNED = "the first frame";
static char second_frame[PAGE_BYTES] PAGE_ALIGNED = "the second frame";

/* Returns the page descriptor for an address, and adds a page table if its segment has none. */
static volatile unsigned *descriptor(unsigned logical)
{
	unsigned *segment = &segment_table[logical >> 22];

	if (!(*segment & VALID))
		*segment = (unsigned)page_tables[page_tables_used++] | VALID;
	return (unsigned *)(*segment & -PAGE_BYTES) + (logical >> 12) % ENTRIES;
}

/* A table search reads memory and not the data cache, so no page here is cached. */
static void map(unsigned logical, unsigned physical)
{
	*descriptor(logical) = (physical & -PAGE_BYTES) | CACHE_INHIBIT | VALID;
}

static void map_to_itself(unsigned start, unsigned end)
{
	for (start &= -PAGE_BYTES; start < end; start += PAGE_BYTES)
		map(start, start);
}

static void command(unsigned code, unsigned logical)
{
	SAR = logical;
	SCR = code;
}

static void show(const char *step)
{
	unsigned flags = *descriptor(WINDOW);

	printf("  %c %c %c  %s\n", flags & MODIFIED ? 'M' : '.', flags & USED ? 'U' : '.', flags & VALID ? 'V' : '.', step);
}

int main(void)
{
	extern char _end[];
	volatile char *window = (char *)WINDOW;
	char on_stack;

	/* The program, its stack and the console must stay where they are. */
	map_to_itself(0, (unsigned)_end);
	map_to_itself((unsigned)&on_stack - 4 * PAGE_BYTES, (unsigned)&on_stack + 512);
	map(CONSOLE, CONSOLE);
	SAPR = (unsigned)segment_table | VALID;
	printf("Translation is on. The page descriptor for %#x:\n\n", WINDOW);

	command(PROBE_SUPERVISOR, WINDOW);
	show(SSR & VALID ? "a probe finds a page" : "a probe finds no page");
	map(WINDOW, (unsigned)first_frame);
	show("mapped to the first frame");
	if (window[0] == 't')
		show("a load: the table search sets U");
	window[0] = 'T';
	show("a store: the CMMU searches again, to set M");

	map(WINDOW, (unsigned)second_frame);
	printf("\nMapped to the second frame, it holds \"%s\": the PATC's entry is stale.\n", (char *)window);
	command(FLUSH_SUPERVISOR_PAGE, WINDOW);
	printf("After a flush it holds \"%s\".\n", (char *)window);
	return 0;
}
