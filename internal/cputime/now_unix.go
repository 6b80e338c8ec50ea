//go:build unix

package cputime

import (
	"syscall"
	"time"
)

// Now returns the CPU time that the process has used so far.
func Now() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
