#include <stdio.h>
#include <string.h>

char *optarg = NULL;
int optind = 1;
int opterr = 1;
int optopt = 0;

static int complain(const char *program, const char *options, const char *problem)
{
	if (opterr && *options != ':')
		fprintf(stderr, "%s: %s -- %c\n", program, problem, optopt);
	return '?';
}

int getopt(int argc, char *const *argv, const char *options)
{
	static int position; /* of the last letter that was taken from argv[optind] */

	if (optind == 0) {
		optind = 1;
		position = 0;
	}
	const char *word = optind < argc ? argv[optind] : NULL;
	if (!word || word[0] != '-' || !word[1])
		return -1;
	if (strcmp(word, "--") == 0) {
		optind++;
		return -1;
	}

	optopt = (unsigned char)word[++position];
	const char *rest = word + position + 1, *known = optopt == ':' ? NULL : strchr(options, optopt);
	int has_argument = known && known[1] == ':';
	if (has_argument || !*rest) {
		optind++;
		position = 0;
	}
	optarg = NULL;
	if (!known)
		return complain(argv[0], options, "illegal option");
	if (has_argument && !*rest && optind == argc)
		return *options == ':' ? ':' : complain(argv[0], options, "option requires an argument");
	if (has_argument)
		optarg = *rest ? (char *)rest : argv[optind++];
	return optopt;
}
