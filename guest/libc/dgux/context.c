#include <stdarg.h>
#include <ucontext.h>

enum { ARGUMENT_REGISTERS = 8, FIRST_ARGUMENT = 2, LINK = 14, SP = 31, VALID = 2 };

void __end_context(void); /* goes on in the context that is in r14 */

void makecontext(ucontext_t *context, void (*function)(), int count, ...)
{
	greg_t *r = context->uc_mcontext.gregs;
	/* The stack has a word for every argument, also for those in registers. */
	int words = count > ARGUMENT_REGISTERS ? count : ARGUMENT_REGISTERS;
	int *stack = (int *)(((size_t)context->uc_stack.ss_sp + context->uc_stack.ss_size - words * sizeof(int)) & ~15);
	va_list args;

	va_start(args, count);
	for (int i = 0; i < count; i++) {
		stack[i] = va_arg(args, int);
		if (i < ARGUMENT_REGISTERS)
			r[FIRST_ARGUMENT + i] = stack[i];
	}
	va_end(args);
	r[1] = (greg_t)__end_context;
	r[LINK] = (greg_t)context->uc_link;
	r[SP] = (greg_t)stack;
	r[R_NIP] = (greg_t)function | VALID;
	r[R_FIP] = r[R_NIP] + 4;
}
