/* NULL and size_t, which many headers define. */
#ifndef _SYS_NULL_H
#define _SYS_NULL_H

#include <sys/cdefs.h>

#ifndef NULL
#define NULL ((void *)0)
#endif

typedef __SIZE_TYPE__ size_t;

#endif
