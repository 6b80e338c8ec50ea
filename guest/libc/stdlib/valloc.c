#include <stdlib.h>
#include "../internal.h"

extern __typeof__(memalign) _memalign;

void *valloc(size_t size) { return _memalign(4096, size); }

int posix_memalign(void **result, size_t alignment, size_t size)
{
	if (alignment < sizeof(void *))
		return EINVAL;
	void *memory = _memalign(alignment, size);
	if (!memory)
		return errno;
	*result = memory;
	return 0;
}
