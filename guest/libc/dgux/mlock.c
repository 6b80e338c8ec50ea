/* On DG/UX these are all memcntl, with no attributes to select pages. */
#include <sys/mman.h>
#include "../internal.h"

extern __typeof__(memcntl) _memcntl;

int msync(void *address, size_t length, int flags) { return _memcntl(address, length, MC_SYNC, flags, 0, 0); }
int mlock(void *address, size_t length) { return _memcntl(address, length, MC_LOCK, 0, 0, 0); }
int munlock(void *address, size_t length) { return _memcntl(address, length, MC_UNLOCK, 0, 0, 0); }
int mlockall(int flags) { return _memcntl(NULL, 0, MC_LOCKAS, flags, 0, 0); }
int munlockall(void) { return _memcntl(NULL, 0, MC_UNLOCKAS, 0, 0, 0); }
