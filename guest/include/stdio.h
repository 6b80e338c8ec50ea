/* Streams. */
#ifndef _STDIO_H
#define _STDIO_H

#include <sys/null.h>

/* SVR4's layout for the 88000. Programs have the first five fields compiled into them; the rest start as zero. */
typedef struct __FILE {
	int _cnt;             /* how many more bytes getc or putc may move without a call */
	unsigned char *_ptr;  /* the next byte */
	unsigned char *_base; /* the buffer, or null before the first use */
	int _flag;
	int _file;
	unsigned char *_end;     /* the end of the buffer */
	struct __FILE *_next;    /* links the streams that did not fit in __iob */
	unsigned char _small[4]; /* the buffer of an unbuffered stream */
} FILE;

typedef long fpos_t;

#define _IOFBF 0
#define _IOREAD 0x01
#define _IOWRT 0x02
#define _IONBF 0x04
#define _IOMYBUF 0x08 /* the buffer came from malloc */
#define _IOEOF 0x10
#define _IOERR 0x20
#define _IOLBF 0x40
#define _IORW 0x80 /* open for update: _IOREAD or _IOWRT says which way it is going now */

#define _NFILE 20
#define BUFSIZ 1024
#define EOF (-1)
#define FILENAME_MAX 1024
#define FOPEN_MAX 64
#define L_tmpnam 25
#define TMP_MAX 17576

#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

extern FILE __iob[_NFILE];

#define stdin (&__iob[0])
#define stdout (&__iob[1])
#define stderr (&__iob[2])

int remove(const char *);
int rename(const char *, const char *);
FILE *tmpfile(void);
char *tmpnam(char *);

FILE *fopen(const char *, const char *);
FILE *freopen(const char *, const char *, FILE *);
int fclose(FILE *);
int fflush(FILE *);
void setbuf(FILE *, char *);
int setvbuf(FILE *, char *, int, size_t);

int printf(const char *, ...);
int fprintf(FILE *, const char *, ...);
int sprintf(char *, const char *, ...);
int vprintf(const char *, __builtin_va_list);
int vfprintf(FILE *, const char *, __builtin_va_list);
int vsprintf(char *, const char *, __builtin_va_list);
int scanf(const char *, ...);
int fscanf(FILE *, const char *, ...);
int sscanf(const char *, const char *, ...);

int fgetc(FILE *);
int getc(FILE *);
int getchar(void);
int ungetc(int, FILE *);
char *fgets(char *, int, FILE *);
char *gets(char *);
size_t fread(void *, size_t, size_t, FILE *);

int fputc(int, FILE *);
int putc(int, FILE *);
int putchar(int);
int fputs(const char *, FILE *);
int puts(const char *);
size_t fwrite(const void *, size_t, size_t, FILE *);

int fseek(FILE *, long, int);
long ftell(FILE *);
void rewind(FILE *);
int fgetpos(FILE *, fpos_t *);
int fsetpos(FILE *, const fpos_t *);

void clearerr(FILE *);
int feof(FILE *);
int ferror(FILE *);
void perror(const char *);

int __filbuf(FILE *);
int __flsbuf(int, FILE *);

#define getc(f) (--(f)->_cnt < 0 ? __filbuf(f) : (int)*(f)->_ptr++)
#define putc(c, f) (--(f)->_cnt < 0 ? __flsbuf(c, f) : (int)(*(f)->_ptr++ = (unsigned char)(c)))

#ifdef __C99
int snprintf(char *, size_t, const char *, ...);
int vsnprintf(char *, size_t, const char *, __builtin_va_list);
int vscanf(const char *, __builtin_va_list);
int vfscanf(FILE *, const char *, __builtin_va_list);
int vsscanf(const char *, const char *, __builtin_va_list);
#endif

#ifdef __EXTENDED
#define L_ctermid 9
#define L_cuserid 33
#define P_tmpdir "/tmp"

FILE *fdopen(int, const char *);
int fileno(FILE *);
FILE *popen(const char *, const char *);
int pclose(FILE *);
char *ctermid(char *);
char *cuserid(char *);
char *tempnam(const char *, const char *);
int getw(FILE *);
int putw(int, FILE *);
int fseeko(FILE *, long, int);
long ftello(FILE *);
void setbuffer(FILE *, char *, size_t);
void setlinebuf(FILE *);

/* There are no threads, so there is nothing to lock. */
#define flockfile(f) ((void)(f))
#define funlockfile(f) ((void)(f))
#define getc_unlocked(f) getc(f)
#define putc_unlocked(c, f) putc(c, f)
#endif

#ifdef __POSIX_2008
#include <sys/types.h>

ssize_t getdelim(char **, size_t *, int, FILE *);
ssize_t getline(char **, size_t *, FILE *);
int asprintf(char **, const char *, ...);
int vasprintf(char **, const char *, __builtin_va_list);
#endif

#endif
