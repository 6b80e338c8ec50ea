/* Searches: a binary tree of 40,000 nodes that outgrows the PATC, and backtracking over queens. */
#include "rt.h"

struct node { u32 key, count; struct node *child[2]; };
static struct node nodes[40000], *root;
static int used, column[12];

static struct node *find(u32 key)
{
	struct node **link = &root;

	while (*link && (*link)->key != key)
		link = &(*link)->child[key > (*link)->key];
	if (!*link) {
		*link = &nodes[used++];
		(*link)->key = key;
	}
	return *link;
}

static u32 walk(const struct node *n, u32 hash)
{
	return n ? walk(n->child[1], mix(walk(n->child[0], hash), n->count)) : hash;
}

static int safe(int row)
{
	int i, apart;

	for (i = 0; i < row; i++) {
		apart = column[i] - column[row];
		if (apart == 0 || apart == row - i || apart == i - row)
			return 0;
	}
	return 1;
}

static u32 queens(int row, int size)
{
	u32 count = 0;

	if (row == size)
		return 1;
	for (column[row] = 0; column[row] < size; column[row]++)
		if (safe(row))
			count += queens(row + 1, size);
	return count;
}

int main(void)
{
	int i;

	for (i = 0; i < 600000; i++)
		find(next_random() % 40000)->count++;
	say("search %x\n", mix(walk(root, 0), queens(0, 11)));
	return 0;
}
