/* The functions behind the macros of <ctype.h>. */
#include <ctype.h>
#include "../internal.h"

WEAK int (isalnum)(int c) { return isalnum(c); }
WEAK int (isalpha)(int c) { return isalpha(c); }
WEAK int (isascii)(int c) { return isascii(c); }
WEAK int (iscntrl)(int c) { return iscntrl(c); }
WEAK int (isdigit)(int c) { return isdigit(c); }
WEAK int (isgraph)(int c) { return isgraph(c); }
WEAK int (islower)(int c) { return islower(c); }
WEAK int (isprint)(int c) { return isprint(c); }
WEAK int (ispunct)(int c) { return ispunct(c); }
WEAK int (isspace)(int c) { return isspace(c); }
WEAK int (isupper)(int c) { return isupper(c); }
WEAK int (isxdigit)(int c) { return isxdigit(c); }
WEAK int (toascii)(int c) { return toascii(c); }
WEAK int isblank(int c) { return c == ' ' || c == '\t'; }
WEAK int tolower(int c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }
WEAK int toupper(int c) { return c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c; }
