/* The calls that only the 88000's BCS has. */
#ifndef _SYS_M88KBCS_H
#define _SYS_M88KBCS_H

#define MCT_TEXT 1
#define MCT_DATA 2
#define MCT_RONLY 3
#define MCT_RWX 4

int memctl(void *, unsigned, int);
unsigned getpsr(void);
unsigned setpsr(unsigned);

#endif
