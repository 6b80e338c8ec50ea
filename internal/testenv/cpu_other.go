//go:build !unix

package testenv

import "time"

// CPUTime has to make do with the time on the wall here.
func CPUTime(work func()) time.Duration {
	before := time.Now()
	work()
	return time.Since(before)
}
