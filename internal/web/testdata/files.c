/* Uses each kind of call that the browser's file system must answer. */
#include <assert.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utime.h>

int main(void)
{
	char text[16] = "";
	struct utimbuf times = { .actime = 1000, .modtime = 2000 };
	struct stat s;
	DIR *dir;
	int fd, entries = 0;

	assert(mkdir("d", 0755) == 0);
	fd = open("d/a", O_WRONLY | O_CREAT | O_EXCL, 0644);
	assert(write(fd, "one and more", 12) == 12 && ftruncate(fd, 3) == 0 && close(fd) == 0);
	assert(open("d/a", O_WRONLY | O_CREAT | O_EXCL, 0644) < 0 && errno == EEXIST);
	fd = open("d/a", O_WRONLY | O_APPEND);
	assert(write(fd, " two", 4) == 4 && close(fd) == 0);
	assert(rmdir("d") < 0);

	assert(rename("d", "e") == 0 && link("e/a", "kept") == 0 && symlink("../kept", "e/s") == 0);
	assert(stat("d/a", &s) < 0 && errno == ENOENT);
	for (dir = opendir("e"); readdir(dir);)
		entries++;
	assert(entries == 4);
	assert(chmod("kept", 0600) == 0 && utime("kept", &times) == 0 && stat("e/a", &s) == 0);
	assert((s.st_mode & 0777) == 0600 && s.st_mtime == 2000);

	fd = open("e/s", O_RDONLY);
	assert(unlink("e/s") == 0 && unlink("e/a") == 0 && rmdir("e") == 0);
	assert(read(fd, text, sizeof text) == 7);
	printf("kept: %s, %d links\n", text, (int)s.st_nlink);
	return 0;
}
