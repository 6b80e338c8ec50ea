/* A process's context, on DG/UX. The registers are in an order of our own. */
#ifndef _UCONTEXT_H
#define _UCONTEXT_H

#include <signal.h>

#if defined __DGUX__ && defined __EXTENDED
typedef int greg_t;

/* The indexes in gregs that follow r0 to r31. */
enum { R_XIP = 32, R_NIP, R_FIP, R_PSR, R_FPSR, R_FPCR, NGREG };

typedef struct {
	int version;
	greg_t gregs[NGREG];
} mcontext_t;

typedef struct ucontext {
	unsigned long uc_flags;
	struct ucontext *uc_link;
	sigset_t uc_sigmask;
	stack_t uc_stack;
	mcontext_t uc_mcontext;
} ucontext_t;

int getcontext(ucontext_t *);
int setcontext(const ucontext_t *);
void makecontext(ucontext_t *, void (*)(), int, ...);
int swapcontext(ucontext_t *, const ucontext_t *);
#endif

#endif
