/* Messages in System V's standard form. */
#ifndef _FMTMSG_H
#define _FMTMSG_H

/* A message's classification. Only the last two, which say where it goes, have an effect. */
#define MM_HARD 0x001L
#define MM_SOFT 0x002L
#define MM_FIRM 0x004L
#define MM_APPL 0x008L
#define MM_UTIL 0x010L
#define MM_OPSYS 0x020L
#define MM_RECOVER 0x040L
#define MM_NRECOV 0x080L
#define MM_PRINT 0x100L
#define MM_CONSOLE 0x200L

#define MM_NOSEV 0
#define MM_HALT 1
#define MM_ERROR 2
#define MM_WARNING 3
#define MM_INFO 4

#define MM_NULLLBL ((char *)0)
#define MM_NULLSEV 0
#define MM_NULLMC 0L
#define MM_NULLTXT ((char *)0)
#define MM_NULLACT ((char *)0)
#define MM_NULLTAG ((char *)0)

#define MM_NOTOK (-1)
#define MM_OK 0
#define MM_NOMSG 1
#define MM_NOCON 4

int fmtmsg(long, const char *, int, const char *, const char *, const char *);
int addseverity(int, const char *);

/* Sets the label of messages that have none of their own. */
int setlabel(const char *);

#endif
