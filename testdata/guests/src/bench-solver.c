/* Gaussian elimination with partial pivoting, in doubles. */
#include "rt.h"

#define N 100
static double a[N][N + 1], x[N];

static double magnitude(double v) { return v < 0 ? -v : v; }

static void solve(void)
{
	int i, j, k, pivot;
	double held;

	for (k = 0; k < N; k++) {
		for (pivot = i = k; i < N; i++)
			if (magnitude(a[i][k]) > magnitude(a[pivot][k]))
				pivot = i;
		for (j = k; j <= N; j++)
			held = a[k][j], a[k][j] = a[pivot][j], a[pivot][j] = held;
		for (i = k + 1; i < N; i++)
			for (held = a[i][k] / a[k][k], j = k; j <= N; j++)
				a[i][j] -= held * a[k][j];
	}
	for (i = N - 1; i >= 0; i--) {
		for (held = a[i][N], j = i + 1; j < N; j++)
			held -= a[i][j] * x[j];
		x[i] = held / a[i][i];
	}
}

int main(void)
{
	u32 hash = 0;
	int round, i, j;

	for (round = 0; round < 400; round++) {
		for (i = 0; i < N; i++)
			for (j = 0; j <= N; j++)
				a[i][j] = ((int)(next_random() & 0xffff) - 0x8000) / 77.0;
		solve();
		hash = mix_double(hash, x[round % N]);
	}
	say("solver %x\n", hash);
	return 0;
}
