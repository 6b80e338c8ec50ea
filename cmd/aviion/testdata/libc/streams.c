#define _DEFAULT_SOURCE
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include "check.h"

static char line[100];

static long size_of(const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 ? status.st_size : -1;
}

static void modes(void)
{
	FILE *f = fopen("file", "w");

	CHECK(fputs("one\ntwo", f) >= 0 && ftell(f) == 7 && size_of("file") == 0 && fgetc(f) == EOF && ferror(f) && fclose(f) == 0);
	FAILS(!fopen("file", "wx"), EEXIST);
	FAILS(!fopen("missing", "r"), ENOENT);
	FAILS(!fopen("file", "q"), EINVAL);

	f = fopen("file", "a+");
	SAME(fgets(line, sizeof line, f), "one\n");
	CHECK(fseek(f, 0, SEEK_CUR) == 0 && fprintf(f, " %d", 3) == 2 && ftell(f) == 9);
	CHECK(freopen("file", "r", f) == f && fputc('x', f) == EOF && ferror(f));
	clearerr(f);
	CHECK(ungetc('>', f) == '>');
	SAME(fgets(line, 3, f), ">o");

	char *whole = NULL;
	size_t size;
	int n;
	CHECK(getline(&whole, &size, f) == 3 && strcmp(whole, "ne\n") == 0);
	CHECK(fscanf(f, "tw%c", line) == 1 && getc(f) == ' ' && fscanf(f, "%d", &n) == 1 && n == 3 && feof(f));
	CHECK(!fgets(line, sizeof line, f) && ungetc('z', f) == 'z' && !feof(f) && getc(f) == 'z');
	CHECK(fclose(f) == 0 && rename("file", "other") == 0 && remove("other") == 0 && size_of("other") == -1);
}

static void buffering(void)
{
	FILE *f = fopen("file", "w");

	setvbuf(f, NULL, _IOLBF, 0);
	CHECK(putc('a', f) == 'a' && size_of("file") == 0 && putc('\n', f) == '\n' && size_of("file") == 2);
	CHECK(putc(0xff, f) == 0xff && fflush(NULL) == 0 && size_of("file") == 3);
	setbuf(freopen("file", "w", f), NULL);
	CHECK(putc('a', f) == 'a' && fprintf(f, "%2000d", 1) == 2000 && size_of("file") == 2001);
	setbuf(freopen("file", "r", f), NULL);
	CHECK(getc(f) == 'a' && lseek(fileno(f), 0, SEEK_CUR) == 1 && fclose(f) == 0);
}

/* Random reads, writes and seeks, against a copy in memory. */
static void random_access(int mode, size_t buffer_size)
{
	static unsigned char model[20000], block[6000];
	static char buffer[100];
	FILE *f = tmpfile();
	long size = 0, at = 0;

	setvbuf(f, buffer_size ? buffer : NULL, mode, buffer_size);
	for (int i = 0; i < 150; i++) {
		long to = next_random() % (size < 8000 ? size + 1 : 8000);
		int writing = next_random() % 2;

		CHECK(i % 2 ? fseek(f, to, SEEK_SET) == 0 : fseek(f, to - at, SEEK_CUR) == 0);
		at = to;
		for (int j = 0; j < 2; j++) {
			long count = next_random() % (i % 10 ? 40 : 5900), left = size - at;

			if (writing) {
				for (long k = 0; k <= count; k++)
					model[at + k] = next_random();
				CHECK(fwrite(model + at, 1, count, f) == count && putc(model[at + count], f) == model[at + count]);
				at += count + 1;
				size = at > size ? at : size;
			} else {
				long got = fread(block, 1, count, f);

				CHECK(got == (count < left ? count : left) && memcmp(block, model + at, got) == 0);
				at += got;
				CHECK(getc(f) == (at < size ? model[at++] : EOF));
			}
			CHECK(ftell(f) == at);
		}
	}
	CHECK(fclose(f) == 0);
}

static void many_streams(void)
{
	FILE *files[50];
	char name[] = "fileXXXXXX";

	CHECK(close(mkstemp(name)) == 0);
	for (int round = 1; round <= 2; round++) {
		for (int i = 0; i < 50; i++)
			CHECK((files[i] = fopen(name, "a")) && putc('x', files[i]) == 'x');
		CHECK(fflush(NULL) == 0 && size_of(name) == 50 * round);
		for (int i = 0; i < 50; i++)
			CHECK(fclose(files[i]) == 0);
	}
}

int main(void)
{
	modes();
	buffering();
	random_access(_IOFBF, 0);
	random_access(_IOFBF, 7);
	random_access(_IOLBF, 100);
	random_access(_IONBF, 0);
	many_streams();
	return report();
}
