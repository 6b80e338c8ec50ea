/* The tests refer to these lines by number. See README.md before a change. */
typedef unsigned short port_t;
enum state { IDLE, BUSY = 5, DONE };

struct request {
	int id;
	struct request *next;
	char name[8];
	unsigned urgent : 1;
	int delta : 5;
	union { port_t port; unsigned char bytes[2]; } u;
	double weight;
	enum state state;
};

struct request second = { 2, 0, "two", 0, 7, { 0x1234 }, 0.5, DONE };
struct request first = { 1, &second, "one", 1, -3, { 80 }, 2.25, BUSY };
int grid[2][3] = { { 1, 2, 3 }, { 4, 5, 6 } };
static long long total = 5000000000LL;

int factorial(int n)
{
	int below;

	if (n <= 1)
		return 1;
	below = factorial(n - 1);
	return n * below;
}

int weigh(struct request *r, short count, double scale)
{
	static int calls;
	int sum = 0;

	calls++;
	while (r) {
		int part = r->id * count;

		sum += part;
		r = r->next;
	}
	return sum + (scale > 1.0);
}

int (*hook)(int) = factorial;

int main(void)
{
	int count = 0, i;

	for (i = 0; i < 3; i++)
		count += weigh(&first, i, 1.5);
	count += hook(3) + factorial(2);
	first.next->id = count;
	total += count;
	return count;
}
