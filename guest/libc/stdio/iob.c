#include <stdio.h>

FILE __iob[_NFILE] = {
	{._flag = _IOREAD, ._file = 0},
	{._flag = _IOWRT, ._file = 1},
	{._flag = _IOWRT | _IONBF, ._file = 2},
};
