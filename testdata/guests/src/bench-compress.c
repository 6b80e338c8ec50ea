/* An LZ77 compressor with hash chains, and its decompressor, over made-up words. */
#include "rt.h"

#define SIZE 120000
#define WINDOW 4095
static u8 text[SIZE + 32], packed[SIZE * 2], unpacked[SIZE + 32];
static int head[4096], previous[WINDOW + 1];

static void invent(void)
{
	u32 at = 0, word, length;

	while (at < SIZE) {
		word = (next_random() % 24 * (next_random() % 24) + 1) * 2654435761u;
		for (length = 2 + word % 7; length--; word >>= 3)
			text[at++] = 'a' + word % 13;
		text[at++] = ' ';
	}
}

static int hash(const u8 *p) { return (p[0] << 8 ^ p[1] << 4 ^ p[2]) & 4095; }

static int compress(void)
{
	int at = 0, out = 0, from, length, best, distance, tries;

	for (from = 0; from < 4096; from++)
		head[from] = -WINDOW - 1;
	while (at < SIZE) {
		best = distance = 0;
		for (from = head[hash(text + at)], tries = 16; at - from <= WINDOW && tries--; from = previous[from & WINDOW]) {
			for (length = 0; length < 15 && text[from + length] == text[at + length]; length++)
				;
			if (length > best)
				best = length, distance = at - from;
		}
		if (best < 3)
			best = 1, distance = text[at];
		packed[out++] = best << 4 | distance >> 8;
		packed[out++] = distance;
		for (; best--; at++) {
			previous[at & WINDOW] = head[hash(text + at)];
			head[hash(text + at)] = at;
		}
	}
	return out;
}

static void expand(int size)
{
	u8 *in = packed, *out = unpacked;
	int length, distance;

	for (; in < packed + size; in += 2) {
		length = in[0] >> 4, distance = (in[0] & 15) << 8 | in[1];
		if (length == 1)
			*out++ = distance;
		else
			for (; length--; out++)
				*out = out[-distance];
	}
}

int main(void)
{
	u32 sum = 0;
	int round, size;

	for (round = 0; round < 25; round++) {
		invent();
		expand(size = compress());
		sum = mix(mix(sum, size), memcmp(text, unpacked, SIZE) != 0);
	}
	say("compress %x\n", sum);
	return 0;
}
