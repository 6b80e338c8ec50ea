/* Binary trees. As on System V, they are not balanced. */
#include <search.h>
#include <stdlib.h>

typedef int (*comparison)(const void *, const void *);

/* Programs take a node's address for the address of its key. */
struct node {
	const void *key;
	struct node *left, *right;
};

/* Returns the link that leads to a key, or would if the key were there. */
static struct node **locate(const void *key, void *const *root, comparison compare, struct node **parent)
{
	struct node **link = (struct node **)root;

	for (int order; *link && (order = compare(key, (*link)->key)) != 0;) {
		*parent = *link;
		link = order < 0 ? &(*link)->left : &(*link)->right;
	}
	return link;
}

void *tfind(const void *key, void *const *root, comparison compare)
{
	struct node *parent;

	return root ? *locate(key, root, compare, &parent) : NULL;
}

void *tsearch(const void *key, void **root, comparison compare)
{
	struct node *parent, **link = root ? locate(key, root, compare, &parent) : NULL;

	if (link && !*link && (*link = malloc(sizeof **link)))
		**link = (struct node){key};
	return link ? *link : NULL;
}

void *tdelete(const void *key, void **root, comparison compare)
{
	struct node *parent = (struct node *)root, **link = root ? locate(key, root, compare, &parent) : NULL;

	if (!link || !*link)
		return NULL;
	struct node *gone = *link, **least = &gone->right;
	if (*least) {
		/* The next node in order takes its place. */
		while ((*least)->left)
			least = &(*least)->left;
		*link = *least;
		*least = (*link)->right;
		(*link)->left = gone->left;
		(*link)->right = gone->right;
	} else {
		*link = gone->left;
	}
	free(gone);
	return parent;
}

static void walk(const struct node *n, void (*visit)(const void *, VISIT, int), int depth)
{
	if (n && !n->left && !n->right) {
		visit(n, leaf, depth);
	} else if (n) {
		visit(n, preorder, depth);
		walk(n->left, visit, depth + 1);
		visit(n, postorder, depth);
		walk(n->right, visit, depth + 1);
		visit(n, endorder, depth);
	}
}

void twalk(const void *root, void (*visit)(const void *, VISIT, int)) { walk(root, visit, 0); }
