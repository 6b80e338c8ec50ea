/* A stack machine's interpreter, dispatched by a switch, counting Collatz steps. */
#include "rt.h"

enum { PUSH, LOAD, STORE, ADD, MULTIPLY, HALVE, ODD, LESS, JUMP, JUMP_IF_ZERO, HALT };

/* Variable 0 is the start, 1 the value, 2 the steps and 3 the limit. */
static const u8 program[] = {
	/*  0 */ LOAD, 0, STORE, 1,
	/*  4 */ PUSH, 1, LOAD, 1, LESS, JUMP_IF_ZERO, 42,
	/* 11 */ LOAD, 2, PUSH, 1, ADD, STORE, 2,
	/* 18 */ LOAD, 1, ODD, JUMP_IF_ZERO, 35,
	/* 23 */ LOAD, 1, PUSH, 3, MULTIPLY, PUSH, 1, ADD, STORE, 1, JUMP, 4,
	/* 35 */ LOAD, 1, HALVE, STORE, 1, JUMP, 4,
	/* 42 */ LOAD, 0, PUSH, 1, ADD, STORE, 0, LOAD, 0, LOAD, 3, LESS, JUMP_IF_ZERO, 58, JUMP, 0,
	/* 58 */ HALT,
};

void interpret(const u8 *code, u32 *variables)
{
	u32 stack[16], *top = stack;
	const u8 *pc = code;

	for (;;)
		switch (*pc++) {
		case PUSH: *++top = *pc++; break;
		case LOAD: *++top = variables[*pc++]; break;
		case STORE: variables[*pc++] = *top--; break;
		case ADD: top--; *top += top[1]; break;
		case MULTIPLY: top--; *top *= top[1]; break;
		case HALVE: *top >>= 1; break;
		case ODD: *top &= 1; break;
		case LESS: top--; *top = *top < top[1]; break;
		case JUMP: pc = code + *pc; break;
		case JUMP_IF_ZERO: pc = *top-- ? pc + 1 : code + *pc; break;
		default: return;
		}
}

int main(void)
{
	u32 variables[4] = { 1, 0, 0, 15000 };

	interpret(program, variables);
	say("bytecode %x\n", variables[2]);
	return 0;
}
