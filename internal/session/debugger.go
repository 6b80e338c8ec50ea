package session

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"golang.org/x/term"

	"aviion/debug"
	"aviion/debug/prompt"
	"aviion/debug/view"
	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/internal/signals"
	"aviion/machine"
)

// maxGuestInput is the size of the largest --input.
const maxGuestInput = 256 << 20

// Debugger is the settings of the debugger.
type Debugger struct {
	On         bool
	Batches    []Batch // in the order given
	JSON, Echo bool
	History    uint64 // bytes
	Input      string // a file that is the guest's standard input
	Window     bool   // in place of the prompt

	guest   *bytes.Buffer // the guest's output, for JSON
	window  *view.Window
	running bool // the window opens with the guest running
}

// Batch is a script's file, or one command if it has no Name.
type Batch struct {
	Name  string
	Lines []string
}

// Files returns the files that the debugger reads.
func (d *Debugger) Files() []string {
	paths := []string{d.Input}
	for _, b := range d.Batches {
		paths = append(paths, b.Name)
	}
	return paths
}

func (d *Debugger) interactive() bool {
	return len(d.Batches) == 0 && term.IsTerminal(int(os.Stdin.Fd()))
}

// prepare reads the scripts, and divides the standard streams between the debugger
// and the guest.
func (d *Debugger) prepare(r *launch.Run) (err error) {
	config := &r.Config
	d.On = d.On || len(d.Batches) > 0 || d.JSON
	if !d.On {
		return d.openWindow(config)
	} else if d.History < debug.MinHistory || d.History > 1<<40 {
		return fmt.Errorf("--history %s: must be from 1M to 1024G", launch.FormatSize(d.History))
	}
	for i, b := range d.Batches {
		if b.Name == "" {
			continue
		}
		d.Batches[i].Lines, err = prompt.Script(b.Name)
		if err != nil {
			return err
		}
	}
	if streams := &config.Host; d.Input != "" {
		data, err := input.ReadStored(d.Input, maxGuestInput)
		streams.Stdin = bytes.NewReader(data)
		if err != nil {
			return err
		}
	} else if len(d.Batches) == 0 && !d.Window && !d.interactive() && streams.Stdin == os.Stdin {
		streams.Stdin = nil
	}
	if d.JSON && config.Host.Stdout == os.Stdout {
		d.guest = &bytes.Buffer{}
		config.Host.Stdout = d.guest
	}
	if !r.Gives("escape") && !d.Window {
		interruptWithCtrlC(config)
	}
	return d.openWindow(config)
}

// interruptWithCtrlC makes Ctrl-C stop in the debugger, even on a raw terminal.
func interruptWithCtrlC(config *machine.Config) {
	const ctrlC = 'C' & 0x1f
	if h, ok := config.System.(machine.Hosted); ok {
		h.EscapeKey = ctrlC
		config.System = h
	} else if config.Host.Line != nil {
		config.Host.Line.Escape = ctrlC
	}
}

// debug gives a machine to the debugger, which starts at the given count. It closes the
// machine, and returns its exit status as an error.
func (d *Debugger) debug(r *launch.Run, m *machine.Machine, start uint64) error {
	ctx, release := CatchSignals()
	defer release()
	signal.Ignore(signals.BrokenPipe)
	m.Host.ReleaseTerminal()
	if m.Clock.Instructions() == 0 {
		r.AwaitClient(ctx, m)
	}
	started, before := time.Now(), m.Clock.Instructions()
	options := debug.Options{History: int(d.History), Limit: r.Limit, Sources: r.Sources}
	if r.Recorder != nil {
		options.Replaying, options.Run = r.Recorder.Suspend, r.Recorder.Run
	}
	core, err := debug.New(m, options)
	if err != nil {
		return errors.Join(err, r.Finish(m), m.Close())
	} else if start > core.Count() {
		core.Goto(ctx, start)
	}
	keepCtrlC := func(config *machine.Config) {
		if !r.Gives("escape") {
			interruptWithCtrlC(config)
		}
	}
	driver := &prompt.Driver{
		Session: &prompt.Session{
			Debugger: core, Inputs: append(r.Inputs, r.Trace), Snapshots: []string{r.Restore},
			Open: func(path string) (*machine.Machine, error) { return r.Replace(core.Machine(), path, keepCtrlC) },
		},
		Out: os.Stdout, Errors: os.Stderr, JSON: d.JSON, Echo: d.Echo, Guest: d.guest,
	}
	if !d.Window || len(d.Batches) > 0 {
		err = d.feed(ctx, driver)
	}
	interrupted, windowErr := d.showWindow(ctx, driver.Session)
	if errors.Is(err, signals.Caught(syscall.SIGINT)) { // at the prompt
		interrupted, err = true, nil
	}
	r.Inputs = driver.Inputs
	err = errors.Join(err, windowErr, driver.Err, r.Finish(core.Machine()))
	core.Release()
	if r.Stats {
		launch.PrintStats(os.Stderr, core.Machine(), core.Count()-min(before, core.Count()), time.Since(started))
	}
	err = errors.Join(err, core.Machine().Close())
	switch end, ended := core.Outcome(); {
	case err != nil:
		return err
	case ctx.Err() != nil || interrupted:
		return launch.SignalStatus(ctx)
	case driver.Failed && !d.interactive():
		return launch.Status(launch.StatusRefused)
	case ended:
		return launch.StatusOf(end)
	case r.Limit != 0 && core.Count() >= r.Limit:
		return launch.Status(launch.StatusLimit)
	default:
		return launch.Status(0)
	}
}

func (d *Debugger) feed(ctx context.Context, driver *prompt.Driver) error {
	if d.interactive() {
		screen := os.Stdout
		if !term.IsTerminal(int(screen.Fd())) {
			screen = os.Stderr
		}
		driver.History = openHistory()
		return driver.Interact(ctx, os.Stdin, screen)
	} else if len(d.Batches) == 0 {
		return driver.RunStream(ctx, "standard input", os.Stdin)
	}
	// As in gdb, an error ends a script, but the next -e still runs.
	for _, b := range d.Batches {
		if b.Name != "" {
			driver.RunScript(ctx, b.Name, b.Lines)
		} else if driver.Active(ctx) {
			driver.Do(ctx, "aviion: ", b.Lines[0])
		}
	}
	return nil
}

// openHistory returns the commands of earlier sessions. $AVIION_HISTORY names their file, or
// if it is empty keeps them in none.
func openHistory() *prompt.History {
	path, chosen := os.LookupEnv("AVIION_HISTORY")
	if home, err := os.UserHomeDir(); !chosen && err == nil {
		path = filepath.Join(home, ".aviion_history")
	}
	return prompt.OpenHistory(path)
}
