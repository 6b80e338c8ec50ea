/*
 * Two processes share the frames of the C library's text, but a relocation gives a
 * process its own copy of a page. Under --debug, try "maps" and "why lgamma".
 */
#include <dgux.h>
#include <dlfcn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static void show(const char *name)
{
	int state = page_state(dlsym(RTLD_DEFAULT, name));

	printf("The page of %s is %s.\n", name,
		state & PAGE_MODIFIED ? "a modified copy" : state & PAGE_RESIDENT ? "in a frame, as it is in the file" : "only in the file");
	fflush(stdout);
}

int main(void)
{
	/* Nothing has stored to tzname but the dynamic linker, which set its two pointers. */
	show("tzname");
	show("lgamma");

	if (fork() == 0) {
		double (*function)(double) = dlsym(RTLD_DEFAULT, "lgamma");

		printf("A child finds that lgamma(5) is %.3f.\n", function(5));
		return 0;
	}
	wait(NULL);
	/* The parent has never touched the page, so the frame is the one that the child filled. */
	show("lgamma");
	return 0;
}
