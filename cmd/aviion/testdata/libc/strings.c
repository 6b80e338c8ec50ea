#include <ctype.h>
#include <libgen.h>
#include <locale.h>
#include <stdlib.h>
#include <strings.h>
#include <wchar.h>
#include <wctype.h>
#include "check.h"

/* Every overlap and alignment, against a copy that is made a byte at a time. */
static void blocks(void)
{
	char got[64], want[64];

	for (int to = 0; to < 9; to++)
		for (int from = 0; from < 9; from++)
			for (int count = 0; count < 45; count++) {
				for (int i = 0; i < 64; i++) {
					got[i] = i;
					want[i] = i >= to && i < to + count ? i - to + from : i;
				}
				CHECK(memmove(got + to, got + from, count) == got + to && memcmp(got, want, 64) == 0);
				for (int i = 0; i < count; i++)
					want[from + i] = -2;
				CHECK(memset(got + from, 0x1fe, count) == got + from && memcmp(got, want, 64) == 0);
			}
}

static void strings(void)
{
	char text[20] = "xxxxxxxx", *s = "hello", *rest;

	CHECK(strcmp("a\x80", "a\x7f") > 0 && strncmp("abc", "abd", 2) == 0 && memcmp("\xff", "a", 1) > 0 && strcmp("a", "ab") < 0);
	CHECK(strchr(s, 'l') == s + 2 && strrchr(s, 'l') == s + 3 && strchr(s, 0) == s + 5 && !memchr(s, 'o', 4));
	CHECK(strstr(s, "lo") == s + 3 && strstr(s, "") == s && !strstr(s, "lol") && strpbrk(s, "ol") == s + 2);
	CHECK(strspn(s, "leh") == 4 && strcspn(s, "z") == 5 && strnlen(s, 3) == 3 && strcasecmp(s, "HeLLo") == 0 && ffs(24) == 4);
	CHECK(memcmp(strncpy(text, "ab", 4), "ab\0\0x", 5) == 0 && memccpy(text + 8, s, 'l', 5) == text + 11);
	SAME(strncat(strcat(text, ",,c"), " def", 2), "ab,,c d");
	SAME(strtok(text, ","), "ab");
	SAME(strtok(NULL, ", "), "c");
	SAME(strtok(NULL, ","), "d");
	CHECK(!strtok(NULL, ","));
	rest = strndup(":b:c", 2);
	SAME(strsep(&rest, ":"), "");
	SAME(strsep(&rest, ":"), "b");
	CHECK(!rest);
	SAME(basename(strdup("/usr/lib//")), "lib");
	SAME(dirname(strdup("/usr//lib/")), "/usr");
	SAME(dirname(strdup("/usr")), "/");
	SAME(strerror(ENOENT), "No such file or directory");
}

static void classes(void)
{
	unsigned hash = 0;

	for (int c = EOF; c < 256; c++) {
		int facts[] = {
			!isalnum(c), !isalpha(c), !isblank(c), !iscntrl(c), !isdigit(c), !isgraph(c), !islower(c),
			!isprint(c), !ispunct(c), !(isspace)(c), !isupper(c), !isxdigit(c), tolower(c), toupper(c),
		};

		for (size_t i = 0; i < COUNT(facts); i++)
			hash = mix(hash, facts[i]);
	}
	HASH_IS(hash, 0x1760905f);
	CHECK(_toupper('a') == 'A' && _tolower('Z') == 'z');
	SAME(setlocale(LC_ALL, NULL), "C");
	CHECK(!setlocale(LC_ALL, "unknown") && *localeconv()->decimal_point == '.');
}

static void wide(void)
{
	wchar_t w[10];
	char text[10];

	CHECK(mbstowcs(w, "abc", 10) == 3 && wcscmp(wcsncat(w, L"abz", 2), L"abcab") == 0 && wcslen(w) == 5);
	CHECK(wcsrchr(w, 'a') == w + 3 && wcsstr(w, L"ca") == w + 2 && wcsncmp(w, L"abd", 3) < 0 && !wcschr(w, 'z'));
	CHECK(wcstombs(text, w, 10) == 5 && strcmp(text, "abcab") == 0 && mbrtowc(w, "q", 0, NULL) == (size_t)-2);
	FAILS(wctomb(text, 0x20ac) == -1, EILSEQ);
	CHECK(iswalpha('a') && !iswalpha(0x161) && towupper('a') == 'A');
}

int main(void)
{
	blocks();
	strings();
	classes();
	wide();
	return report();
}
