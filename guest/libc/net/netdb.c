/* The names of hosts. There is one host, at the loopback address. */
#include <arpa/inet.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

int h_errno = 0;

static int is_own_name(const char *name)
{
	char own[256];

	return strcasecmp(name, "localhost") == 0 || (gethostname(own, sizeof own) == 0 && strcasecmp(name, own) == 0);
}

static struct hostent *host_entry(in_addr_t ip)
{
	static struct in_addr address;
	static char name[INET_ADDRSTRLEN], *aliases[1], *addresses[2] = {(char *)&address};
	static struct hostent entry = {name, aliases, AF_INET, sizeof address, addresses};

	address.s_addr = ip;
	if (ip == INADDR_LOOPBACK)
		strcpy(name, "localhost");
	else
		inet_ntop(AF_INET, &address, name, sizeof name);
	return &entry;
}

struct hostent *gethostbyname(const char *name)
{
	struct in_addr address = {INADDR_LOOPBACK};

	if (is_own_name(name) || inet_aton(name, &address))
		return host_entry(address.s_addr);
	h_errno = HOST_NOT_FOUND;
	return NULL;
}

struct hostent *gethostbyaddr(const void *address, socklen_t length, int family)
{
	static const in_addr_t loopback = INADDR_LOOPBACK;

	if (family == AF_INET && length == sizeof loopback && memcmp(address, &loopback, length) == 0)
		return host_entry(loopback);
	h_errno = HOST_NOT_FOUND;
	return NULL;
}

static int resolve(const char *host, const char *service, int flags, struct sockaddr_in *to)
{
	char *end = "";
	unsigned long port = service ? strtoul(service, &end, 10) : 0;

	if (*end || port > 65535)
		return EAI_SERVICE;
	to->sin_family = AF_INET;
	to->sin_port = port;
	to->sin_addr.s_addr = !host && flags & AI_PASSIVE ? INADDR_ANY : INADDR_LOOPBACK;
	if (!host)
		return service ? 0 : EAI_NONAME;
	return inet_aton(host, &to->sin_addr) || (!(flags & AI_NUMERICHOST) && is_own_name(host)) ? 0 : EAI_NONAME;
}

int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints, struct addrinfo **list)
{
	static const struct addrinfo no_hints;
	struct sockaddr_in address = {0};
	int type, error;

	if (!hints)
		hints = &no_hints;
	if (hints->ai_family != AF_UNSPEC && hints->ai_family != AF_INET)
		return EAI_FAMILY;
	error = resolve(host, service, hints->ai_flags, &address);
	if (error)
		return error;
	*list = NULL;
	for (type = SOCK_DGRAM; type >= SOCK_STREAM; type--) {
		int protocol = type == SOCK_STREAM ? IPPROTO_TCP : IPPROTO_UDP;
		struct addrinfo *entry;

		if ((hints->ai_socktype && hints->ai_socktype != type) || (hints->ai_protocol && hints->ai_protocol != protocol))
			continue;
		/* The address and the name follow the entry, in one block. */
		entry = calloc(1, sizeof *entry + sizeof address + (host ? strlen(host) + 1 : 0));
		if (!entry) {
			freeaddrinfo(*list);
			return EAI_MEMORY;
		}
		entry->ai_family = AF_INET;
		entry->ai_socktype = type;
		entry->ai_protocol = protocol;
		entry->ai_addrlen = sizeof address;
		entry->ai_addr = memcpy(entry + 1, &address, sizeof address);
		if (host && hints->ai_flags & AI_CANONNAME)
			entry->ai_canonname = strcpy((char *)entry->ai_addr + sizeof address, host);
		entry->ai_next = *list;
		*list = entry;
	}
	return *list ? 0 : EAI_SOCKTYPE;
}

void freeaddrinfo(struct addrinfo *list)
{
	while (list) {
		struct addrinfo *next = list->ai_next;

		free(list);
		list = next;
	}
}

const char *gai_strerror(int error)
{
	static const char *const texts[] = {
		"Success", "Address family not supported", "Out of memory", "Unknown host", "Unknown service",
		"Socket type not supported", "Temporary failure", "System error",
	};

	return error >= 0 && error <= EAI_SYSTEM ? texts[error] : "Unknown error";
}
