/*
 * The driver of dma-driver.c, with the mistake that memory_allocation(3K) warns of:
 * it unwires the buffer without marking it modified. The read seems to work, and the
 * data is gone as soon as memory runs short.
 */
#define FORGET_TO_MARK
#include "dma-driver.c"
