#include "wide.h"

/* The bits that cross between the words move in two steps, because a word cannot be shifted by 32. */

u64 __ashldi3(u64 x, int count)
{
	if (count & 32)
		return JOIN(LOW(x) << (count & 31), 0);
	count &= 31;
	return JOIN(HIGH(x) << count | LOW(x) >> 1 >> (31 - count), LOW(x) << count);
}

u64 __lshrdi3(u64 x, int count)
{
	if (count & 32)
		return HIGH(x) >> (count & 31);
	count &= 31;
	return JOIN(HIGH(x) >> count, LOW(x) >> count | HIGH(x) << 1 << (31 - count));
}

s64 __ashrdi3(s64 x, int count)
{
	int high = HIGH(x);

	if (count & 32)
		return high >> (count & 31);
	count &= 31;
	return JOIN(high >> count, LOW(x) >> count | HIGH(x) << 1 << (31 - count));
}
