/* Diagnostics. This header has no guard, because each inclusion looks at NDEBUG again. */
#include <sys/cdefs.h>

#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
#define assert(condition) ((condition) ? (void)0 : __assert(#condition, __FILE__, __LINE__))
#endif

void __assert(const char *, const char *, int) __NORETURN;
