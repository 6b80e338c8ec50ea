/* Takes one client on port 7. Passes what it sends to port 9 in upper case, and then passes back the answer. */
#include <ctype.h>
#include <netinet/in.h>
#include <unistd.h>

static int copy(int from, int to)
{
	char text[5000];
	int i, n;

	while ((n = read(from, text, sizeof text)) > 0) {
		for (i = 0; i < n; i++)
			text[i] = toupper(text[i]);
		write(to, text, n);
	}
	return n;
}

int main(void)
{
	struct sockaddr_in a = {AF_INET, 7};
	int listener = socket(AF_INET, SOCK_STREAM, 0), server = socket(AF_INET, SOCK_STREAM, 0), client;

	bind(listener, (struct sockaddr *)&a, sizeof a);
	listen(listener, 1);
	write(1, "ready\n", 6);
	client = accept(listener, 0, 0);
	a.sin_port = 9;
	if (connect(server, (struct sockaddr *)&a, sizeof a) < 0)
		return 3;
	return copy(client, server) || shutdown(server, SHUT_WR) || copy(server, client);
}
