/* Writes characters, lines and blocks. */
#include <string.h>
#include "stream.h"

int fputc(int c, FILE *f)
{
	if (__turn(f, _IOWRT) == EOF)
		return EOF;
	return putc(c, f);
}

int (putc)(int c, FILE *f) { return fputc(c, f); }
int putchar(int c) { return putc(c, stdout); }

int fputs(const char *s, FILE *f)
{
	size_t length = strlen(s);

	return __write_stream(f, s, length) == length ? (int)length : EOF;
}

int puts(const char *s)
{
	int length = fputs(s, stdout);

	return length == EOF || putc('\n', stdout) == EOF ? EOF : length + 1;
}

size_t fwrite(const void *buffer, size_t size, size_t count, FILE *f)
{
	return size == 0 || count == 0 ? 0 : __write_stream(f, buffer, size * count) / size;
}

int putw(int word, FILE *f) { return __write_stream(f, &word, sizeof word) == sizeof word ? 0 : EOF; }
