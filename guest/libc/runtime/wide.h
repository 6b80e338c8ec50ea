/* The helpers that compilers call for 64-bit arithmetic. */
typedef unsigned u32;
typedef unsigned long long u64;
typedef long long s64;

#define HIGH(x) ((u32)((u64)(x) >> 32))
#define LOW(x) ((u32)(x))
#define JOIN(high, low) ((u64)(u32)(high) << 32 | (u32)(low))
#define MAGNITUDE(x) ((x) < 0 ? -(u64)(x) : (u64)(x))
