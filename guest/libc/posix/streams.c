/* No file is a stream. */
#include <stropts.h>
#include "../internal.h"

int isastream(int fd) { return _fcntl(fd, F_GETFD) < 0 ? -1 : 0; }
int fattach(int fd, const char *path) { return isastream(fd) < 0 ? -1 : __fail(EINVAL); }
int fdetach(const char *path) { return _access(path, F_OK) < 0 ? -1 : __fail(EINVAL); }
