/* What fnmatch, regcomp and regexec share. */
#include <regex.h>

typedef struct {
	unsigned char bits[32];
} char_set;

#define HAS(set, c) ((set).bits[(unsigned char)(c) >> 3] >> ((c) & 7) & 1)
#define ADD(set, c) ((set).bits[(unsigned char)(c) >> 3] |= 1 << ((c) & 7))

/* Adds the members of a bracket expression, from after its [ and any ^, and moves past its ]. Returns 0 or a REG_ error. */
int __parse_bracket(const char **pattern, char_set *, int has_escapes);

/* A regular expression is compiled to a program of steps. A target is relative, so that steps can be copied. */
enum operation {
	ONE_OF,        /* consumes a member of the set */
	LINE_START,
	LINE_END,
	BACKREFERENCE, /* consumes what a group matched */
	SAVE,          /* stores the position in a slot: group n has slots 2n and 2n + 1 */
	BRANCH,        /* tries the next step, and then the target */
	JUMP,
	REPEAT,        /* goes to the target if the position has moved since the slot was saved */
	ACCEPT,
};

typedef struct __regex_step {
	enum operation operation;
	int target, slot;
	char_set set;
} step;
