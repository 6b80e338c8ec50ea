package launch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"syscall"

	"aviion/internal/signals"
	"aviion/machine"
)

// Status is an exit status. As an error it has been reported already, or needs no report.
type Status int

// The exit statuses that are the emulator's own.
const (
	StatusDifferent = 1 // a comparison or a test has failed
	StatusHalted    = 123
	StatusLimit     = 124
	StatusRefused   = 125
	StatusSignal    = 128 // plus the signal
)

func (s Status) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// StatusOf returns the Status of a run that has stopped, or an error if it has none.
func StatusOf(stop machine.Stop) error {
	switch stop.Reason {
	case machine.Exited:
		return Status(stop.Code)
	case machine.Killed:
		return Status(StatusSignal + stop.Code)
	case machine.Halted:
		return Status(StatusHalted)
	case machine.BudgetSpent:
		return Status(StatusLimit)
	default:
		return errors.New("the machine stopped for a debugger, and there is none")
	}
}

// SignalStatus is the status of a command that was interrupted: by the signal that
// cancelled a context, or else by a key that stands for SIGINT.
func SignalStatus(ctx context.Context) Status {
	return Status(StatusSignal + int(cmp.Or(signals.Cause(ctx), syscall.SIGINT)))
}
