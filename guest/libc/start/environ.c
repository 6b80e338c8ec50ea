#include "../internal.h"

char **_environ = NULL;
EXPORT(environ);
