package session

import (
	"context"
	"fmt"
	"io"
	"os"
	"syscall"

	"golang.org/x/term"

	"aviion/debug/prompt"
	"aviion/debug/view"
	"aviion/internal/signals"
	"aviion/machine"
)

// openWindow makes the window, if one is wanted, the guest's terminal, unless its input
// is elsewhere.
func (d *Debugger) openWindow(config *machine.Config) (err error) {
	if !d.Window {
		return nil
	}
	d.window, err = view.Open()
	if err != nil {
		return fmt.Errorf("--window: %w", err)
	}
	d.running, d.On = !d.On, true
	if config.Host.Stdin == os.Stdin {
		var script io.Reader
		if !term.IsTerminal(int(os.Stdin.Fd())) {
			script = os.Stdin
		}
		d.window.Connect(config, script)
	}
	return nil
}

// showWindow gives the machine to any window until that is closed, or until an interrupt from
// the terminal.
func (d *Debugger) showWindow(ctx context.Context, s *prompt.Session) (interrupted bool, err error) {
	if d.window == nil {
		return false, nil
	}
	ctx, release := signals.NotifyContext(ctx, syscall.SIGINT)
	defer release()
	if !s.Quit() {
		d.window.UseCommands(s.WindowCommands(openHistory()))
		d.window.Show(ctx, s.Debugger, d.running)
	}
	if end, _ := s.Debugger.Outcome(); end.Reason == machine.Halted {
		fmt.Fprintln(os.Stderr, "aviion: system halt:", end.Message)
	}
	err = d.window.Close()
	return ctx.Err() != nil, err
}
