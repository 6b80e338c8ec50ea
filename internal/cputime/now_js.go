package cputime

import (
	"syscall/js"
	"time"
)

// Now returns the time since the program started, as a browser does not report CPU time.
func Now() time.Duration {
	return time.Duration(js.Global().Get("performance").Call("now").Float() * float64(time.Millisecond))
}
