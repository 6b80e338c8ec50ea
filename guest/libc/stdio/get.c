/* Reads characters, lines and blocks. */
#include <string.h>
#include "stream.h"

int fgetc(FILE *f) { return f->_flag & _IOREAD ? getc(f) : __filbuf(f); }
int (getc)(FILE *f) { return fgetc(f); }
int getchar(void) { return getc(stdin); }

int ungetc(int c, FILE *f)
{
	if (c == EOF || __turn(f, _IOREAD) == EOF)
		return EOF;
	if (f->_ptr == f->_base) {
		if (f->_cnt == f->_end - f->_base)
			return EOF;
		f->_ptr = memmove(f->_end - f->_cnt, f->_base, f->_cnt);
	}
	f->_flag &= ~_IOEOF;
	f->_cnt++;
	return *--f->_ptr = c;
}

char *fgets(char *line, int size, FILE *f)
{
	int count = 0, c = 0;

	if (size <= 0 || __turn(f, _IOREAD) == EOF)
		return NULL;
	while (count < size - 1 && c != '\n' && (c = getc(f)) != EOF)
		line[count++] = c;
	if (c == EOF && (count == 0 || !(f->_flag & _IOEOF)))
		return NULL;
	line[count] = 0;
	return line;
}

char *gets(char *line)
{
	int count = 0, c;

	while ((c = getc(stdin)) != EOF && c != '\n')
		line[count++] = c;
	if (c == EOF && (count == 0 || !(stdin->_flag & _IOEOF)))
		return NULL;
	line[count] = 0;
	return line;
}

size_t fread(void *buffer, size_t size, size_t count, FILE *f)
{
	unsigned char *to = buffer;
	size_t total = size * count, left = total;

	if (total == 0 || __turn(f, _IOREAD) == EOF)
		return 0;
	while (left > 0) {
		size_t moved = 1;

		if (f->_cnt > 0) {
			moved = left < (size_t)f->_cnt ? left : (size_t)f->_cnt;
			memcpy(to, f->_ptr, moved);
			f->_ptr += moved;
			f->_cnt -= moved;
		} else if (left >= (size_t)(f->_end - f->_base)) {
			moved = __read_descriptor(f, to, left);
			if (moved == 0)
				break;
		} else {
			int c = __filbuf(f);

			if (c == EOF)
				break;
			*to = c;
		}
		to += moved;
		left -= moved;
	}
	return (total - left) / size;
}

int getw(FILE *f)
{
	int word;

	return fread(&word, sizeof word, 1, f) == 1 ? word : EOF;
}
