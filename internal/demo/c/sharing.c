/*
 * Two processes share the frames of the C library's text, but a relocation gives a
 * process its own copy of a page. Under --debug, try "maps" and "why qsort".
 */
#include <dgux.h>
#include <dlfcn.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOCK_SHIFT = 8 };

static void show(const char *what, volatile char *address)
{
	(void)*address;
	int state = page_state((void *)address);

	printf("%s: %s, locks on its frame: %d\n", what, state & PAGE_MODIFIED ? "a modified copy" : "as in the file", state >> LOCK_SHIFT);
	fflush(stdout);
}

int main(void)
{
	char *text = dlsym(RTLD_DEFAULT, "qsort"), *data = dlsym(RTLD_DEFAULT, "tzname"), byte;
	int ends[2];

	/* Nothing has stored to tzname but the dynamic linker, which set its two pointers. */
	show("the page of qsort", text);
	show("the page of tzname", data);

	/* The child locks nothing, so a lock that it sees is on a frame that the two share. */
	pipe(ends);
	if (fork() == 0) {
		read(ends[0], &byte, 1);
		show("in the child, the page of qsort", text);
		return 0;
	}
	mlock(text - (unsigned)text % PAGE, PAGE);
	puts("the parent has locked the page of qsort");
	fflush(stdout);
	write(ends[1], "", 1);
	wait(NULL);
	return 0;
}
