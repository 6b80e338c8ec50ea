#include "../internal.h"

int errno = 0;

int __fail(int error)
{
	errno = error;
	return -1;
}
