/* Internet addresses as text. */
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* There may be fewer than four numbers, and then the last fills the bytes that are left. */
int inet_aton(const char *text, struct in_addr *address)
{
	in_addr_t high = 0;
	unsigned long long part;
	char *end;
	int shift;

	for (shift = 24;; shift -= 8, text = end + 1) {
		if (!isdigit((unsigned char)*text))
			return 0;
		part = strtoull(text, &end, 0);
		if (*end != '.')
			break;
		if (part > 255 || shift == 0)
			return 0;
		high |= part << shift;
	}
	if ((*end && !isspace((unsigned char)*end)) || part >> (shift + 8))
		return 0;
	if (address)
		address->s_addr = high | part;
	return 1;
}

in_addr_t inet_addr(const char *text)
{
	struct in_addr address;

	return inet_aton(text, &address) ? address.s_addr : INADDR_NONE;
}

const char *inet_ntop(int family, const void *address, char *text, socklen_t size)
{
	const unsigned char *b = address;

	if (family != AF_INET)
		errno = EAFNOSUPPORT;
	else if (size <= 0 || snprintf(text, size, "%d.%d.%d.%d", b[0], b[1], b[2], b[3]) >= size)
		errno = ENOSPC;
	else
		return text;
	return NULL;
}

char *inet_ntoa(struct in_addr address)
{
	static char text[INET_ADDRSTRLEN];

	inet_ntop(AF_INET, &address, text, sizeof text);
	return text;
}

/* It takes only the form that inet_ntop gives. */
int inet_pton(int family, const char *text, void *to)
{
	char canonical[INET_ADDRSTRLEN];
	struct in_addr address;

	if (family != AF_INET) {
		errno = EAFNOSUPPORT;
		return -1;
	}
	if (!inet_aton(text, &address) || strcmp(text, inet_ntop(family, &address, canonical, sizeof canonical)) != 0)
		return 0;
	memcpy(to, &address, sizeof address);
	return 1;
}
