/* Files, processes and signals. It runs on each system, in an empty root that holds only itself. */
#include <dirent.h>
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <poll.h>
#include <pwd.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/timeb.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utime.h>
#include "check.h"

/* Gives the status of a child that evaluates an expression. */
#define IN_CHILD(expression) (fflush(NULL), fork() == 0 ? (expression), _exit(99), 0 : child_status())

static int child_status(void)
{
	int status;

	return wait(&status) > 0 ? status : -1;
}

static void write_file(const char *path, const char *text)
{
	int fd = creat(path, 0755);

	CHECK(write(fd, text, strlen(text)) == strlen(text) && close(fd) == 0);
}

static void files(void)
{
	char path[PATH_MAX];
	struct stat status;

	CHECK(mkdir("/a", 0777) == 0 && mkdir("/a/b", 0777) == 0 && symlink("a/b", "/link") == 0 && chdir("/link") == 0);
	SAME(getcwd(path, sizeof path), "/a/b");
	FAILS(!getcwd(path, 4), ERANGE);
	write_file("f", "12345");
	SAME(realpath("../../link/.//f", path), "/a/b/f");
	FAILS(!realpath("missing", path), ENOENT);
	CHECK(truncate("f", 3) == 0 && utime("f", &(struct utimbuf){.actime = 100, .modtime = 200}) == 0 && stat("f", &status) == 0);
	CHECK(S_ISREG(status.st_mode) && status.st_size == 3 && status.st_atime == 100 && status.st_mtime == 200);
	CHECK(lstat("/link", &status) == 0 && S_ISLNK(status.st_mode) && mkfifo("p", 0600) == 0);

	int fd = open("f", O_RDWR);
	CHECK(dup2(fd, 9) == 9 && ftruncate(9, 8) == 0 && fsync(9) == 0 && lseek(fd, 0, SEEK_END) == 8 && !isatty(fd));
	CHECK(lockf(fd, F_LOCK, 0) == 0 && IN_CHILD(_exit(lockf(fd, F_TEST, 1) == -1)) == 1 << 8);
	FAILS(dup2(40, fd) == -1, EBADF);

	DIR *dir = opendir(".");
	int count = 1;
	CHECK(readdir(dir));
	long second = telldir(dir);
	for (struct dirent *entry; (entry = readdir(dir)); count++)
		if (count == 1)
			strcpy(path, entry->d_name);
	seekdir(dir, second);
	CHECK(count == 4 && strcmp(readdir(dir)->d_name, path) == 0 && closedir(dir) == 0);
	FAILS(!opendir("f"), ENOTDIR);
	CHECK(chdir("/") == 0);
	SAME(getcwd(NULL, 0), "/");
}

static void accounts(void)
{
	CHECK(getpwnam("guest")->pw_uid == 100 && !getpwuid(7) && mkdir("/etc", 0777) == 0);
	write_file("/etc/passwd", "root:x:0:1:Root:/:/bin/sh\nbroken\nann::7:8::/home/ann:\n");
	write_file("/etc/group", "other::1:\nstaff::8:ann,bob\n");
	SAME(getpwuid(7)->pw_dir, "/home/ann");
	SAME(getlogin(), "root");
	SAME(getgrnam("staff")->gr_mem[1], "bob");
	CHECK(getpwnam("root")->pw_gid == 1 && !getgrgid(1)->gr_mem[0] && !getgrgid(2));
}

/* This program is also the /bin/sh that system and popen run. */
static int shell(const char *command)
{
	if (strcmp(command, "env") == 0)
		return atoi(getenv("N"));
	if (strcmp(command, "read") == 0)
		return getchar();
	return strncmp(command, "echo ", 5) == 0 ? puts(command + 5) < 0 : atoi(command);
}

static void first_handler(void) { printf("first"); }
static void second_handler(void) { printf("second "); }

static void processes(const char *self)
{
	char line[20];
	pid_t parent = getpid();

	CHECK(!system(NULL) && system("1") == 127 << 8 && mkdir("/bin", 0777) == 0 && link(self, "/bin/sh") == 0);
	CHECK(system("3") == 3 << 8 && IN_CHILD(_exit(getppid() == parent)) == 1 << 8);
	CHECK(IN_CHILD(execlp("sh", "sh", "-c", "4", NULL)) == 4 << 8);
	CHECK(IN_CHILD(execle("/bin/sh", "sh", "-c", "env", NULL, (char *[]){"N=5", NULL})) == 5 << 8);
	FAILS(execlp("missing", "missing", NULL) == -1, ENOENT);

	FILE *from = popen("echo hello", "r"), *to = popen("read", "w");
	SAME(fgets(line, sizeof line, from), "hello\n");
	CHECK(fputc(6, to) == 6 && pclose(to) == 6 << 8 && pclose(from) == 0);

	int status = IN_CHILD((freopen("out", "w", stdout), atexit(first_handler), atexit(second_handler), exit(2)));
	CHECK(WIFEXITED(status) && !WIFSIGNALED(status) && WEXITSTATUS(status) == 2);
	SAME(fgets(line, sizeof line, fopen("out", "r")), "second first");
	status = IN_CHILD((signal(SIGABRT, SIG_IGN), abort()));
	CHECK(WIFSIGNALED(status) && !WIFSTOPPED(status) && WTERMSIG(status) == SIGABRT);
}

static volatile sig_atomic_t caught;
static sigjmp_buf back;
static void *fault_address;

static void count_signal(int signal) { caught += snprintf(NULL, 0, "%.0f", 1.0); }

static void leave_fault(int signal, siginfo_t *info, void *context)
{
	fault_address = info->si_addr;
	siglongjmp(back, signal);
}

static unsigned busy_work(void)
{
	unsigned hash = 0;

	for (int i = 0; i < 100000; i++)
		hash = mix(hash, (hash * 12345ULL + i) >> 9);
	return hash;
}

static void signals(void)
{
	struct sigaction action = {.sa_handler = count_signal}, old;
	sigset_t set;

	CHECK(signal(SIGUSR1, count_signal) == SIG_DFL && raise(SIGUSR1) == 0 && caught == 1 && signal(SIGUSR1, SIG_IGN) == SIG_DFL);
	FAILS(signal(SIGKILL, count_signal) == SIG_ERR, EINVAL);
	CHECK(sigaction(SIGALRM, &action, NULL) == 0 && sigaction(SIGALRM, NULL, &old) == 0 && old.sa_handler == count_signal);
	CHECK(sighold(SIGALRM) == 0 && raise(SIGALRM) == 0 && sigpending(&set) == 0 && sigismember(&set, SIGALRM) && caught == 1);
	CHECK(sigsetmask(0) == sigmask(SIGALRM) && caught == 2);
	CHECK(alarm(9) == 0 && alarm(2) == 9 && sleep(5) == 3 && caught == 3);
	FAILS(alarm(1) == 0 && pause() == -1, EINTR);

	/* A handler must leave every register as it was. */
	unsigned undisturbed = busy_work();
	setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
	CHECK(busy_work() == undisturbed && caught > 20);
	alarm(0);

	/* The second fault would kill the process if the first had left the signal blocked. */
	sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = leave_fault, .sa_flags = SA_SIGINFO}, NULL);
	for (volatile int i = 0; i < 2; i++) {
		if (sigsetjmp(back, 1) != SIGSEGV)
			((volatile char *)0x70000000)[i] = 1;
		CHECK(fault_address == (char *)0x70000000 + i);
	}
}

static void clocks(void)
{
	struct timeval before;
	struct timeb after;
	clock_t used = clock();

	CHECK(gettimeofday(&before, NULL) == 0 && usleep(1500000) == 0 && ftime(&after) == 0 && time(NULL) - after.time <= 1);
	long waited = 1000 * (after.time - before.tv_sec) + after.millitm - before.tv_usec / 1000;
	CHECK(waited >= 1500 && waited < 1520 && used > 0 && clock() - used < CLOCKS_PER_SEC / 10);
}

static void communication(void)
{
	struct { long type; char text[4]; } sent = {2, "abc"}, received;
	int ends[2], queue = msgget(IPC_PRIVATE, 0600), set = semget(IPC_PRIVATE, 3, 0600), segment = shmget(IPC_PRIVATE, 4096, 0600);
	struct msqid_ds queue_status;
	struct semid_ds set_status;
	struct shmid_ds segment_status;
	fd_set readable;

	CHECK(pipe(ends) == 0 && write(ends[1], "x", 1) == 1 && poll(&(struct pollfd){ends[0], POLLIN}, 1, 0) == 1);
	FD_ZERO(&readable);
	FD_SET(ends[0], &readable);
	FD_SET(ends[1], &readable);
	CHECK(select(FD_SETSIZE, &readable, NULL, NULL, NULL) == 1 && FD_ISSET(ends[0], &readable) && !FD_ISSET(ends[1], &readable));

	CHECK(msgsnd(queue, &sent, 4, 0) == 0 && msgctl(queue, IPC_STAT, &queue_status) == 0 && queue_status.msg_qnum == 1);
	CHECK(msgrcv(queue, &received, 4, 2, 0) == 4 && strcmp(received.text, "abc") == 0);
	FAILS(msgrcv(queue, &received, 4, 0, IPC_NOWAIT) == -1, ENOMSG);
	CHECK(semop(set, &(struct sembuf){1, 5}, 1) == 0 && semctl(set, 1, GETVAL) == 5);

	/* Programs pass the last argument of semctl in a union. */
	union { int value; struct semid_ds *status; } argument = {.status = &set_status};
	CHECK(semctl(set, 0, IPC_STAT, argument) == 0 && set_status.sem_nsems == 3);

	int *shared = shmat(segment, NULL, 0);
	CHECK(IN_CHILD(*shared = 7) == 99 << 8 && *shared == 7);
	CHECK(shmctl(segment, IPC_STAT, &segment_status) == 0 && segment_status.shm_segsz == 4096 && segment_status.shm_nattch == 1);
}

int main(int argc, char **argv)
{
	if (argc == 3)
		return shell(argv[2]);
	files();
	accounts();
	processes(argv[0]);
	signals();
	clocks();
	communication();
	return report();
}
