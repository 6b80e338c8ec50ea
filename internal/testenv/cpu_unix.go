//go:build unix

package testenv

import (
	"syscall"
	"time"
)

// CPUTime returns how much of the host's processors some work takes, which a busy
// host changes less than it does the time on the wall.
func CPUTime(work func()) time.Duration {
	now := func() time.Duration {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := now()
	work()
	return now() - before
}
