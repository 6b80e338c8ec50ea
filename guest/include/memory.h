/* System V's header for memcpy and its like. */
#ifndef _MEMORY_H
#define _MEMORY_H

#include <string.h>

#endif
