/* One hash table of a fixed size, with linear probing. */
#include <search.h>
#include <stdlib.h>
#include <string.h>

static ENTRY *table;
static size_t size;

int hcreate(size_t count)
{
	if (table || count > (size_t)-1 / 4)
		return 0;
	table = calloc(2 * count + 1, sizeof *table);
	size = table ? 2 * count + 1 : 0;
	return table != NULL;
}

void hdestroy(void)
{
	free(table);
	table = NULL;
	size = 0;
}

ENTRY *hsearch(ENTRY item, ACTION action)
{
	unsigned hash = 0;

	for (const char *s = item.key; *s; s++)
		hash = (hash + (unsigned char)*s) * 0x9e3779b1;
	for (size_t i = 0; i < size; i++) {
		ENTRY *e = &table[(hash % size + i) % size];

		if (!e->key && action == ENTER)
			*e = item;
		if (!e->key || strcmp(e->key, item.key) == 0)
			return e->key ? e : NULL;
	}
	return NULL;
}
