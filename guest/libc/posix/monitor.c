#include <mon.h>
#include <string.h>
#include "../internal.h"

/* A null start ends the profile, and writes it. No function counts its calls, so those counts stay 0. */
void monitor(int (*start)(), int (*end)(), WORD *buffer, size_t words, size_t functions)
{
	static WORD *kept;
	static size_t size;
	struct hdr header = {(char *)start, (char *)end, functions};
	size_t skipped = sizeof header + functions * sizeof(struct cnt), range = header.hpc - header.lpc;

	if (start && range > 0 && words * sizeof *buffer > skipped) {
		kept = buffer;
		size = words * sizeof *buffer;
		memcpy(memset(buffer, 0, size), &header, sizeof header);
		unsigned long long scale = (unsigned long long)(size - skipped) * 0x10000 / range;
		profil((WORD *)((char *)buffer + skipped), size - skipped, (size_t)start, scale < 0x10000 ? scale : 0x10000);
	} else if (!start && kept) {
		int fd = _open(MON_OUT, O_WRONLY | O_CREAT | O_TRUNC, 0666);

		profil(NULL, 0, 0, 0);
		_write(fd, kept, size);
		_close(fd);
		kept = NULL;
	}
}
