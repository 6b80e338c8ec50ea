/* Quicksort. It turns to heapsort if the partitions keep coming out uneven, so no input takes quadratic time. */
#include <stdlib.h>

typedef int (*comparison)(const void *, const void *);

static void swap(char *a, char *b, size_t size)
{
	if ((((size_t)a | (size_t)b | size) & (sizeof(int) - 1)) == 0) {
		for (size_t i = 0; i < size; i += sizeof(int)) {
			int word = *(int *)(a + i);

			*(int *)(a + i) = *(int *)(b + i);
			*(int *)(b + i) = word;
		}
		return;
	}
	for (size_t i = 0; i < size; i++) {
		char byte = a[i];

		a[i] = b[i];
		b[i] = byte;
	}
}

static void insertion_sort(char *base, size_t count, size_t size, comparison compare)
{
	for (size_t i = 1; i < count; i++)
		for (char *p = base + i * size; p > base && compare(p - size, p) > 0; p -= size)
			swap(p - size, p, size);
}

static void sift_down(char *base, size_t parent, size_t count, size_t size, comparison compare)
{
	for (size_t child; (child = 2 * parent + 1) < count; parent = child) {
		if (child + 1 < count && compare(base + child * size, base + (child + 1) * size) < 0)
			child++;
		if (compare(base + parent * size, base + child * size) >= 0)
			return;
		swap(base + parent * size, base + child * size, size);
	}
}

static void heap_sort(char *base, size_t count, size_t size, comparison compare)
{
	for (size_t i = count / 2; i > 0; i--)
		sift_down(base, i - 1, count, size, compare);
	while (--count > 0) {
		swap(base, base + count * size, size);
		sift_down(base, 0, count, size, compare);
	}
}

static char *median(char *a, char *b, char *c, comparison compare)
{
	if (compare(a, b) < 0)
		return compare(b, c) < 0 ? b : compare(a, c) < 0 ? c : a;
	return compare(a, c) < 0 ? a : compare(b, c) < 0 ? c : b;
}

/* Returns the index at which the pivot ends up. */
static size_t partition(char *base, size_t count, size_t size, comparison compare)
{
	char *low = base + size, *high = base + (count - 1) * size;

	swap(base, median(low, base + count / 2 * size, high, compare), size);
	for (;; low += size, high -= size) {
		while (low <= high && compare(low, base) < 0)
			low += size;
		while (low <= high && compare(high, base) > 0)
			high -= size;
		if (low >= high)
			break;
		swap(low, high, size);
	}
	swap(base, high, size);
	return (size_t)(high - base) / size;
}

static void sort(char *base, size_t count, size_t size, comparison compare, int depth_left)
{
	while (count > 8) {
		if (depth_left-- == 0) {
			heap_sort(base, count, size, compare);
			return;
		}
		size_t pivot = partition(base, count, size, compare);
		sort(base + (pivot + 1) * size, count - pivot - 1, size, compare, depth_left);
		count = pivot;
	}
	insertion_sort(base, count, size, compare);
}

void qsort(void *base, size_t count, size_t size, comparison compare)
{
	int depth = 0;

	for (size_t n = count; n != 0; n /= 2)
		depth += 2;
	if (size != 0)
		sort(base, count, size, compare, depth);
}
