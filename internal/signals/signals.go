// Package signals catches the host's signals as a Unix command should: one that
// the process inherited as ignored, as under nohup, stays ignored.
package signals

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"strconv"
	"strings"
	"syscall"
)

// Hangup and BrokenPipe are SIGHUP and SIGPIPE. They have these numbers on every host,
// but package syscall lacks their names in a browser.
const (
	Hangup     = syscall.Signal(1)
	BrokenPipe = syscall.Signal(13)
)

// Caught is the cause of a context that a signal has cancelled.
type Caught syscall.Signal

func (c Caught) Error() string { return syscall.Signal(c).String() }

// Cause returns the signal that cancelled a context, or 0.
func Cause(ctx context.Context) syscall.Signal {
	caught, _ := errors.AsType[Caught](context.Cause(ctx))
	return syscall.Signal(caught)
}

// Notify is signal.Notify for those of the signals that are not ignored.
func Notify(c chan<- os.Signal, list ...syscall.Signal) {
	if runtime.GOOS == "js" { // a browser has no signals, and signal.Ignored panics there
		return
	}
	for _, s := range list {
		if ignored(s) {
			signal.Ignore(s) // the runtime may have installed its own handler
		} else {
			signal.Notify(c, s)
		}
	}
}

// NotifyContext is signal.NotifyContext for those of the signals that are not
// ignored. Cause reports which one arrived.
func NotifyContext(parent context.Context, list ...syscall.Signal) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	received := make(chan os.Signal, 1)
	Notify(received, list...)
	go func() {
		select {
		case s := <-received:
			cancel(Caught(s.(syscall.Signal)))
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		signal.Stop(received)
		cancel(nil)
	}
}

// ignored does what it can: Go's runtime reports an inherited SIG_IGN for SIGHUP and
// SIGINT only, and replaces most others with its own handler before main starts.
func ignored(s syscall.Signal) bool {
	switch s {
	case syscall.SIGQUIT: // a shell ignores the two together, for a background job
		return signal.Ignored(syscall.SIGINT)
	case suspend: // the runtime leaves this one alone, but does not report it
		return ignoredInProcfs(s)
	default:
		return signal.Ignored(s)
	}
}

// ignoredInProcfs asks Linux. On any other host it returns false.
func ignoredInProcfs(s syscall.Signal) bool {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "\nSigIgn:\t")
	digits, _, _ := strings.Cut(rest, "\n")
	mask, _ := strconv.ParseUint(digits, 16, 64)
	return mask>>(s-1)&1 != 0
}
