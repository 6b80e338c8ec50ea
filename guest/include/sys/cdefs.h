/* What the other headers share. */
#ifndef _SYS_CDEFS_H
#define _SYS_CDEFS_H

/* A strictly ANSI program may use any other name for itself, so those are declared only if __EXTENDED is set. */
#if !defined __STRICT_ANSI__ || defined _POSIX_SOURCE || defined _POSIX_C_SOURCE || defined _XOPEN_SOURCE || \
	defined _GNU_SOURCE || defined _BSD_SOURCE || defined _DEFAULT_SOURCE
#define __EXTENDED 1
#endif

#if defined __EXTENDED || (__STDC_VERSION__ >= 199901L && !defined __STRICT_C89__)
#define __C99 1
#endif

/* Many older programs have a getline of their own, so a program must ask for POSIX's. */
#if _POSIX_C_SOURCE - 0 >= 200809L || _XOPEN_SOURCE - 0 >= 700 || defined _GNU_SOURCE || defined _DEFAULT_SOURCE
#define __POSIX_2008 1
#endif

#define __NORETURN __attribute__((__noreturn__))

#endif
