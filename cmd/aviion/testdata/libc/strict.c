/* With -ansi, the headers leave every other name to the program. */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int round = 1, log2 = 2, fileno = 3, strdup = 4, random = 5, timezone = 6, kill = 7, snprintf = 8;

int main(void)
{
	time_t zero = 0;

	if (round + log2 + fileno + strdup + random + timezone + kill + snprintf == floor(36.5) && *ctime(&zero) == 'T')
		puts("ok");
	return 0;
}
