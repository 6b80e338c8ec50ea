package bus

import "golang.org/x/sys/unix"

// newRAM asks for huge pages, which spare the host most of its page faults and TLB
// misses. A short program touches too little to gain, so the start goes without.
func newRAM(size uint32) []byte {
	const start = 1 << 20
	ram := make([]byte, size)
	if size > start {
		_ = unix.Madvise(ram[start:], unix.MADV_HUGEPAGE) // it is only advice
	}
	return ram
}
