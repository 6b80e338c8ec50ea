/* The "C" locale has no catalogues of messages. */
#include <nl_types.h>
#include "../internal.h"

nl_catd catopen(const char *name, int flags) { return (nl_catd)__fail(ENOENT); }
char *catgets(nl_catd catalog, int set, int number, const char *text) { return (char *)text; }
int catclose(nl_catd catalog) { return __fail(EBADF); }

char *gettxt(const char *id, const char *text) { return text && *text ? (char *)text : "Message not found!!\n"; }
