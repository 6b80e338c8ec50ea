/* Variable arguments, as they were before ANSI C. */
#ifndef _VARARGS_H
#define _VARARGS_H

#include <stdarg.h>

#define va_alist __builtin_va_alist
#define va_dcl int __builtin_va_alist;

/* va_alist is itself the first variable argument, so step back over it. A list starts with the count of words used. */
#undef va_start
#define va_start(list) (__builtin_va_start(list, __builtin_va_alist), (void)--*(int *)&(list))

#endif
