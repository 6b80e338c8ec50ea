/* Character classes. */
#ifndef _CTYPE_H
#define _CTYPE_H

#include <sys/cdefs.h>

/* SVR4's table. The classes of c are at c + 1, so that EOF has an entry, and its other case is at c + 258. */
extern unsigned char __ctype[];

#define _U 0x01 /* upper case */
#define _L 0x02 /* lower case */
#define _N 0x04 /* digit */
#define _S 0x08 /* white space */
#define _P 0x10 /* punctuation */
#define _C 0x20 /* control */
#define _B 0x40 /* the space character */
#define _X 0x80 /* hexadecimal digit */

int isalnum(int);
int isalpha(int);
int iscntrl(int);
int isdigit(int);
int isgraph(int);
int islower(int);
int isprint(int);
int ispunct(int);
int isspace(int);
int isupper(int);
int isxdigit(int);
int tolower(int);
int toupper(int);

#define __is(c, classes) ((__ctype + 1)[(int)(c)] & (classes))
#define isalnum(c) __is(c, _U | _L | _N)
#define isalpha(c) __is(c, _U | _L)
#define iscntrl(c) __is(c, _C)
#define isdigit(c) __is(c, _N)
#define isgraph(c) __is(c, _P | _U | _L | _N)
#define islower(c) __is(c, _L)
#define isprint(c) __is(c, _P | _U | _L | _N | _B)
#define ispunct(c) __is(c, _P)
#define isspace(c) __is(c, _S)
#define isupper(c) __is(c, _U)
#define isxdigit(c) __is(c, _X)

#ifdef __C99
int isblank(int);
#endif

#ifdef __EXTENDED
int isascii(int);
int toascii(int);

#define isascii(c) ((unsigned)(c) < 128)
#define toascii(c) ((c) & 127)
#define _tolower(c) ((__ctype + 258)[(int)(c)])
#define _toupper(c) ((__ctype + 258)[(int)(c)])
#endif

#endif
