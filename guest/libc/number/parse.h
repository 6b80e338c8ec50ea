/* What strtol, strtod and scanf share. */

/* Returns the value of a digit in any base up to 36, or 36. */
int __digit_value(int c);

/* Parses as strtoull does, but keeps the sign apart. A magnitude over 64 bits sets *overflow. */
unsigned long long __parse_integer(const char *s, char **end, int base, int *negative, int *overflow);

/* strtod and strtof, under names that a program cannot replace. */
double __parse_double(const char *s, char **end);
float __parse_float(const char *s, char **end);
