/* A library that the others need. */
#include <stdio.h>

int counter = 40, preset = 7;
const char *const names[] = { "zero", "one" };

int hook(void) { return 1; }
int call_hook(void) { return hook(); }
int count(void) { return ++counter; }
void *address_of_count(void) { return count; }

static void __attribute__((constructor)) start(void) { puts("base starts"); }
static void __attribute__((destructor)) end(void) { puts("base ends"); }
