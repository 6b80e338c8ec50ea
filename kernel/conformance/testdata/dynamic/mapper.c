/* Stands for an interpreter on System V/88 R4. It maps a library's text twice, unmaps the first copy, and spins. */
static long call(int number, long a, long b, long c, long d, long e)
{
	register long r2 asm("r2") = a, r3 asm("r3") = b, r4 asm("r4") = c, r5 asm("r5") = d, r6 asm("r6") = e, r7 asm("r7") = 0, r9 asm("r9") = number;

	asm volatile("tb0 0,r0,451\n\ttb0 0,r0,511" : "+r"(r2) : "r"(r3), "r"(r4), "r"(r5), "r"(r6), "r"(r7), "r"(r9));
	return r2;
}

void _start(int argc, char **argv)
{
	enum { OPEN = 5, MMAP = 115, MUNMAP = 117, READ_EXECUTE = 5, PRIVATE_FIXED = 0x12 };
	long fd = call(OPEN, (long)argv[1], 0, 0, 0, 0);

	call(MMAP, 0x40000000, 4096, READ_EXECUTE, PRIVATE_FIXED, fd);
	call(MMAP, 0x50000000, 4096, READ_EXECUTE, PRIVATE_FIXED, fd);
	call(MUNMAP, 0x40000000, 4096, 0, 0, 0);
	for (;;)
		;
}
