/* Stands for a vendor's interpreter. It needs no relocation, and checks the auxiliary vector. */
static unsigned find(const unsigned *auxiliary, unsigned tag)
{
	while (*auxiliary != tag && *auxiliary != 0)
		auxiliary += 2;
	return auxiliary[1];
}

void _start(int argc, char **argv, char **envp, const unsigned *auxiliary)
{
	enum { PHDR = 3, PHENT, PHNUM, PAGE_SIZE, BASE, ENTRY = 9 };
	const unsigned *header = (unsigned *)find(auxiliary, PHDR), *file = header - 13, *own = (unsigned *)find(auxiliary, BASE);
	int right = auxiliary == (unsigned *)envp + 2 && find(auxiliary, PAGE_SIZE) == 4096 && find(auxiliary, PHENT) == 32
		&& file[0] == 0x7f454c46 && file[6] == find(auxiliary, ENTRY) && file[11] >> 16 == find(auxiliary, PHNUM)
		&& own[0] == 0x7f454c46 && own != file;
	register int status asm("r2") = !right, exit asm("r9") = 9;

	asm volatile("tb0 0,r0,450" : : "r"(status), "r"(exit));
}
