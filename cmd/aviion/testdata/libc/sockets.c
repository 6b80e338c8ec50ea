/* Sockets. Linux passes this test too. */
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#define MUST(x) ((x) ? (void)0 : (printf("line %d: errno %d\n", __LINE__, errno), exit(1)))
#define FAILS(x, error) MUST((x) == -1 && errno == (error))
#define ADDRESS(a) (struct sockaddr *)&(a), sizeof(a)

static char buffer[300000];

static int bound(int type, struct sockaddr_in *a)
{
	int s = socket(AF_INET, type, 0);
	socklen_t length = sizeof *a;

	memset(a, 0, sizeof *a);
	a->sin_family = AF_INET;
	a->sin_addr.s_addr = htonl(INADDR_LOOPBACK);
	MUST(bind(s, ADDRESS(*a)) == 0 && getsockname(s, (struct sockaddr *)a, &length) == 0 && a->sin_port != 0);
	return s;
}

static void tcp(void)
{
	struct sockaddr_in a, from;
	socklen_t length = sizeof from;
	int server = bound(SOCK_STREAM, &a), client = socket(AF_INET, SOCK_STREAM, 0), s, i, on = 1;

	FAILS(bind(client, ADDRESS(a)), EADDRINUSE);
	FAILS(connect(client, ADDRESS(a)), ECONNREFUSED);
	FAILS(recv(client, buffer, 1, 0), ENOTCONN);
	FAILS(accept(server, NULL, NULL), EINVAL);
	MUST(listen(server, 1) == 0 && connect(client, ADDRESS(a)) == 0);
	FAILS(connect(client, ADDRESS(a)), EISCONN);
	s = accept(server, (struct sockaddr *)&from, &length);
	MUST(length == sizeof from && strcmp(inet_ntoa(from.sin_addr), "127.0.0.1") == 0);
	if (fork() == 0) {
		for (i = 0; i < sizeof buffer; i++)
			buffer[i] = i % 101;
		_exit(write(client, buffer, sizeof buffer) != sizeof buffer || shutdown(client, SHUT_WR));
	}
	MUST(recv(s, buffer, sizeof buffer, MSG_WAITALL) == sizeof buffer && read(s, &i, 1) == 0 && wait(&i) > 0 && i == 0);
	for (i = 0; i < sizeof buffer; i++)
		MUST(buffer[i] == i % 101);
	MUST(write(s, "back", 4) == 4 && recv(client, buffer, 9, MSG_PEEK) == 4 && read(client, buffer, 9) == 4);
	FAILS(send(client, "x", 1, MSG_NOSIGNAL), EPIPE);

	client = socket(AF_INET, SOCK_STREAM, 0);
	MUST(connect(client, ADDRESS(a)) == 0 && write(client, "unread", 6) == 6 && close(accept(server, NULL, NULL)) == 0);
	FAILS(read(client, buffer, 1), ECONNRESET);
	MUST(ioctl(server, FIONBIO, &on) == 0);
	FAILS(accept(server, NULL, NULL), EAGAIN);
}

static void udp(void)
{
	struct sockaddr_in a, b, from;
	struct timeval soon = {0, 1000};
	socklen_t length = sizeof from;
	int x = bound(SOCK_DGRAM, &a), y = bound(SOCK_DGRAM, &b);

	FAILS(send(x, "x", 1, 0), EDESTADDRREQ);
	FAILS(sendto(x, buffer, 65508, 0, ADDRESS(b)), EMSGSIZE);
	MUST(sendto(x, "first", 5, 0, ADDRESS(b)) == 5 && sendto(x, "", 0, 0, ADDRESS(b)) == 0);
	MUST(recvfrom(y, buffer, 2, 0, (struct sockaddr *)&from, &length) == 2 && from.sin_port == a.sin_port && recv(y, buffer, 9, 0) == 0);
	MUST(setsockopt(y, SOL_SOCKET, SO_RCVTIMEO, &soon, sizeof soon) == 0);
	FAILS(recv(y, buffer, 9, 0), EAGAIN);
	MUST(connect(x, ADDRESS(b)) == 0 && close(y) == 0 && write(x, "x", 1) == 1);
	FAILS(read(x, buffer, 1), ECONNREFUSED);
}

static void local(void)
{
	struct sockaddr_un a = {AF_UNIX, "socket"};
	struct iovec parts[2] = {{"ab", 2}, {"cde", 3}};
	struct msghdr message = {NULL, 0, parts, 2};
	struct pollfd p = {0, POLLIN};
	struct stat status;
	int server = socket(AF_UNIX, SOCK_STREAM, 0), client = socket(AF_UNIX, SOCK_STREAM, 0), pair[2];

	FAILS(connect(client, ADDRESS(a)), ENOENT);
	MUST(bind(server, ADDRESS(a)) == 0 && stat("socket", &status) == 0 && S_ISSOCK(status.st_mode));
	FAILS(bind(client, ADDRESS(a)), EADDRINUSE);
	FAILS(connect(client, ADDRESS(a)), ECONNREFUSED);
	FAILS(connect(socket(AF_UNIX, SOCK_DGRAM, 0), ADDRESS(a)), EPROTOTYPE);
	MUST(listen(server, 1) == 0 && connect(client, ADDRESS(a)) == 0 && unlink("socket") == 0);
	p.fd = accept(server, NULL, NULL);
	MUST(poll(&p, 1, 0) == 0 && close(client) == 0 && poll(&p, 1, 0) == 1 && p.revents == (POLLIN | POLLHUP));
	FAILS(write(p.fd, "x", 1), EPIPE);

	MUST(socketpair(AF_UNIX, SOCK_DGRAM, 0, pair) == 0 && sendmsg(pair[0], &message, 0) == 5);
	parts[0].iov_base = buffer + 3;
	parts[1].iov_base = buffer;
	MUST(recvmsg(pair[1], &message, 0) == 5 && memcmp(buffer, "cdeab", 5) == 0);
	FAILS(listen(open(".", O_RDONLY), 1), ENOTSOCK);
}

static void names(void)
{
	struct addrinfo hints = {AI_NUMERICHOST, AF_INET, SOCK_STREAM}, *list;
	struct in_addr a;

	MUST(inet_addr("127.1") == htonl(INADDR_LOOPBACK) && inet_addr("1.2.3.256") == INADDR_NONE);
	MUST(inet_pton(AF_INET, "127.1", &a) == 0 && inet_pton(AF_INET, "127.0.0.1", &a) == 1);
	MUST(memcmp(gethostbyname("localhost")->h_addr, &a, 4) == 0);
	MUST(getaddrinfo("localhost", "80", &hints, &list) == EAI_NONAME && getaddrinfo("127.0.0.1", "80", &hints, &list) == 0);
	MUST(!list->ai_next && ((struct sockaddr_in *)list->ai_addr)->sin_port == htons(80));
	freeaddrinfo(list);
}

int main(void)
{
	signal(SIGPIPE, SIG_IGN);
	tcp();
	udp();
	local();
	names();
	puts("ok");
	return 0;
}
