/* Berkeley's functions on memory. GCC calls them on some systems. */
#include <strings.h>

__attribute__((weak)) int bcmp(const void *a, const void *b, size_t count) { return memcmp(a, b, count); }
__attribute__((weak)) void bcopy(const void *from, void *to, size_t count) { memmove(to, from, count); }
__attribute__((weak)) void bzero(void *to, size_t count) { memset(to, 0, count); }
