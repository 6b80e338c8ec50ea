/* Profiles by sampling, in the format of System V's mon.out. */
#ifndef _MON_H
#define _MON_H

#include <stddef.h>

#define MON_OUT "mon.out"

typedef unsigned short WORD;

/* The file has a header, then the counts of calls, and then a WORD of samples for each range of addresses. */
struct hdr {
	char *lpc, *hpc;
	int nfns;
};

struct cnt {
	char *fnpc;
	long mcnt;
};

void monitor(int (*)(), int (*)(), WORD *, size_t, size_t);

#endif
