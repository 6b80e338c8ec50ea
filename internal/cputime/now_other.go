//go:build !unix

package cputime

import "time"

// Now has to make do with the time on the wall here.
func Now() time.Duration { return time.Duration(time.Now().UnixNano()) }
