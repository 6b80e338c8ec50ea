/* The rest of the System V ABI's list. What is outside __m88k__ passes with glibc too. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <fmtmsg.h>
#include <ftw.h>
#include <langinfo.h>
#include <math.h>
#include <netdb.h>
#include <nl_types.h>
#include <stdlib.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>
#include "check.h"

static char text[512];

static void put_file(const char *name, const char *contents)
{
	FILE *f = fopen(name, "w");

	fputs(contents, f);
	fclose(f);
}

static void numbered_arguments(void)
{
	int a, b;

	sprintf(text, "%3$s %2$.*4$f %% %1$lld %3$5s|%5$c", 1LL << 40, 2.5, "x", 3, 'z');
	SAME(text, "x 2.500 % 1099511627776     x|z");
	CHECK(sscanf("1 2", "%2$d %1$d", &a, &b) == 2 && a == 2 && b == 1);
	CHECK(sscanf("12345", "%2d%3d", &a, &b) == 2 && a == 12 && b == 345);
}

static ucontext_t caller, callee;

static void coroutine(int a, int b, int c, int d, int e, int f, int g, int h, int i, int j)
{
	sprintf(text, "%d%d%d%d%d%d%d%d%d%d", a, b, c, d, e, f, g, h, i, j);
	swapcontext(&callee, &caller);
	strcat(text, " again");
}

static void contexts(void)
{
	static char stack[32768];
	volatile int rounds = 0;

	CHECK(getcontext(&callee) == 0);
	if (++rounds < 3)
		setcontext(&callee);
	CHECK(rounds == 3);
	callee.uc_stack.ss_sp = stack;
	callee.uc_stack.ss_size = sizeof stack;
	callee.uc_link = &caller;
	makecontext(&callee, (void (*)())coroutine, 10, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9);
	CHECK(swapcontext(&caller, &callee) == 0);
	SAME(text, "0123456789");
	CHECK(swapcontext(&caller, &callee) == 0);
	SAME(text, "0123456789 again");
}

/* Each directory has one entry, so the order is fixed. */
static int note(const char *path, const struct stat *status, int kind, struct FTW *at)
{
	const char *name = kind == FTW_D ? "d" : kind == FTW_DP ? "dp" : kind == FTW_SL ? "l" : kind == FTW_F ? "f" : "?";

	sprintf(text + strlen(text), "%s %s %d %s;", path, path + at->base, at->level, name);
	return 0;
}

static int is_here(const char *path, const struct stat *status, int kind, struct FTW *at) { return at->level ? access(path + at->base, F_OK) : 0; }
static int stop_at_file(const char *path, const struct stat *status, int kind) { return kind == FTW_F ? 7 : 0; }

static void trees(void)
{
	mkdir("top", 0777);
	mkdir("top/sub", 0777);
	put_file("file", "");
	symlink("../../file", "top/sub/link");
	*text = 0;
	CHECK(nftw("top/", note, 1, 0) == 0);
	SAME(text, "top top 0 d;top/sub sub 1 d;top/sub/link link 2 f;");
	*text = 0;
	CHECK(nftw("top", note, 1, FTW_PHYS | FTW_DEPTH) == 0);
	SAME(text, "top/sub/link link 2 l;top/sub sub 1 dp;top top 0 dp;");
	CHECK(nftw("top", is_here, 4, FTW_CHDIR) == 0 && access("top", F_OK) == 0);
	CHECK(ftw("top", stop_at_file, 1) == 7);
	FAILS(ftw("nothing", stop_at_file, 1) == -1, ENOENT);
	unlink("top/sub/link");
	symlink("..", "top/sub/link");
	*text = 0;
	CHECK(nftw("top", note, 1, 0) == 0);
	SAME(text, "top top 0 d;top/sub sub 1 d;");
}

static const char *shown(const struct tm *t) { return t && strftime(text, sizeof text, "%a %F %T", t) ? text : NULL; }

static void dates(void)
{
	struct tm t = {0};
	time_t now = time(NULL);
	struct tm today = *localtime(&now), *next;

	SAME(strptime("3 feb 91, 12:05:06 am rest", "%d %b %y, %r", &t), " rest");
	CHECK(t.tm_mday == 3 && t.tm_mon == 1 && t.tm_year == 91 && t.tm_hour == 0 && t.tm_min == 5 && t.tm_sec == 6);
	CHECK(strptime("PM 4", "%p %I", &t) && t.tm_hour == 16);
	CHECK(!strptime("13", "%m", &t) && !strptime("a", "b", &t));

	CHECK(!getdate("Friday") && getdate_err == 1);
	put_file("templates", "%A\n%B %d, %Y %H:%M\n");
	setenv("DATEMSK", "templates", 1);
	SAME(shown(getdate("September 18, 1987 10:30")), "Fri 1987-09-18 10:30:00");
	CHECK((next = getdate("Friday")) && next->tm_wday == 5 && mktime(next) >= now - 1 && mktime(next) - now < 7 * 86400 && next->tm_hour == today.tm_hour);
	CHECK(!getdate("February 30, 1987 10:30") && getdate_err == 8);
	CHECK(!getdate("soon") && getdate_err == 7);
}

static void messages(void)
{
	FILE *f = freopen("errors", "w+", stderr);

	CHECK(addseverity(7, "ALERT") == MM_OK && addseverity(MM_ERROR, "x") == MM_NOTOK);
	CHECK(fmtmsg(MM_PRINT, "UX:cat", MM_ERROR, "bad option", "read the manual", "UX:cat:001") == MM_OK);
	CHECK(fmtmsg(MM_PRINT, "UX:cat", 7, "fire", NULL, NULL) == MM_OK);
	rewind(f);
	text[fread(text, 1, sizeof text - 1, f)] = 0;
	SAME(text, "UX:cat: ERROR: bad option\nTO FIX: read the manual  UX:cat:001\nUX:cat: ALERT: fire\n");
	SAME(catgets(catopen("none", 0), 1, 1, "own"), "own");
	SAME(nl_langinfo(DAY_7), "Saturday");
	SAME(nl_langinfo(ABDAY_1), "Sun");
	SAME(nl_langinfo(MON_1), "January");
	SAME(nl_langinfo(ABMON_12), "Dec");
	SAME(nl_langinfo(D_FMT), "%m/%d/%y");
}

static void small_things(void)
{
	char list[] = "ro,size=10,other=1", *rest = list, *value, *const names[] = {"size", "ro", NULL};

	CHECK(getsubopt(&rest, names, &value) == 1 && !value);
	CHECK(getsubopt(&rest, names, &value) == 0 && strcmp(value, "10") == 0);
	CHECK(getsubopt(&rest, names, &value) == -1 && strcmp(value, "other=1") == 0 && !*rest);
	CHECK(scalb(3, 4) == 48 && gamma(1) == 0);
	CHECK(ntohs(getservbyname("telnet", "tcp")->s_port) == 23 && getprotobyname("udp")->p_proto == 17 && !getservbyname("none", NULL));
	SAME(getservbyport(htons(25), NULL)->s_name, "smtp");
}

#ifdef __m88k__
#include <grp.h>
#include <mon.h>
#include <pty.h>
#include <stropts.h>
#include <sys/mount.h>
#include <sys/procset.h>

static volatile int caught;
static void catch(int number) { caught = number; }

static void password(void)
{
	int master, status, length = 0;

	if (forkpty(&master, NULL, NULL, NULL) == 0)
		_exit(tcgetsid(0) != getpid() || strcmp(getpass("Word:"), "12345678") != 0);
	CHECK(read(master, text, sizeof text) == 5 && write(master, "1234567890\n", 11) == 11);
	for (int n; (n = read(master, text + length, sizeof text - 1 - length)) > 0;)
		length += n;
	text[length] = 0;
	SAME(text, "\r\n");
	CHECK(wait(&status) > 0 && status == 0);
}

static void only_system_v(void)
{
	static WORD samples[64];
	int fd = open("templates", O_RDONLY), flags = 0, total = 0;
	gid_t groups[4];

	CHECK(read(fd, text, 3) == 3 && tell(fd) == 3 && isastream(fd) == 0);
	FAILS(isastream(99) == -1, EBADF);
	FAILS(getmsg(fd, NULL, NULL, &flags) == -1, ENOSTR);
	FAILS(fattach(fd, "file") == -1, EINVAL);
	FAILS(mount("file", "top", 0) == -1, ENOTBLK);
	SAME(gettxt("UX:1", "own"), "own");
	signal(SIGUSR1, catch);
	CHECK(sigsend(P_PID, getpid(), SIGUSR1) == 0 && caught == SIGUSR1);

	mkdir("/etc", 0777);
	put_file("/etc/group", "staff::10:ann,bob\nother::11:bob\nwheel::12:ann\n");
	CHECK(initgroups("ann", 12) == 0 && getgroups(4, groups) == 2 && groups[0] == 12 && groups[1] == 10);

	monitor((int (*)())only_system_v, (int (*)())((char *)only_system_v + 4096), samples, COUNT(samples), 0);
	for (volatile int i = 0; i < 300000; i++)
		;
	monitor(NULL, NULL, NULL, 0, 0);
	CHECK(read(open(MON_OUT, O_RDONLY), text, sizeof text) == sizeof samples && memcmp(text, samples, sizeof samples) == 0);
	for (size_t i = sizeof(struct hdr) / sizeof(WORD); i < COUNT(samples); i++)
		total += samples[i];
	CHECK(total > 0);
}
#endif

int main(void)
{
	numbered_arguments();
	contexts();
	trees();
	dates();
	messages();
	small_things();
#ifdef __m88k__
	password();
	only_system_v();
#endif
	return report();
}
