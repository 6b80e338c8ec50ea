#include <malloc.h>
#include <search.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>
#include "check.h"

static int is_filled(const unsigned char *p, int byte, size_t count) { return count == 0 || (*p == byte && memcmp(p, p + 1, count - 1) == 0); }

static void heap(void)
{
	static unsigned char *blocks[200];
	static size_t sizes[200];
	char *start = sbrk(0);

	for (int round = 0; round < 20000; round++) {
		int i = next_random() % 200, how = next_random() % 4;
		size_t size = 1 + next_random() % (round % 100 ? 700 : 90000);

		CHECK(is_filled(blocks[i], i, sizes[i]));
		if (round % 3000 == 0)
			sbrk(round / 3000); /* the heap must survive a gap, of any alignment */
		if (how == 0) {
			blocks[i] = realloc(blocks[i], size);
			CHECK(is_filled(blocks[i], i, size < sizes[i] ? size : sizes[i]));
		} else {
			free(blocks[i]);
			blocks[i] = how == 1 ? malloc(size) : how == 2 ? calloc(size, 1) : memalign(64, size);
			CHECK(how != 2 || is_filled(blocks[i], 0, size));
		}
		CHECK((uintptr_t)blocks[i] % (how == 3 ? 64 : 8) == 0);
		memset(blocks[i], i, sizes[i] = size);
	}
	CHECK((char *)sbrk(0) - start < 2000000); /* of the 16 MB that were asked for */
	FAILS(!malloc(SIZE_MAX - 2), ENOMEM);
	FAILS(!calloc(SIZE_MAX / 2 + 2, 2), ENOMEM);
	CHECK(!realloc(blocks[0], SIZE_MAX) && is_filled(blocks[0], 0, sizes[0]));
}

static int by_value(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static int by_text(const void *a, const void *b) { return strcmp(a, b); }

/* McIlroy's adversary, which settles the values so that every pivot is a bad one. */
enum { ITEMS = 2000 };
static int values[ITEMS], settled, candidate, comparisons;

static int adversary(const void *left, const void *right)
{
	int a = *(const int *)left, b = *(const int *)right;

	comparisons++;
	if (values[a] == ITEMS && values[b] == ITEMS)
		values[a == candidate ? a : b] = settled++;
	candidate = values[a] == ITEMS ? a : values[b] == ITEMS ? b : candidate;
	return values[a] - values[b];
}

static void sorting(void)
{
	static int items[ITEMS];
	char words[][3] = {"k", "c", "j", "a", "h", "e", "b", "i", "d", "g", "f"};

	for (int count = 0; count < ITEMS; count += 1 + count / 2) {
		unsigned sum = 0;

		for (int i = 0; i < count; i++)
			sum += mix(items[i] = next_random() % (count % 2 ? 5 : 10000), 0);
		qsort(items, count, sizeof *items, by_value);
		for (int i = 0; i < count; i++) {
			CHECK((i == 0 || items[i - 1] <= items[i]) && bsearch(items + i, items, count, sizeof *items, by_value));
			sum -= mix(items[i], 0);
		}
		CHECK(sum == 0 && !bsearch(&(int){-1}, items, count, sizeof *items, by_value));
	}
	qsort(words, COUNT(words), 3, by_text);
	for (size_t i = 0; i < COUNT(words); i++)
		CHECK(words[i][0] == 'a' + i);

	for (int i = 0; i < ITEMS; i++)
		values[items[i] = i] = ITEMS;
	qsort(items, ITEMS, sizeof *items, adversary);
	CHECK(comparisons < 60 * ITEMS);
	for (int i = 1; i < ITEMS; i++)
		CHECK(values[items[i - 1]] <= values[items[i]]);
}

static char walked[20];

static void visit(const void *node, VISIT when, int depth)
{
	if (when == postorder || when == leaf)
		strcat(walked, *(char *const *)node);
}

static void tables(void)
{
	char *keys[] = {"d", "b", "g", "a", "e", "f", "h", "b"}, list[4][2] = {"x"};
	void *root = NULL;
	size_t count = 1;

	CHECK(hcreate(8));
	for (size_t i = 0; i < COUNT(keys); i++)
		CHECK(tsearch(keys[i], &root, by_text) && hsearch((ENTRY){keys[i], keys + i}, ENTER));
	CHECK(tdelete("d", &root, by_text) && tdelete("b", &root, by_text) && !tfind("d", &root, by_text) && tfind("f", &root, by_text));
	twalk(root, visit);
	SAME(walked, "aefgh");
	CHECK(hsearch((ENTRY){"b"}, FIND)->data == keys + 1 && !hsearch((ENTRY){"c"}, FIND));
	CHECK(lsearch("y", list, &count, 2, by_text) == list[1] && lfind("x", list, &count, 2, by_text) == list[0] && count == 2);
}

static void environment(void)
{
	CHECK(setenv("A", "1", 0) == 0 && setenv("A", "2", 0) == 0 && putenv("AB=3") == 0);
	SAME(getenv("A"), "1");
	CHECK(unsetenv("A") == 0 && !getenv("A") && setenv("AB", "4", 1) == 0);
	SAME(getenv("AB"), "4");
	FAILS(setenv("A=", "", 1) == -1, EINVAL);
}

static void options(void)
{
	char *argv[] = {"x", "-ab1", "-b", "2", "-z", "--", "-a", NULL}, *last[] = {"x", "-b", NULL};

	opterr = 0;
	CHECK(getopt(7, argv, "ab:") == 'a' && getopt(7, argv, "ab:") == 'b' && *optarg == '1');
	CHECK(getopt(7, argv, "ab:") == 'b' && *optarg == '2' && getopt(7, argv, "ab:") == '?' && optopt == 'z');
	CHECK(getopt(7, argv, "ab:") == -1 && optind == 6);
	optind = 1;
	CHECK(getopt(2, last, ":b:") == ':');
}

static void jumps(void)
{
	static jmp_buf back;
	volatile int round = 0;

	switch (setjmp(back)) {
	case 0:
		round++;
		longjmp(back, 0);
	case 1:
		round++;
		longjmp(back, -7);
	case -7:
		round++;
	}
	CHECK(round == 3);
}

int main(void)
{
	heap();
	sorting();
	tables();
	environment();
	options();
	jumps();
	srand48(1);
	CHECK(lrand48() == 89400484 && mrand48() == 1952030186 && div(-7, 2).rem == -1 && lldiv(-7, 2).quot == -3);
	return report();
}
