/* Built twice, with different values of N, and loaded with dlopen. */
extern int counter;
int from_program(void);

int value = N;
static int started;

static void __attribute__((constructor)) start(void) { started++; }

int answer(void) { return value + counter + from_program() + started; }
