package main

import (
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"aviion/host"
	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/machine"
)

// openSnapshot reads the file that --restore names, once.
func (s *session) openSnapshot() (err error) {
	if s.snapshot == nil {
		s.snapshot, err = machine.OpenSnapshot(s.restore)
	}
	return err
}

func (s *session) restoresBoard() bool {
	return s.restore != "" && s.openSnapshot() == nil && !isHosted(s.snapshot.Config())
}

func isHosted(config machine.Config) bool {
	_, hosted := config.System.(machine.Hosted)
	return hosted
}

func warn(text string) { fmt.Fprintln(os.Stderr, "aviion: warning:", input.Printable(text)) }

// dropProgram returns a command's arguments, or none if a snapshot has the program already.
func (s *session) dropProgram(args []string) []string {
	if s.restore == "" || len(args) == 0 {
		return args
	}
	s.inputs = append(s.inputs, args[0])
	warn(fmt.Sprintf("ignoring %s, as the snapshot has its own", args[0]))
	return nil
}

// settle takes the configuration that the flags describe, and returns the one to run.
func (s *session) settle(given machine.Config) (machine.Config, error) {
	s.settings = launch.Settings{Config: given, Warn: warn}
	s.flags.Visit(func(f *pflag.Flag) { s.settings.Given = append(s.settings.Given, f.Name) })
	if s.restore == "" {
		return given, nil
	}
	switch err := s.openSnapshot(); {
	case err != nil:
		return given, err
	case isHosted(given) && s.restoresBoard():
		return given, fmt.Errorf("%s: a snapshot of a bare board: try aviion boot --restore", s.restore)
	case !isHosted(given) && !s.restoresBoard():
		return given, fmt.Errorf("%s: a snapshot of a program under the built-in kernel: try aviion run --restore", s.restore)
	}
	return s.settings.Restore(s.restore, s.snapshot)
}

// restoreInDebugger is the debugger's restore. The new machine takes over the streams of
// the first, whose configuration is given, but not its console's script.
func (s *session) restoreInDebugger(old *machine.Machine, first machine.Config, path string) (*machine.Machine, error) {
	settings := s.settings
	settings.Config.Engine, settings.Config.Host, settings.Warn = first.Engine, first.Host, warn
	if line := first.Host.Line; line != nil {
		settings.Config.Host.Line = &host.Line{Escape: line.Escape, Pace: line.Pace, Remote: line.Remote}
	}
	return settings.Replace(old, path, func(config *machine.Config) {
		if s.flags == nil || !s.flags.Changed("escape") {
			interruptWithCtrlC(config)
		}
	})
}
