#include <ctype.h>
#include <wctype.h>
#include "../internal.h"

#define CLASS(name) WEAK int isw##name(wint_t c) { return isascii(c) && is##name(c); }

CLASS(alnum)
CLASS(alpha)
CLASS(blank)
CLASS(cntrl)
CLASS(digit)
CLASS(graph)
CLASS(lower)
CLASS(print)
CLASS(punct)
CLASS(space)
CLASS(upper)
CLASS(xdigit)

WEAK wint_t towlower(wint_t c) { return tolower(c); }
WEAK wint_t towupper(wint_t c) { return toupper(c); }
