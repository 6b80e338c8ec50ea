#include "wide.h"

/* The processor gives only the low word of a product, so the low words are multiplied by halves. */
u64 __muldi3(u64 a, u64 b)
{
	u32 a0 = LOW(a) & 0xffff, a1 = LOW(a) >> 16, b0 = LOW(b) & 0xffff, b1 = LOW(b) >> 16;
	u32 first = a1 * b0 + (a0 * b0 >> 16);
	u32 second = a0 * b1 + (first & 0xffff);
	u32 carried = a1 * b1 + (first >> 16) + (second >> 16);

	return JOIN(carried + HIGH(a) * LOW(b) + LOW(a) * HIGH(b), LOW(a) * LOW(b));
}
