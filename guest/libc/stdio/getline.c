#define _POSIX_C_SOURCE 200809L
#include <stdlib.h>
#include "stream.h"

ssize_t getdelim(char **line, size_t *size, int delimiter, FILE *f)
{
	size_t count = 0;
	int c;

	if (!*line)
		*size = 0;
	while ((c = fgetc(f)) != EOF) {
		if (count + 2 > *size) {
			char *larger = realloc(*line, 2 * count + 80);

			if (!larger)
				return -1;
			*line = larger;
			*size = 2 * count + 80;
		}
		(*line)[count++] = c;
		(*line)[count] = 0;
		if (c == (unsigned char)delimiter)
			break;
	}
	return count > 0 ? (ssize_t)count : -1;
}

ssize_t getline(char **line, size_t *size, FILE *f) { return getdelim(line, size, '\n', f); }
