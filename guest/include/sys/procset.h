/* Sets of processes, on DG/UX. */
#ifndef _SYS_PROCSET_H
#define _SYS_PROCSET_H

#include <sys/wait.h>

#if defined __DGUX__ && defined __EXTENDED
#define P_MYID (-1)

typedef enum { POP_DIFF, POP_AND, POP_OR, POP_XOR } idop_t;

typedef struct procset {
	idop_t p_op;
	idtype_t p_lidtype;
	id_t p_lid;
	idtype_t p_ridtype;
	id_t p_rid;
} procset_t;

int sigsend(idtype_t, id_t, int);
int sigsendset(const procset_t *, int);
#endif

#endif
