/* A program of 1989. It has its own meanings for names that ANSI C leaves free, and the library must not use them. */
#include <stdio.h>
#include <varargs.h>

char *malloc(), *ctime(), *getenv();
double sqrt();
extern char *sys_errlist[];
int errno, index, timezone, environ, misuses;

read() { misuses++; }
write() { misuses++; }
open() { misuses++; }
close() { misuses++; }
lseek() { misuses++; }
isatty() { misuses++; }
sbrk() { misuses++; }
unlink() { misuses++; }
sigaction() { misuses++; }
tzset() { misuses++; }
getline(s, limit) char s[]; { return limit; }

format(to, va_alist)
char *to;
va_dcl
{
	va_list args;
	char *pattern;

	va_start(args);
	pattern = va_arg(args, char *);
	vsprintf(to, pattern, args);
	va_end(args);
}

struct node {
	struct node *next;
};

main()
{
	char *text = malloc(100);
	FILE *f = tmpfile();
	long zero = 0;
	int i, sum = 0;
	struct node *list = NULL, *p;

	format(text, "%d %.1f %d %d %d %d %d %s", 1, sqrt(4.0), 3, 4, 5, 6, 7, ctime(&zero));
	fputs(text, f);
	rewind(f);
	fgets(text, 100, f);
	fclose(f);
	signal(2, 1);

	for (i = 0; i < 5; i++, list = p)
		(p = (struct node *)malloc(sizeof *p))->next = list;
	for (p = list; p; p = p->next, sum++)
		free(p);

	if (strcmp(text, "1 2.0 3 4 5 6 7 Thu Jan  1 00:00:00 1970\n") == 0 && sum == 5 && !fopen("missing", "r") &&
		strcmp(sys_errlist[errno], "No such file or directory") == 0 && !misuses && !index && !timezone && !environ)
		puts("ok");
	else
		printf("%s%d %d %d\n", text, sum, errno, misuses);
	return 0;
}
