/* The types of time, which both <time.h> and <sys/types.h> define. */
#ifndef _SYS_TIME_T_H
#define _SYS_TIME_T_H

typedef long clock_t;
typedef long time_t;

#endif
