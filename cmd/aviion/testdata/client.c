/* Sends a line to port 9, and copies the answer to standard output. */
#include <netinet/in.h>
#include <stdio.h>
#include <unistd.h>

int main(void)
{
	struct sockaddr_in a = {AF_INET, 9};
	int server = socket(AF_INET, SOCK_STREAM, 0), n;
	char text[100];

	if (connect(server, (struct sockaddr *)&a, sizeof a) < 0) {
		perror("connect");
		return 1;
	}
	write(server, "question\n", 9);
	while ((n = read(server, text, sizeof text)) > 0)
		write(1, text, n);
	if (n < 0)
		perror("read");
	_exit(n < 0);
}
