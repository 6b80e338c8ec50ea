/* Facts about the system. Only DG/UX has this call. */
#ifndef _SYS_SYSTEMINFO_H
#define _SYS_SYSTEMINFO_H

#define SI_SYSNAME 1
#define SI_HOSTNAME 2
#define SI_RELEASE 3
#define SI_VERSION 4
#define SI_MACHINE 5
#define SI_ARCHITECTURE 6
#define SI_HW_SERIAL 7
#define SI_HW_PROVIDER 8
#define SI_SRPC_DOMAIN 9

long sysinfo(int, char *, long);

#endif
