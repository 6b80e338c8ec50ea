package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"aviion/debug"
	"aviion/debug/prompt"
	"aviion/internal/input"
	"aviion/internal/signals"
	"aviion/machine"
	"aviion/trace"
)

// maxGuestInput is the size of the largest --input.
const maxGuestInput = 256 << 20

// debugFlags put a machine under the debugger.
type debugFlags struct {
	on         bool
	set        *pflag.FlagSet
	batch      []batch // in the order given
	json, echo bool
	history    size
	input      string
	guest      *bytes.Buffer // the guest's output, for --json
	start      uint64        // the count to begin at
	window     windowFlags
}

// batch is a script's lines, or one -e if it has no name.
type batch struct {
	name  string
	lines []string
}

// addFlags adds --debug too, to a command that runs without the debugger by default.
func (d *debugFlags) addFlags(flags *pflag.FlagSet, optional bool) {
	if d.set, d.history, d.on = flags, debug.DefaultHistory, !optional; optional {
		flags.BoolVar(&d.on, "debug", false, "stop in the debugger")
	}
	flags.FuncP("execute", "e", "run the debugger's `COMMAND`, and exit after the last (repeatable)", func(line string) error {
		d.batch = append(d.batch, batch{lines: []string{line}})
		return nil
	})
	flags.Func("script", "run the debugger's commands in `FILE`, and exit (repeatable)", func(path string) error {
		d.batch = append(d.batch, batch{name: path})
		return nil
	})
	flags.BoolVar(&d.json, "json", false, "print one JSON object for each of the debugger's commands")
	flags.BoolVar(&d.echo, "echo", false, "print each of the debugger's commands before its answer")
	flags.Var(&d.history, "history", "the memory that the debugger may use for going back")
	flags.StringVar(&d.input, "input", "", "under the debugger, give the guest `FILE` as its standard input")
}

func debugCommand() *cobra.Command {
	var s session
	var r runFlags
	var b bootFlags
	cmd := &cobra.Command{
		Use:   "debug [flags] FILE [ARG...]",
		Short: "Debug a user program, or with --machine a bare board",
		Long: "Start as run does, or with --machine as boot does, and stop before the first instruction.\n" +
			"Type help at the prompt for the commands. To try it: aviion demo lost-dma --debug",
	}
	s.addFlags(cmd)
	s.debugger.addFlags(cmd.Flags(), false)
	forRun, forBoot := flagsAdded(cmd, r.addFlags), flagsAdded(cmd, b.addFlags)
	cmd.Flags().Lookup("machine").DefValue = "" // without it there is no board
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !cmd.Flags().Changed("machine") && !s.restoresBoard() {
			if name := forBoot(); name != "" && name != "escape" {
				return fmt.Errorf("--%s is for a bare board, and needs --machine", name)
			}
			config, err := r.config(&s, args)
			if h, ok := config.System.(machine.Hosted); ok && cmd.Flags().Changed("escape") {
				h.EscapeKey = b.console.line.Escape
				config.System = h
			}
			if err != nil {
				return err
			}
			return s.run(config)
		}
		if name := forRun(); name != "" {
			return fmt.Errorf("--%s is for the built-in kernel, and not for --machine", name)
		} else if len(args) > 1 {
			return fmt.Errorf("%s follows the image, which takes no arguments: flags go before it", args[1])
		}
		return b.run(&s, args)
	}
	return cmd
}

// flagsAdded calls add, and returns a way to find one of its flags that was given.
func flagsAdded(cmd *cobra.Command, add func(*cobra.Command)) (given func() string) {
	added := map[string]bool{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) { added[f.Name] = false })
	add(cmd)
	cmd.Flags().VisitAll(func(f *pflag.Flag) { _, old := added[f.Name]; added[f.Name] = !old })
	return func() (name string) {
		cmd.Flags().Visit(func(f *pflag.Flag) {
			if added[f.Name] && (name == "" || name == "escape") {
				name = f.Name
			}
		})
		return name
	}
}

func (d *debugFlags) inputs() []string {
	paths := []string{d.input}
	for _, b := range d.batch {
		paths = append(paths, b.name)
	}
	return paths
}

func (d *debugFlags) interactive() bool {
	return len(d.batch) == 0 && term.IsTerminal(int(os.Stdin.Fd()))
}

// prepare reads the scripts, and shares out the standard streams between the debugger
// and the guest.
func (d *debugFlags) prepare(config *machine.Config) (err error) {
	if d.on = d.on || len(d.batch) > 0 || d.json; !d.on {
		return d.openWindow(config)
	} else if d.history < debug.MinHistory || d.history > 1<<40 {
		return fmt.Errorf("--history %v: must be from 1M to 1024G", &d.history)
	}
	for i, b := range d.batch {
		if b.name == "" {
			continue
		} else if d.batch[i].lines, err = prompt.Script(b.name); err != nil {
			return err
		}
	}
	if streams := &config.Host; d.input != "" {
		data, err := input.ReadStored(d.input, maxGuestInput)
		if streams.Stdin = bytes.NewReader(data); err != nil {
			return err
		}
	} else if len(d.batch) == 0 && !d.window.wanted && !d.interactive() && streams.Stdin == os.Stdin {
		streams.Stdin = nil
	}
	if d.json && config.Host.Stdout == os.Stdout {
		d.guest = &bytes.Buffer{}
		config.Host.Stdout = d.guest
	}
	if !d.set.Changed("escape") && !d.window.wanted {
		interruptWithCtrlC(config)
	}
	return d.openWindow(config)
}

// interruptWithCtrlC takes the key from a guest that has the terminal raw.
func interruptWithCtrlC(config *machine.Config) {
	const ctrlC = 'C' & 0x1f
	if h, ok := config.System.(machine.Hosted); ok {
		h.EscapeKey = ctrlC
		config.System = h
	} else if config.Host.Line != nil {
		config.Host.Line.Escape = ctrlC
	}
}

// debug hands a machine to the debugger, closes it, and returns its exit status as an error.
func (s *session) debug(m *machine.Machine, config machine.Config) error {
	ctx, release := catchSignals()
	defer release()
	signal.Ignore(syscall.SIGPIPE)
	if m.Host.ReleaseTerminal(); s.port != nil && m.Clock.Instructions() == 0 {
		awaitClient(ctx, m, s.port)
	}
	flags, started, before := &s.debugger, time.Now(), m.Clock.Instructions()
	options := debug.Options{History: int(flags.history), Limit: s.limit}
	if s.recorder != nil {
		options.Replaying, options.Run = s.recorder.Suspend, s.recorder.Run
	}
	d, err := debug.New(m, options)
	if err != nil {
		return errors.Join(err, s.finish(m, s.inputs), m.Close())
	} else if flags.start > d.Count() {
		d.Goto(ctx, flags.start)
	}
	driver := &prompt.Driver{
		Session: &prompt.Session{
			Debugger: d, Inputs: append(s.inputs, s.trace), Snapshots: []string{s.restore},
			Open: func(path string) (*machine.Machine, error) { return s.restoreInDebugger(d.Machine(), config, path) },
		},
		Out: os.Stdout, Errors: os.Stderr, JSON: flags.json, Echo: flags.echo, Guest: flags.guest,
	}
	if !flags.window.wanted || len(flags.batch) > 0 {
		err = flags.feed(ctx, driver)
	}
	interrupted, windowErr := flags.window.show(ctx, driver.Session)
	if errors.Is(err, signals.Caught(syscall.SIGINT)) { // at the prompt
		interrupted, err = true, nil
	}
	err = errors.Join(err, windowErr, driver.Err, s.finish(d.Machine(), driver.Inputs))
	if d.Release(); s.stats {
		printStats(os.Stderr, d.Machine(), d.Count()-min(before, d.Count()), time.Since(started))
	}
	err = errors.Join(err, d.Machine().Close())
	switch end, ended := d.Outcome(); {
	case err != nil:
		return err
	case ctx.Err() != nil || interrupted:
		return signalStatus(ctx)
	case driver.Failed && !flags.interactive():
		return exitStatus(statusRefused)
	case ended:
		return statusOf(end)
	case s.limit != 0 && d.Count() >= s.limit:
		return exitStatus(statusLimit)
	default:
		return exitStatus(0)
	}
}

func (d *debugFlags) feed(ctx context.Context, driver *prompt.Driver) error {
	if d.interactive() {
		screen := os.Stdout
		if !term.IsTerminal(int(screen.Fd())) {
			screen = os.Stderr
		}
		return driver.Interact(ctx, os.Stdin, screen)
	} else if len(d.batch) == 0 {
		return driver.RunStream(ctx, "standard input", os.Stdin)
	}
	// As in gdb, an error ends a script, but the next -e still runs.
	for _, b := range d.batch {
		if b.name != "" {
			driver.RunScript(ctx, b.name, b.lines)
		} else if driver.Active(ctx) {
			driver.Do(ctx, "aviion: ", b.lines[0])
		}
	}
	return nil
}

// debugDifference tells the result of trace verify, and if asked opens the debugger
// at its difference.
func (s *session) debugDifference(cmd *cobra.Command, replay *trace.Replay, result trace.Result) error {
	var streams machine.Config
	if err := s.debugger.prepare(&streams); err != nil {
		return err
	} else if s.debugger.json {
		cmd.SetOut(os.Stderr)
	}
	verdict := tell(cmd, result)
	if !s.debugger.on || result.Difference == nil {
		return verdict
	}
	m, err := replay.Start()
	if err != nil {
		return err
	}
	s.inputs = append(replay.Files(), s.debugger.inputs()...)
	s.debugger.start = result.Difference.Count
	if err := s.debug(m, streams); !errors.As(err, new(exitStatus)) || errors.Is(err, exitStatus(statusRefused)) {
		return err
	}
	return verdict
}
