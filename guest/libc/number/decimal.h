/* Exact decimal numbers, on which both printf and strtod rest. */

/* No double, and no point halfway between two, has more than 768 significant digits. */
enum { MAX_DIGITS = 772 };

/* The value is 0.DIGITS times 10 to the power of point. The first and last digits are not '0', so zero has none. */
struct decimal {
	int count, point;
	char digits[MAX_DIGITS];
};

/* Expands mantissa * 2^exponent, which must be a double or halfway between two. */
void __expand_binary(struct decimal *, unsigned long long mantissa, int exponent);

/* Expands the magnitude of a finite double. */
void __expand_double(struct decimal *, double);

/* Rounds to a count of digits, with ties to even. The count may be zero or negative. */
void __round_decimal(struct decimal *, int count);
