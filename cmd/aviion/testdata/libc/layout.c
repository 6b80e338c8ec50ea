/* Programs that other systems compiled have these offsets and values in them. */
#include <ctype.h>
#include <dirent.h>
#include <signal.h>
#include <stddef.h>
#include <sys/stat.h>
#include <termio.h>
#include "check.h"

#if !__STDC__ || __STDC_VERSION__ != 199901L
#error "the compiler does not say that it is standard"
#endif

static int constructed;

__attribute__((constructor)) static void construct(void) { constructed = 1; }
__attribute__((destructor)) static void destruct(void) { report(); }

int main(void)
{
	CHECK(constructed);
	CHECK(sizeof __iob == 640 && offsetof(FILE, _ptr) == 4 && offsetof(FILE, _flag) == 12 && offsetof(FILE, _file) == 16);
	CHECK(stdin->_flag == 1 && stdout->_flag == 2 && stderr->_flag == 6);
	CHECK(__ctype[1 + 'A'] == 0x81 && __ctype[1 + ' '] == 0x48 && __ctype[1 + '\t'] == 0x28 && __ctype[258 + 'A'] == 'a');
	CHECK(sizeof(struct stat) == 512 && offsetof(struct stat, st_mtime) == 40 && offsetof(struct stat, st_blksize) == 80);
	CHECK(sizeof(struct termios) == 36 && offsetof(struct termios, c_cc) == 17 && offsetof(struct dirent, d_name) == 10);
	CHECK(sizeof(struct sigaction) == 16 && sizeof(siginfo_t) == 128);
	return 0;
}
