/*
 * The heap: boundary tags, and lists of free chunks by size.
 *
 * A chunk is a header word and then the program's bytes, which are aligned to 8. A free chunk holds its links there,
 * and repeats its size in its last word. No two free chunks are neighbours. Each stretch of memory from sbrk ends
 * with a header that is always in use.
 */
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

struct chunk {
	size_t header; /* the size, with the flags below */
	struct chunk *next, **link; /* link is the pointer that points to this chunk */
};

enum { IN_USE = 1, AFTER_FREE = 2 };

#define WORD sizeof(size_t)
#define ALIGNMENT (2 * WORD)
#define SMALLEST (4 * WORD)
#define LARGEST 0x7ff00000
#define GROWTH 0x10000

#define ROUND_UP(n, unit) (((n) + (unit) - 1) & -(size_t)(unit))
#define SIZE(c) ((c)->header & -ALIGNMENT)
#define AT(c, offset) ((struct chunk *)((char *)(c) + (offset)))
#define CHUNK_OF(memory) AT(memory, -WORD)
#define CHUNK_SIZE_FOR(bytes) ((bytes) + WORD < SMALLEST ? SMALLEST : ROUND_UP((bytes) + WORD, ALIGNMENT))

/* Each size below 512 has a list of its own. Above that, there are four lists for each power of two. */
enum { EXACT_LISTS = 64, LISTS = 160 };

static struct chunk *lists[LISTS];
static unsigned maybe_filled[LISTS / 32]; /* a clear bit means an empty list */
static char *heap_end;

/* Old programs use memory just after they free it, so the latest is left alone until the next call. */
static struct chunk *just_freed;

static unsigned list_for(size_t size)
{
	unsigned list = EXACT_LISTS - 4;

	if (size < 8 * EXACT_LISTS)
		return size >> 3;
	for (size >>= 7; size >= 8; size >>= 1)
		list += 4;
	return list + size;
}

static void unlink_chunk(struct chunk *c)
{
	*c->link = c->next;
	if (c->next)
		c->next->link = c->link;
}

/* Frees a chunk, and merges it with its free neighbours. */
static void release(struct chunk *c)
{
	size_t size = SIZE(c);
	struct chunk *after = AT(c, size);

	if (!(after->header & IN_USE)) {
		unlink_chunk(after);
		size += SIZE(after);
	}
	if (c->header & AFTER_FREE) {
		size_t before = ((size_t *)c)[-1];

		c = AT(c, -before);
		unlink_chunk(c);
		size += before;
	}
	c->header = ((size_t *)AT(c, size))[-1] = size;
	AT(c, size)->header |= AFTER_FREE;

	unsigned list = list_for(size);
	c->link = &lists[list];
	c->next = lists[list];
	if (c->next)
		c->next->link = &c->next;
	lists[list] = c;
	maybe_filled[list >> 5] |= 1u << (list & 31);
}

static void finish_free(void)
{
	if (just_freed)
		release(just_freed);
	just_freed = NULL;
}

static void take(struct chunk *c)
{
	unlink_chunk(c);
	c->header |= IN_USE;
	AT(c, SIZE(c))->header &= ~AFTER_FREE;
}

/* Frees what a chunk in use has beyond a size. */
static void shrink(struct chunk *c, size_t size)
{
	size_t extra = SIZE(c) - size;

	if (extra < SMALLEST)
		return;
	c->header -= extra;
	AT(c, size)->header = extra | IN_USE;
	release(AT(c, size));
}

/* Only the head of each list is tried, so the time is bounded. Any chunk in a later list is large enough. */
static struct chunk *find(size_t size)
{
	for (unsigned list = list_for(size); list < LISTS; list++) {
		unsigned bits = maybe_filled[list >> 5] >> (list & 31);

		if (bits == 0) {
			list |= 31;
			continue;
		}
		for (; !(bits & 1); bits >>= 1)
			list++;
		if (!lists[list])
			maybe_filled[list >> 5] &= ~(1u << (list & 31));
		else if (SIZE(lists[list]) >= size)
			return lists[list];
	}
	return NULL;
}

/* Adds a free chunk of at least a size. The program may have moved the break too. */
static int grow(size_t size)
{
	size_t amount = ROUND_UP(size + 2 * ALIGNMENT, GROWTH);
	char *start = _sbrk(amount);
	struct chunk *c;

	if (start == (char *)-1)
		return 0;
	if (start == heap_end) {
		c = CHUNK_OF((size_t)start & -ALIGNMENT);
	} else {
		c = CHUNK_OF(ROUND_UP((size_t)start + WORD, ALIGNMENT));
		c->header = IN_USE;
	}
	heap_end = start + amount;
	struct chunk *last = CHUNK_OF((size_t)heap_end & -ALIGNMENT);
	last->header = IN_USE;
	c->header += (char *)last - (char *)c;
	release(c);
	return 1;
}

void *malloc(size_t bytes)
{
	size_t size = CHUNK_SIZE_FOR(bytes);
	struct chunk *c;

	finish_free();
	if (bytes > LARGEST || (!(c = find(size)) && !(grow(size) && (c = find(size))))) {
		errno = ENOMEM;
		return NULL;
	}
	take(c);
	shrink(c, size);
	return AT(c, WORD);
}

void free(void *memory)
{
	if (!memory || CHUNK_OF(memory) == just_freed)
		return;
	finish_free();
	just_freed = CHUNK_OF(memory);
}

void *realloc(void *memory, size_t bytes)
{
	if (!memory || bytes > LARGEST)
		return malloc(bytes);
	if (bytes == 0) {
		free(memory);
		return NULL;
	}
	struct chunk *c = CHUNK_OF(memory);
	size_t size = CHUNK_SIZE_FOR(bytes);
	if (c == just_freed)
		just_freed = NULL;
	finish_free();

	struct chunk *after = AT(c, SIZE(c));
	if (size > SIZE(c) && !(after->header & IN_USE) && SIZE(c) + SIZE(after) >= size) {
		take(after);
		c->header += SIZE(after);
	}
	if (size <= SIZE(c)) {
		shrink(c, size);
		return memory;
	}
	void *moved = malloc(bytes);
	if (moved) {
		memcpy(moved, memory, SIZE(c) - WORD);
		release(c);
	}
	return moved;
}

void *_memalign(size_t alignment, size_t bytes)
{
	if (alignment == 0 || alignment & (alignment - 1)) {
		errno = EINVAL;
		return NULL;
	}
	char *memory = malloc(bytes > LARGEST ? bytes : bytes + alignment + 2 * SMALLEST);
	if (!memory || (size_t)memory % alignment == 0)
		return memory;

	/* What comes before the aligned address becomes a free chunk. */
	char *aligned = (char *)ROUND_UP((size_t)memory + SMALLEST, alignment);
	struct chunk *before = CHUNK_OF(memory), *c = CHUNK_OF(aligned);
	c->header = (SIZE(before) - (aligned - memory)) | IN_USE;
	before->header -= SIZE(c);
	release(before);
	shrink(c, CHUNK_SIZE_FOR(bytes));
	return aligned;
}
EXPORT(memalign);
