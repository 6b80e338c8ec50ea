package session

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"sync"
	"syscall"
	"time"

	"aviion/internal/launch"
	"aviion/internal/signals"
	"aviion/internal/terminal"
)

// duplicateWindow is how soon a repeat of a signal is taken for the same request.
// The timeout command sends one to its child, and then one to the child's group.
const duplicateWindow = 250 * time.Millisecond

// CatchSignals returns a context that SIGTERM, SIGHUP or one of the extra signals
// cancels, so that the command can stop in good order and write its files. A second
// signal, or a fatal one such as SIGQUIT, restores the terminal and exits at once,
// since the command may be blocked by the host.
func CatchSignals(extra ...syscall.Signal) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	orderly := append(extra, syscall.SIGTERM, signals.Hangup)
	received := make(chan os.Signal, 4)
	signals.Notify(received, slices.Concat(orderly, signals.Fatal())...)
	go func() {
		var firstAt time.Time
		for s := range received {
			switch number, first := s.(syscall.Signal), signals.Cause(ctx); {
			case first == 0 && slices.Contains(orderly, number):
				firstAt = time.Now()
				cancel(signals.Caught(number))
			case number != first || time.Since(firstAt) > duplicateWindow:
				terminal.Exit(launch.StatusSignal + int(number))
			}
		}
	}()
	return ctx, sync.OnceFunc(func() {
		signal.Stop(received)
		close(received)
	})
}
