/*
 * Runs on an AViiON 4600 with two processors, and has a race in it.
 *
 * Processor 0 keeps moving a page to another frame. Each time it must flush the old
 * translation from every PATC that may hold it: a "shootdown". To save work it leaves
 * out processor 1 unless that says that it is using the address space. But processor 1
 * says so a little too late, so now and then a flush is missed.
 *
 * Most seeds do not show it. To find one that does, put "command: demo shootdown" in a
 * file x.case, and run: aviion test --explore x.case
 * To fix it, compile with -DFIXED.
 */

#define PAGE_BYTES 4096
#define ENTRIES 1024 /* in a table of either kind */
#define PAGE_ALIGNED __attribute__((aligned(PAGE_BYTES)))

enum { VALID = 0x01, CACHE_INHIBIT = 0x40 };

/* The registers of a processor's data CMMU. Either processor can reach both. */
#define CMMU(cpu, offset) (*(volatile unsigned *)(0xfff00000 + 0x2000 * (cpu) + (offset)))
#define SCR(cpu) CMMU(cpu, 0x004)
#define SAR(cpu) CMMU(cpu, 0x00c)
#define SAPR(cpu) CMMU(cpu, 0x200)
enum { FLUSH_SUPERVISOR_PAGE = 0x35 };

enum { PUT_CHARACTER = 0x20, HALT = 0x63, START_CPU = 0x100 };

#define WINDOW 0x003ff000 /* the page that moves */
#define MOVES 12

static unsigned segment_table[ENTRIES] PAGE_ALIGNED;
static volatile unsigned page_table[ENTRIES] PAGE_ALIGNED;
static volatile unsigned frames[2][ENTRIES] PAGE_ALIGNED;

static volatile unsigned lock;    /* for the page, and for version */
static volatile unsigned version; /* the page's first word holds this too */
static volatile unsigned in_use;  /* processor 1 may have the page in its PATC */
static volatile unsigned old_reads, finished;

static unsigned firmware(unsigned call, unsigned first, unsigned second)
{
	register unsigned r2 asm("r2") = first, r3 asm("r3") = second, r9 asm("r9") = call;

	asm volatile("tb0 0,r0,496" : "+r"(r2), "+r"(r3), "+r"(r9) :: "r1", "r4", "r5", "r6", "r7", "r8", "r10", "r11", "r12", "r13", "memory");
	return r2;
}

static void print(const char *text)
{
	for (; *text; text++)
		firmware(PUT_CHARACTER, *text, 0);
}

static void acquire(void)
{
	unsigned held = 1;

	while (held) {
		while (lock)
			;
		asm volatile("xmem %0,%1,r0" : "+r"(held) : "r"(&lock) : "memory");
	}
}

static void release(void) { lock = 0; }

static void flush(int cpu)
{
	SAR(cpu) = WINDOW;
	SCR(cpu) = FLUSH_SUPERVISOR_PAGE;
}

static void other_work(int amount)
{
	for (volatile int i = 0; i < amount; i++)
		;
}

/* What processor 1 does when it switches to the address space. */
static void enter_address_space(void)
{
#ifdef FIXED
	in_use = 1;
#endif
	flush(1);
	(void)*(volatile unsigned *)WINDOW; /* a prefetch, which loads the PATC */
	other_work(1);
	in_use = 1;
}

/* The firmware's stack for processor 1 is at the top of memory, wherever that is. */
static void map_stack(unsigned address)
{
	static unsigned table[ENTRIES] PAGE_ALIGNED;
	unsigned *segment = &segment_table[address >> 22];

	if (!(*segment & VALID))
		*segment = (unsigned)table | VALID;
	((unsigned *)(*segment & -PAGE_BYTES))[(address >> 12) % ENTRIES] = (address & -PAGE_BYTES) | CACHE_INHIBIT | VALID;
}

static void second_processor(void)
{
	char on_stack;

	map_stack((unsigned)&on_stack);
	SAPR(1) = (unsigned)segment_table | VALID;
	while (version < MOVES) {
		enter_address_space();
		acquire();
		if (*(volatile unsigned *)WINDOW != version)
			old_reads++;
		release();
		in_use = 0;
		other_work(100);
	}
	SAPR(1) = CACHE_INHIBIT;
	finished = 1;
}

static void move_page(void)
{
	volatile unsigned *frame;

	acquire();
	version++;
	frame = frames[version % 2];
	frame[0] = version;
	page_table[WINDOW / PAGE_BYTES] = (unsigned)frame | CACHE_INHIBIT | VALID;
	if (in_use)
		flush(1);
	release();
}

int main(void)
{
	/* The first 4 MiB map to themselves, but for the window. */
	for (unsigned page = 0; page < ENTRIES; page++)
		page_table[page] = page * PAGE_BYTES | CACHE_INHIBIT | VALID;
	page_table[WINDOW / PAGE_BYTES] = (unsigned)frames[0] | CACHE_INHIBIT | VALID;
	segment_table[0] = (unsigned)page_table | VALID;

	if (firmware(START_CPU, 1, (unsigned)second_processor) != 0) {
		print("This needs two processors.\r\n");
		firmware(HALT, 0, 0);
	}
	while (version < MOVES) {
		move_page();
		other_work(3000);
	}
	while (!finished)
		;
	print(old_reads ? "Processor 1 read from a frame that the page had left.\r\n" : "Processor 1 always read from the right frame.\r\n");
	firmware(HALT, 0, 0);
	return 0;
}
