//go:build unix

package signals

import (
	"syscall"

	"golang.org/x/sys/unix"
)

const suspend = syscall.SIGTSTP

// Fatal lists the signals that Go's runtime answers with a stack dump and an exit.
// Catching one affects only what kill sends, and not a real fault.
func Fatal() []syscall.Signal {
	list := []syscall.Signal{
		syscall.SIGQUIT, syscall.SIGABRT, syscall.SIGILL, syscall.SIGTRAP, syscall.SIGBUS, syscall.SIGFPE, syscall.SIGSEGV, syscall.SIGSYS,
	}
	for _, name := range []string{"SIGSTKFLT", "SIGEMT"} { // not every host has these
		if s := unix.SignalNum(name); s != 0 {
			list = append(list, s)
		}
	}
	return list
}
