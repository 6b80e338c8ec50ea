/* Conversions between numbers and text. */
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include "check.h"

static char text[2000];

#define PRINTS(want, ...) (CHECK(sprintf(text, __VA_ARGS__) == sizeof want - 1), SAME(text, want))

static void printing(void)
{
	int count;

	PRINTS("-2147483648 ffffffff 0 |", "%d %x %#o %.0d|", INT_MIN, -1, 0, 0);
	PRINTS("-9223372036854775808 18446744073709551615", "%" PRId64 " %ju", INT64_MIN, UINTMAX_MAX);
	PRINTS("-1 255 4464 7", "%hhd %hhu %hd %zu", 255, -1, 70000, (size_t)7);
	PRINTS("ab   |  abc|x%|wide", "%*.*s|%5s|%c%%%n|%ls", -5, 2, "abc", "abc", 'x', &count, L"wide");
	CHECK(count == 14);
	PRINTS("0 2 2 0.1 0.10000000000000000555", "%.0f %.0f %.0f %.1f %.20f", 0.5, 1.5, 2.5, 0.05, 0.1);
	PRINTS("100000 1e+06 0.0001 1e-05 -0 1.00 0e+00", "%g %g %g %g %g %#.3g %.0e", 1e5, 999999.5, 1e-4, 1e-5, -0.0, 1.0, 0.0);
	PRINTS("  inf -INF nan 0x0p+0 0x1.8p+1", "%05f %E %g %a %a", HUGE_VAL, -HUGE_VAL, NAN, 0.0, 3.0);
	CHECK(snprintf(text, 4, "%d", 123456) == 6 && strcmp(text, "123") == 0 && snprintf(NULL, 0, "%f", DBL_MAX) == 316);
	SAME(fcvt(-12.345, 1, &count, &(int){0}), "123");
	CHECK(count == 2);
}

static void printing_sweep(void)
{
	static const char *flags[] = {"", "-", "+", " ", "0", "#", "+0", "-#", "#0"};
	unsigned hash = 0;
	char format[20];

	for (int i = 0; i < 6000; i++) {
		char letter = "diouxXeEfgGaA"[next_random() % 13];
		const char *flag = ANY(flags);
		int is_float = strchr("eEfgGaA", letter) != NULL, width = next_random() % 25;
		int precision = (int)(next_random() % (i % 50 ? 22 : 800)) - 2;

		sprintf(format, "%%%s*.*%s%c", flag, is_float ? "" : "ll", letter);
		if (is_float) {
			sprintf(text, format, width, precision, random_double());
		} else {
			long long value = random_bits();
			sprintf(text, format, width, precision, value >> next_random() % 64);
		}
		hash = mix_text(hash, text);
	}
	HASH_IS(hash, 0xe35c7435);
}

static void parsing(void)
{
	char *end;

	CHECK(strtol(" -0x1fz", &end, 0) == -31 && *end == 'z' && strtol("0x", &end, 16) == 0 && *end == 'x');
	CHECK(strtol("+", &end, 10) == 0 && *end == '+' && strtol("017", NULL, 0) == 15 && strtol("Zz", NULL, 36) == 1295);
	CHECK(strtoul("-1", NULL, 10) == ULONG_MAX && strtoll("-9223372036854775808", NULL, 10) == LLONG_MIN && atoi("12a") == 12);
	FAILS(strtol("-99999999999999999999", NULL, 10) == LONG_MIN, ERANGE);
	FAILS(strtoll("9223372036854775808", NULL, 10) == LLONG_MAX, ERANGE);
	FAILS(strtoull("18446744073709551616", NULL, 10) == ULLONG_MAX, ERANGE);

	CHECK(strtod("1e+x", &end) == 1 && *end == 'e' && strtod(".", &end) == 0 && *end == '.' && strtod("0x.p1", &end) == 0 && *end == 'x');
	CHECK(strtod("-Infinit", &end) == -HUGE_VAL && *end == 'i' && isnan(strtod("nan(1a)", &end)) && !*end);
	CHECK(strtod("9007199254740993", NULL) == 0x1p53 && strtod("9007199254740993.0000000000000000001", NULL) == 0x1p53 + 2);
	CHECK(strtod("2.4703282292062327e-324", NULL) == 0 && strtod("2.4703282292062328e-324", NULL) == 0x1p-1074);
	CHECK(strtod("0x1.00000000000008p0", NULL) == 1 && strtod("0x1.000000000000080001p0", NULL) == 1 + DBL_EPSILON);
	CHECK(strtod("1.7976931348623158e308", NULL) == DBL_MAX && strtof("1.000000059604644775390625001", NULL) == 1 + FLT_EPSILON);
	FAILS(strtod("1.7976931348623159e308", NULL) == HUGE_VAL, ERANGE);
	FAILS(strtod("1e-99999999999", NULL) == 0, ERANGE);

	/* A digit far beyond all that a double can hold breaks a tie. */
	sprintf(text, "9007199254740993.%01500d", 1);
	CHECK(strtod(text, NULL) == 0x1p53 + 2);
}

static void parsing_sweep(void)
{
	unsigned hash = 0;

	for (int i = 0; i < 1500; i++) {
		double x = random_double();

		sprintf(text, i % 2 ? "%.17g" : "%a", x);
		CHECK(strtod(text, NULL) == x);
		sprintf(text, "%.*e", (int)(next_random() % 25), x);
		unsigned long long bits = bits_of(strtod(text, NULL)) ^ bits_of(strtof(text, NULL)) >> 20;
		hash = mix(mix(hash, bits >> 32), bits);
	}
	HASH_IS(hash, 0x21500ec8);
}

static void scanning(void)
{
	int a, b, c, count;
	long long wide;
	short half;
	float f;
	double d;
	char word[10] = "", set[10];

	CHECK(sscanf("0x10 -010 12345", "%i%i%3d%hd", &a, &b, &c, &half) == 4 && a == 16 && b == -8 && c == 123 && half == 45);
	CHECK(sscanf("1.5e1,0x1p-2 ffffffffff%", "%f,%lf%llx%%%n", &f, &d, &wide, &count) == 3);
	CHECK(f == 15 && d == 0.25 && wide == 0xffffffffff && count == 24);
	CHECK(sscanf(" one two]-b9", "%*s %2c%[]a-z-]", word, set) == 2 && strcmp(word, "tw") == 0 && strcmp(set, "o]-b") == 0);
	CHECK(sscanf("key=-inf", "%[^=]=%lf", word, &d) == 2 && d == -HUGE_VAL);
	CHECK(sscanf("  ", "%d", &a) == EOF && sscanf("x", "%d", &a) == 0 && sscanf("1 ", "%d %d", &a, &b) == 1);
}

/* The compiler turns each of these operations into a call. */
static void wide_arithmetic(void)
{
	unsigned hash = 0;

	for (int i = 0; i < 3000; i++) {
		int shift = next_random() % 64;
		long long a = (long long)random_bits() >> shift, b = random_bits();
		b >>= next_random() % 64;
		b |= !b;
		unsigned long long x = a, y = b, results[] = {
			x * y, x / y, x % y, a / b, a % b, y << shift, y >> shift, b >> shift, (long long)(a / 3.0),
			(unsigned long long)(x * 0.75), bits_of(a), bits_of(x), bits_of((float)a), bits_of((float)x),
		};

		for (size_t j = 0; j < COUNT(results); j++)
			hash = mix(mix(hash, results[j] >> 32), results[j]);
	}
	HASH_IS(hash, 0x3af37175);
}

int main(void)
{
	printing();
	printing_sweep();
	parsing();
	parsing_sweep();
	scanning();
	wide_arithmetic();
	return report();
}
