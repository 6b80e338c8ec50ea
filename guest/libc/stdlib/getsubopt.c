#include <stdlib.h>
#include <string.h>

int getsubopt(char **list, char *const *names, char **value)
{
	char *option = *list, *end = option + strcspn(option, ",");

	*list = end + (*end != 0);
	*end = 0;
	size_t length = strcspn(option, "=");
	for (int i = 0; names[i]; i++)
		if (strncmp(option, names[i], length) == 0 && !names[i][length]) {
			*value = option[length] ? option + length + 1 : NULL;
			return i;
		}
	*value = option;
	return -1;
}
