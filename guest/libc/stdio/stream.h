/*
 * The inside of a stream.
 *
 * While it reads, _cnt bytes from _ptr on are unread. While it writes, the bytes from _base up to _ptr are waiting,
 * and _cnt is the room that is left, or zero if putc must call __flsbuf for every byte.
 */
#include <stdio.h>
#include "../internal.h"

/* The stream was opened to append. */
#define _IOAPPEND 0x100

#define IS_OPEN(f) ((f)->_flag & (_IOREAD | _IOWRT | _IORW))

extern __typeof__(fdopen) _fdopen;

/* Returns the stream after f, open or not, or null after the last. The first is stdin. */
FILE *__next_stream(FILE *f);

/* Makes a stream ready to go in a direction, _IOREAD or _IOWRT. Returns 0 or EOF. */
int __turn(FILE *f, int direction);

/* Writes what is waiting. Returns 0 or EOF. */
int __drain(FILE *f);

/* Reads once from the descriptor, and sets the stream's flags if nothing came. Returns the count. */
size_t __read_descriptor(FILE *f, void *to, size_t count);

/* Returns how many bytes were accepted. */
size_t __write_stream(FILE *f, const void *bytes, size_t count);

void __release_buffer(FILE *f);

/* Flushes every stream that is writing. SVR4's programs call it by this name. */
void _cleanup(void);
