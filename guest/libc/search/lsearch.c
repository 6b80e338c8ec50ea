#include <search.h>
#include <string.h>

void *lfind(const void *key, const void *array, size_t *count, size_t size, int (*compare)(const void *, const void *))
{
	for (size_t i = 0; i < *count; i++)
		if (compare(key, (const char *)array + i * size) == 0)
			return (char *)array + i * size;
	return NULL;
}

void *lsearch(const void *key, void *array, size_t *count, size_t size, int (*compare)(const void *, const void *))
{
	void *found = lfind(key, array, count, size, compare);

	return found ? found : memcpy((char *)array + (*count)++ * size, key, size);
}
