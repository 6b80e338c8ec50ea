/* The commonest protocols and services, as IANA has numbered them. No file is read. */
#include <netdb.h>
#include <stddef.h>
#include <string.h>
#include "../internal.h"

static char *no_aliases[1];

static struct protoent protocols[] = {{"ip", no_aliases, 0}, {"icmp", no_aliases, 1}, {"tcp", no_aliases, 6}, {"udp", no_aliases, 17}};

static const struct {
	char *name;
	int port;
} services[] = {
	{"echo", 7}, {"discard", 9}, {"daytime", 13}, {"chargen", 19}, {"ftp-data", 20}, {"ftp", 21}, {"ssh", 22}, {"telnet", 23},
	{"smtp", 25}, {"time", 37}, {"domain", 53}, {"tftp", 69}, {"gopher", 70}, {"finger", 79}, {"http", 80}, {"www", 80},
	{"pop3", 110}, {"sunrpc", 111}, {"nntp", 119}, {"ntp", 123},
};

static struct protoent *find_protocol(const char *name, int number)
{
	for (struct protoent *p = protocols; p < protocols + COUNT(protocols); p++)
		if (name ? strcmp(p->p_name, name) == 0 : p->p_proto == number)
			return p;
	return NULL;
}

struct protoent *getprotobyname(const char *name) { return find_protocol(name, 0); }
struct protoent *getprotobynumber(int number) { return find_protocol(NULL, number); }

static struct servent *find_service(const char *name, int port, const char *protocol)
{
	static struct servent entry;
	struct protoent *p = find_protocol(protocol ? protocol : "tcp", 0);

	for (size_t i = 0; p && p->p_proto >= IPPROTO_TCP && i < COUNT(services); i++)
		if (name ? strcmp(services[i].name, name) == 0 : services[i].port == port) {
			entry = (struct servent){services[i].name, no_aliases, services[i].port, p->p_name};
			return &entry;
		}
	return NULL;
}

struct servent *getservbyname(const char *name, const char *protocol) { return find_service(name, 0, protocol); }
struct servent *getservbyport(int port, const char *protocol) { return find_service(NULL, port, protocol); }
