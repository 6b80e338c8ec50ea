package bus

import "golang.org/x/sys/unix"

// newRAM asks for huge pages, which save the host most of its page faults and
// TLB misses. The start of RAM is left out, because a short program touches too
// little memory to benefit.
func newRAM(size uint32) []byte {
	const start = 1 << 20
	ram := make([]byte, size)
	if size > start {
		_ = unix.Madvise(ram[start:], unix.MADV_HUGEPAGE) // it is only advice
	}
	return ram
}
