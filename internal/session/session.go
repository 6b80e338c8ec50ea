// Package session is the front end for a terminal. It joins a run to the process's
// signals and standard streams, and to the debugger's prompt and window.
package session

import (
	"errors"
	"os"
	"os/signal"
	"syscall"

	"aviion/event"
	"aviion/internal/launch"
	"aviion/internal/signals"
	"aviion/trace"
)

// Run carries out a run, under the debugger if that is asked for or the user escapes to
// it. It closes the run, and returns the exit status as an error.
func Run(r *launch.Run, d Debugger) error {
	defer r.Close()
	if err := d.prepare(r); err != nil {
		return err
	}
	// A board makes the terminal raw as it is assembled.
	ctx, release := CatchSignals(syscall.SIGINT)
	defer release()
	m, err := r.Assemble()
	if err != nil {
		return err
	}
	defer m.Host.ReleaseTerminal() // even in a panic
	// A closed pipe then ends the run in good order, or is the guest's own SIGPIPE.
	signal.Ignore(signals.BrokenPipe)
	var status error
	if !d.On {
		status = r.Execute(ctx, m)
		d.On = errors.Is(status, launch.ErrEscaped)
	}
	if d.On && ctx.Err() != nil {
		status = launch.SignalStatus(ctx)
	} else if d.On {
		m.Host.ReleaseTerminal()
		release() // the debugger has its own use for SIGINT
		return d.debug(r, m, 0)
	}
	if err := errors.Join(r.Finish(m), m.Close()); err != nil {
		return err
	}
	return status
}

// Verified calls report, which prints the result of a replay and returns its exit status.
// Then, if the debugger is asked for, it opens that at the first difference.
func Verified(replay *trace.Replay, result trace.Result, d Debugger, report func() error) error {
	r := &launch.Run{Options: launch.Options{Stderr: os.Stderr}}
	if err := d.prepare(r); err != nil {
		return err
	}
	verdict := report()
	if !d.On || result.Difference == nil {
		return verdict
	}
	m, err := replay.Start()
	if err != nil {
		return err
	}
	r.Inputs = append(replay.Files(), d.Files()...)
	err = d.debug(r, m, result.Difference.Count)
	if status, ok := errors.AsType[launch.Status](err); !ok || status == launch.StatusRefused {
		return err
	}
	return verdict
}

// Replay opens the debugger on a trace's own inputs, at its first warning or else its end.
func Replay(path string, d Debugger) error {
	r := &launch.Run{Options: launch.Options{Stderr: os.Stderr}}
	if err := d.prepare(r); err != nil {
		return err
	}
	replay, err := trace.OpenReplay(path)
	if err != nil {
		return err
	}
	defer replay.Close()
	count, err := firstWarning(path)
	if err != nil {
		return err
	}
	m, err := replay.Start()
	if err != nil {
		return err
	}
	r.Inputs = append(replay.Files(), d.Files()...)
	return d.debug(r, m, count)
}

// firstWarning returns the count of a trace's first warning, or else of its last instruction.
func firstWarning(path string) (count uint64, _ error) {
	reader, err := trace.Open(path)
	if err != nil {
		return 0, err
	}
	defer reader.Close()
	for {
		switch record, err := reader.Next(); {
		case record == nil || err != nil:
			return max(reader.End().Count, 1) - 1, err
		case record.Kind == event.KindWarning:
			return record.Count, nil
		}
	}
}
