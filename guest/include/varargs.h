/* Variable arguments, as they were before ANSI C. */
#ifndef _VARARGS_H
#define _VARARGS_H

#include <stdarg.h>

#define va_alist __builtin_va_alist
#define va_dcl int __builtin_va_alist;

#undef va_start
#define va_start(list) __builtin_varargs_start(list)

#endif
