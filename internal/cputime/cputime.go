// Package cputime measures CPU time, which varies less on a busy host than
// wall-clock time does.
package cputime

import "time"

// Of returns the CPU time that the whole process uses while work runs.
func Of(work func()) time.Duration {
	before := Now()
	work()
	return Now() - before
}
