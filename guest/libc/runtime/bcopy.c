/* Berkeley's functions on memory. GCC calls them on some systems. */
#include <strings.h>

int bcmp(const void *a, const void *b, size_t count) { return memcmp(a, b, count); }
void bcopy(const void *from, void *to, size_t count) { memmove(to, from, count); }
void bzero(void *to, size_t count) { memset(to, 0, count); }
