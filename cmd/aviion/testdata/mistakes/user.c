/* Writes /dev/disk, reads it back, and checks the bytes after using more memory than the least machine has. */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define SIZE 10000

static unsigned char out[SIZE], in[SIZE];
static volatile char ballast[1200 << 10];

int main(void)
{
	int i, disk = open("/dev/disk", O_RDWR);

	for (i = 0; i < SIZE; i++)
		out[i] = i % 251 + 1;
	if (write(disk, out, SIZE) != SIZE || lseek(disk, 0, SEEK_SET) != 0 || read(disk, in, SIZE) != SIZE)
		return 1;
	if (ioctl(disk, 0, 0) != 64 * 65 / 2)
		return 2;
	for (i = 0; i < sizeof ballast; i += 4096)
		ballast[i] = 1;
	for (i = 0; i < SIZE; i++)
		if (in[i] != i % 251 + 1)
			return 3;
	write(1, "ok\n", 3);
	return 0;
}
