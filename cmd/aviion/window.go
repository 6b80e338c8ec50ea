package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"syscall"

	"github.com/spf13/pflag"
	"golang.org/x/term"

	"aviion/debug/prompt"
	"aviion/debug/view"
	"aviion/internal/signals"
	"aviion/machine"
)

// windowFlags put the window in the place of the debugger's prompt.
type windowFlags struct {
	wanted, running bool
	open            *view.Window
}

func (w *windowFlags) addFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&w.wanted, "window", false, "show the console, the frame buffer and the MMU in a window")
}

// openWindow makes the window, if one is wanted, the guest's terminal, unless its input
// is elsewhere.
func (d *debugFlags) openWindow(config *machine.Config) (err error) {
	w := &d.window
	if !w.wanted {
		return nil
	} else if w.open, err = view.Open(); err != nil {
		return fmt.Errorf("--window: %w", err)
	}
	if w.running, d.on = !d.on, true; config.Host.Stdin == os.Stdin {
		var script io.Reader
		if !term.IsTerminal(int(os.Stdin.Fd())) {
			script = os.Stdin
		}
		w.open.Connect(config, script)
	}
	return nil
}

// show gives the machine to any window until that is closed, or until an interrupt from
// the terminal.
func (w *windowFlags) show(ctx context.Context, s *prompt.Session) (interrupted bool, err error) {
	if w.open == nil {
		return false, nil
	}
	ctx, release := signals.NotifyContext(ctx, syscall.SIGINT)
	defer release()
	if !s.Quit() {
		w.open.Show(ctx, s.Debugger, w.running)
	}
	if end, _ := s.Debugger.Outcome(); end.Reason == machine.Halted {
		fmt.Fprintln(os.Stderr, "aviion: system halt:", end.Message)
	}
	err = w.open.Close()
	return ctx.Err() != nil, err
}
