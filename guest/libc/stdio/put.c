/* Writes characters, lines and blocks. */
#include <string.h>
#include "stream.h"

WEAK int fputc(int c, FILE *f)
{
	if (__turn(f, _IOWRT) == EOF)
		return EOF;
	return putc(c, f);
}

WEAK int (putc)(int c, FILE *f) { return fputc(c, f); }
WEAK int putchar(int c) { return putc(c, stdout); }

WEAK int fputs(const char *s, FILE *f)
{
	size_t length = strlen(s);

	return __write_stream(f, s, length) == length ? (int)length : EOF;
}

WEAK int puts(const char *s)
{
	int length = fputs(s, stdout);

	return length == EOF || putc('\n', stdout) == EOF ? EOF : length + 1;
}

WEAK size_t fwrite(const void *buffer, size_t size, size_t count, FILE *f)
{
	return size == 0 || count == 0 ? 0 : __write_stream(f, buffer, size * count) / size;
}

WEAK int putw(int word, FILE *f) { return __write_stream(f, &word, sizeof word) == sizeof word ? 0 : EOF; }
