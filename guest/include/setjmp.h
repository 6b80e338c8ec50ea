/* Jumps between functions. */
#ifndef _SETJMP_H
#define _SETJMP_H

#include <sys/cdefs.h>

typedef int jmp_buf[40];

int setjmp(jmp_buf);
void longjmp(jmp_buf, int) __NORETURN;

#ifdef __EXTENDED
typedef int sigjmp_buf[128];

int _setjmp(jmp_buf);
void _longjmp(jmp_buf, int) __NORETURN;
int sigsetjmp(sigjmp_buf, int);
void siglongjmp(sigjmp_buf, int) __NORETURN;
#endif

#endif
