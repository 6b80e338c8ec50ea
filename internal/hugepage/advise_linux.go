package hugepage

import "syscall"

// advise ignores failure, because it is only advice.
func advise(start, end uintptr) {
	const collapse = 25 // MADV_COLLAPSE, for a first huge page that is partly in use
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, end-start, syscall.MADV_HUGEPAGE)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, size, collapse)
}
