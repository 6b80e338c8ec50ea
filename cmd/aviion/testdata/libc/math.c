/* The expected values were computed with mpmath, to 3000 bits. */
#include <float.h>
#include <math.h>
#include "check.h"

static const struct {
	const char *name;
	double (*function)(double);
	double x, want;
} table[] = {
	{"sin", sin, 0.5, 0.479425538604203},
	{"sin", sin, -3, -0.1411200080598672},
	{"sin", sin, 355, -3.014435335948845e-05},
	{"sin", sin, 1000000.0, -0.34999350217129294},
	{"sin", sin, 1e+22, -0.8522008497671888},
	{"sin", sin, 5.319372648326541e+255, 1.0},
	{"cos", cos, 0.5, 0.8775825618903728},
	{"cos", cos, 2, -0.4161468365471424},
	{"cos", cos, -4, -0.6536436208636119},
	{"cos", cos, 1.5707963267948966, 6.123233995736766e-17},
	{"cos", cos, 3000000000.0, -0.16069024262768705},
	{"cos", cos, 1e+300, -0.5753861119575491},
	{"tan", tan, 0.7, 0.8422883804630794},
	{"tan", tan, -1.5707963267948966, -1.633123935319537e+16},
	{"tan", tan, 100, -0.5872139151569291},
	{"asin", asin, 0.1, 0.1001674211615598},
	{"asin", asin, -0.999999, -1.5693821131146521},
	{"acos", acos, 0.3, 1.2661036727794992},
	{"acos", acos, -0.8, 2.498091544796509},
	{"acos", acos, 0.9999999, 0.00044721359910904126},
	{"atan", atan, 0.06, 0.05992815512120788},
	{"atan", atan, 0.3, 0.2914567944778671},
	{"atan", atan, 0.44, 0.41450687458478597},
	{"atan", atan, 0.6, 0.5404195002705842},
	{"atan", atan, 0.8, 0.6747409422235527},
	{"atan", atan, -1.1, -0.8329812666744317},
	{"atan", atan, 1000000000.0, 1.5707963257948967},
	{"sinh", sinh, 1e-05, 1.0000000000166668e-05},
	{"sinh", sinh, -2, -3.6268604078470186},
	{"sinh", sinh, 710, 1.1169973830808555e+308},
	{"cosh", cosh, 0.1, 1.0050041680558035},
	{"cosh", cosh, 30, 5343237290762.231},
	{"tanh", tanh, 0.01, 0.00999966667999946},
	{"tanh", tanh, -3, -0.9950547536867305},
	{"asinh", asinh, 0.0001, 9.999999983333334e-05},
	{"asinh", asinh, -7, -2.644120761058629},
	{"asinh", asinh, 1e+200, 461.2101657793691},
	{"acosh", acosh, 1.0001, 0.014142017775251545},
	{"acosh", acosh, 9, 2.8872709503576206},
	{"atanh", atanh, 0.5, 0.5493061443340549},
	{"atanh", atanh, -0.9999, -4.951718775643099},
	{"exp", exp, 1, 2.718281828459045},
	{"exp", exp, -0.3, 0.7408182206817179},
	{"exp", exp, 709, 8.218407461554972e+307},
	{"exp", exp, -700, 9.85967654375977e-305},
	{"exp2", exp2, 0.5, 1.4142135623730951},
	{"exp2", exp2, -20.25, 8.019413139855523e-07},
	{"expm1", expm1, 1e-09, 1.0000000005000001e-09},
	{"expm1", expm1, -0.4, -0.32967995396436073},
	{"expm1", expm1, 5, 147.4131591025766},
	{"log", log, 2, 0.6931471805599453},
	{"log", log, 0.9999, -0.00010000500033334732},
	{"log", log, 1e-310, -713.8013788281542},
	{"log", log, 1.4, 0.3364722366212129},
	{"log2", log2, 3, 1.584962500721156},
	{"log10", log10, 2, 0.3010299956639812},
	{"log10", log10, 1e-07, -7.0},
	{"log1p", log1p, 1e-12, 9.999999999995e-13},
	{"log1p", log1p, -0.75, -1.3862943611198906},
	{"sqrt", sqrt, 2, 1.4142135623730951},
	{"sqrt", sqrt, 3e-320, 1.7320411662394313e-160},
	{"sqrt", sqrt, 1e+301, 3.1622776601683793e+150},
	{"cbrt", cbrt, 2, 1.2599210498948732},
	{"cbrt", cbrt, -1e-100, -4.641588833612779e-34},
	{"erf", erf, 0.1, 0.1124629160182849},
	{"erf", erf, -2, -0.9953222650189527},
	{"erf", erf, 3, 0.9999779095030014},
	{"erfc", erfc, -1, 1.8427007929497148},
	{"erfc", erfc, 2.4, 0.0006885138966450789},
	{"erfc", erfc, 2.6, 0.00023603441652934908},
	{"erfc", erfc, 20, 5.395865611607901e-176},
	{"lgamma", lgamma, 0.5, 0.5723649429247001},
	{"lgamma", lgamma, 1.001, -0.0005763935982833062},
	{"lgamma", lgamma, 2.001, 0.000423106734800117},
	{"lgamma", lgamma, 100, 359.1342053695754},
	{"lgamma", lgamma, -2.2, 0.7907186736757122},
	{"tgamma", tgamma, 0.5, 1.772453850905516},
	{"tgamma", tgamma, 170.5, 5.56209241456e+305},
	{"tgamma", tgamma, -1.5, 2.363271801207355},
};

/* Allows one unit in the last place. */
static int is_near(double got, double want) { return got == want || nextafter(got, want) == want; }

static void accuracy(void)
{
	for (size_t i = 0; i < COUNT(table); i++)
		if (!CHECK(is_near(table[i].function(table[i].x), table[i].want)))
			printf("%s(%g) is %.17g\n", table[i].name, table[i].x, table[i].function(table[i].x));
	CHECK(is_near(pow(1.0001, 5000000.0), 1.3689396838354624e+217));
	CHECK(is_near(pow(1.4, -2000.5), 4.686672706868285e-293));
	CHECK(is_near(pow(-3, 41), -3.647299637717079e+19));
	CHECK(is_near(atan2(1, -3), 2.819842099193151));
	CHECK(is_near(atan2(-1e-300, 2e-300), -0.4636476090008061));
	CHECK(is_near(hypot(1e+300, 2e+300), 2.23606797749979e+300));
}

static void exact_results(void)
{
	double whole, power = 1, factorial = 1;
	unsigned hash = 0;
	int exponent;

	for (int n = 0; n <= 22; power *= 10, factorial *= ++n)
		CHECK(pow(10, n) == power && log10(power) == n && tgamma(n + 1) == factorial && cbrt(n * n * n) == n);
	for (int n = -1074; n < 1024; n += 9)
		CHECK(pow(2, n) == ldexp(1, n) && log2(ldexp(1, n)) == n && ilogb(ldexp(1, n)) == n);
	CHECK(frexp(0x1.8p-1070, &exponent) == 0.75 && exponent == -1069 && ldexp(1.5, -1074) == 0x1p-1073);
	CHECK(modf(-2.5, &whole) == -0.5 && whole == -2);
	CHECK(floor(-0.5) == -1 && ceil(-0.5) == 0 && signbit(ceil(-0.5)) && trunc(-1.9) == -1);
	CHECK(round(2.5) == 3 && rint(2.5) == 2 && round(0.49999999999999994) == 0 && llround(-1e12 - 0.5) == -1000000000001);
	CHECK(remainder(5, 2) == 1 && remainder(7, 2) == -1 && sinf(1) == 0.84147096f && floorl(1.5) == 1);

	/* IEEE fixes these results, so the hash is the same with glibc. */
	for (int i = 0; i < 3000; i++) {
		double x = fabs(random_double()), y = random_double(), results[] = {sqrt(x), fmod(x, y), remainder(x, y)};

		for (int j = 0; j < 3; j++)
			hash = mix(mix(hash, bits_of(results[j]) >> 32), bits_of(results[j]));
	}
	HASH_IS(hash, 0x693dc575);
}

static void special_cases(void)
{
	volatile double zero = 0, large = 1e5;

	FAILS(isnan(sqrt(-large)), EDOM);
	FAILS(isnan(acos(large)), EDOM);
	FAILS(isnan(pow(-large, 0.5)), EDOM);
	FAILS(isnan(fmod(1, zero)), EDOM);
	FAILS(log(zero) == -HUGE_VAL, ERANGE);
	FAILS(exp(large) == HUGE_VAL, ERANGE);
	FAILS(exp(-large) == 0, ERANGE);
	FAILS(pow(-zero, -3) == -HUGE_VAL, ERANGE);
	FAILS(powf(large, 10) == HUGE_VALF, ERANGE);
	CHECK(pow(NAN, 0) == 1 && pow(1, NAN) == 1 && pow(-1, INFINITY) == 1 && pow(0.5, -INFINITY) == INFINITY);
	CHECK(atan2(0, -0.0) == M_PI && signbit(atan2(-0.0, 1)) && hypot(NAN, INFINITY) == INFINITY);
	CHECK(fmax(NAN, 1) == 1 && fmin(2, NAN) == 2 && isunordered(NAN, 1) && !isless(NAN, 1) && isgreaterequal(1.0, 1.0));
	CHECK(fpclassify(FLT_MIN / 2) == FP_SUBNORMAL && isnormal(FLT_MIN / 2.0) && !isfinite(INFINITY));
}

int main(void)
{
	accuracy();
	exact_results();
	special_cases();
	return report();
}
