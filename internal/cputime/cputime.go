// Package cputime measures work by the processor time that it takes, which a busy
// host changes less than it does the time on the wall.
package cputime

import "time"

// Of returns how much the whole process uses during some work.
func Of(work func()) time.Duration {
	before := Now()
	work()
	return Now() - before
}
