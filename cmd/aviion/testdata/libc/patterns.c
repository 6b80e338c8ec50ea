#include <fnmatch.h>
#include <regex.h>
#include "check.h"

static void add_pieces(char *text, const char *const *pieces, size_t choices, int count)
{
	while (count-- > 0)
		strcat(text, pieces[next_random() % choices]);
}

static void file_names(void)
{
	static const char *const parts[] = {"a", "b", ".", "/", "*", "*", "?", "[!a]", "[.-a]", "\\a", "[[:alpha:]]"};
	unsigned hash = 0;

	for (int i = 0; i < 20000; i++) {
		char pattern[80] = "", name[10] = "";

		add_pieces(pattern, parts, COUNT(parts), i % 5);
		add_pieces(name, parts, 4, next_random() % 5);
		hash = mix(hash, fnmatch(pattern, name, next_random() % 8));
	}
	HASH_IS(hash, 0xa843a0f);
	CHECK(fnmatch("[a", "[a", 0) == 0 && fnmatch("[]]", "]", 0) == 0);
}

/* Returns the offsets of the match and its groups. */
static const char *match(const char *pattern, int flags, const char *text)
{
	static char result[100];
	regmatch_t found[5];
	regex_t regex;

	if (regcomp(&regex, pattern, flags) != 0)
		return "error";
	*result = 0;
	if (regexec(&regex, text, COUNT(found), found, 0) == 0)
		for (size_t i = 0; i <= regex.re_nsub; i++)
			sprintf(result + strlen(result), "(%d,%d)", (int)found[i].rm_so, (int)found[i].rm_eo);
	regfree(&regex);
	return result;
}

static void expressions(void)
{
	regex_t regex;
	char many[2001] = "";

	SAME(match("(a|ab)(c|bcd)|(x)", REG_EXTENDED, "-abcd"), "(1,5)(1,2)(2,5)(-1,-1)");
	SAME(match("\\([a-c]*\\)-\\1", 0, "abc-bc"), "(1,6)(1,3)");
	SAME(match("^*a\\{2,3\\}+$b", 0, "*aaa+$b"), "(0,7)");
	SAME(match("^b.*$", REG_NEWLINE | REG_ICASE, "a\nBc\nd"), "(2,4)");
	SAME(match("(a|aa)*(a*)*b", REG_EXTENDED, memset(many, 'a', 2000)), "");
	CHECK(regcomp(&regex, "(a", REG_EXTENDED) == REG_EPAREN && regcomp(&regex, "[ab", 0) == REG_EBRACK);
	CHECK(regcomp(&regex, "a{2,1}", REG_EXTENDED) == REG_BADBR && regcomp(&regex, "[b-a]", 0) == REG_ERANGE);
	CHECK(regcomp(&regex, "\\1", 0) == REG_ESUBREG && regcomp(&regex, "a\\", 0) == REG_EESCAPE);
	CHECK(regerror(REG_NOMATCH, &regex, many, 3) == 9 && strcmp(many, "No") == 0);
}

static void expression_sweep(void)
{
	static const char *const atoms[] = {"a", "b", "c", ".", "[^a]", "(a|bc)", "(ab*|)", "(a?b{2})"};
	static const char *const endings[] = {"", "", "*", "+", "?", "{2}", "{0,2}", "{1,}", "|", "$|^"};
	unsigned hash = 0;

	for (int i = 0; i < 3000; i++) {
		char pattern[80] = "", text[12] = "", whole[20] = "";

		for (int j = 0; j <= i % 4; j++) {
			add_pieces(pattern, atoms, COUNT(atoms), 1);
			add_pieces(pattern, endings, COUNT(endings), 1);
		}
		add_pieces(text, atoms, 3, next_random() % 10);
		sscanf(match(pattern, REG_EXTENDED, text), "%[^)]", whole);
		hash = mix_text(hash, whole);
	}
	HASH_IS(hash, 0x74c623e9);
}

int main(void)
{
	file_names();
	expressions();
	expression_sweep();
	return report();
}
