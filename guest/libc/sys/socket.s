; Sockets.

	.include "../syscall.inc"

	extension socket, 1, 1
	extension bind, 1, 2
	extension connect, 1, 3
	extension listen, 1, 4
	extension accept, 1, 5
	extension getsockname, 1, 6
	extension getpeername, 1, 7
	extension send, 1, 8
	extension sendto, 1, 9
	extension sendmsg, 1, 10
	extension recv, 1, 11
	extension recvfrom, 1, 12
	extension recvmsg, 1, 13
	extension shutdown, 1, 14
	extension setsockopt, 1, 15
	extension getsockopt, 1, 16
	extension socketpair, 1, 99
