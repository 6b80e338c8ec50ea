/* STREAMS. No file is a stream, so these report that. */
#ifndef _STROPTS_H
#define _STROPTS_H

#define RS_HIPRI 1
#define MSG_HIPRI 1
#define MSG_ANY 2
#define MSG_BAND 4

struct strbuf {
	int maxlen, len;
	char *buf;
};

int isastream(int);
int getmsg(int, struct strbuf *, struct strbuf *, int *);
int putmsg(int, const struct strbuf *, const struct strbuf *, int);
int fattach(int, const char *);
int fdetach(const char *);

#ifdef __DGUX__
int getpmsg(int, struct strbuf *, struct strbuf *, int *, int *);
int putpmsg(int, const struct strbuf *, const struct strbuf *, int, int);
#endif

#endif
