/* The core of printf. It needs no operating system, so drivers share it. */
#include <stdarg.h>
#include <stddef.h>

/* The flags of a conversion, in the order of "-+ #0". */
enum { LEFT = 1, PLUS = 2, SPACE = 4, ALTERNATE = 8, ZERO_PAD = 16 };

struct conversion {
	int flags;
	int width;
	int precision; /* negative if none was given */
	char letter;
};

/* Where the text goes. A caller puts this at the start of a structure that has its own state. */
struct printer {
	void (*write)(struct printer *, const char *bytes, size_t count);
	void (*format_float)(struct printer *, const struct conversion *, double); /* may be null */
	size_t count;
};

/* Returns the length of the text, or -1 if an int cannot hold it. */
int __format(struct printer *, const char *format, va_list);
void __format_float(struct printer *, const struct conversion *, double);

void __print(struct printer *, const char *bytes, size_t count);
void __print_repeated(struct printer *, char, int count);

/*
 * Starts a field whose text is a prefix, such as "-" or "0x", and then length bytes. It prints the prefix and any
 * padding on the left, and returns how many spaces must follow the text.
 */
int __begin_field(struct printer *, const struct conversion *, const char *prefix, size_t length);

/* Returns the prefix of a signed number. */
const char *__sign_prefix(const struct conversion *, int negative);

/* Writes a number's digits so that they end at end, and returns the first. Zero has no digits. */
char *__digits(char *end, unsigned long long value, unsigned base, int upper_case);

/* Reads the number of an argument, as in "%2$d". Returns 0, and reads nothing, if there is none. */
int __position(const char **format);

/* Reads a length modifier, as printf and scanf have them, and returns the size of its integer type. */
size_t __length_modifier(const char **format, int *is_long);

void __store_integer(void *to, size_t size, unsigned long long value);
