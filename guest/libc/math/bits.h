/* The fields of an IEEE double. */
union double_bits {
	double value;
	unsigned long long bits;
};

#define SIGN_BIT (1ULL << 63)
#define HIDDEN_BIT (1ULL << 52)
#define FRACTION_MASK (HIDDEN_BIT - 1)
#define INFINITY_BITS (0x7ffULL << 52)
#define BIASED_EXPONENT(bits) ((int)((bits) >> 52) & 0x7ff)
