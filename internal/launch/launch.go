// Package launch sets up a run and carries it out, for any front end. Options.Hosted and
// Options.Board turn plain settings into a Run, which assembles the machine, runs it and
// writes its outputs. The package parses no flags and catches no signals.
package launch

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"time"

	"github.com/sirupsen/logrus"

	"aviion/host"
	"aviion/internal/diag"
	"aviion/internal/input"
	"aviion/internal/output"
	"aviion/internal/toolchain"
	"aviion/machine"
)

// Options are the settings of any run. Errors name them as the command's flags do.
type Options struct {
	Memory          uint64
	Engine          string
	Cache           bool
	Date            time.Time
	MaxInstructions uint64 // 0 for no limit
	Stats           bool
	Restore         string // a snapshot's file
	LogLevel        logrus.Level
	LogFormat       logrus.Formatter // nil for text
	Outputs

	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Given names the settings that the user chose, as in Settings.
	Given []string
	// Protected are the front end's own input files, which no output may replace.
	Protected []string
	// Sources, if not nil, holds source files that are not on the host, for a debugger.
	Sources fs.FS

	snapshot *machine.Snapshot // in the file Restore, once it has been read
}

// Gives reports whether the user chose a setting.
func (o *Options) Gives(name string) bool { return slices.Contains(o.Given, name) }

// RestoresBoard reports whether the run resumes a snapshot of a bare board.
func (o *Options) RestoresBoard() bool {
	return o.Restore != "" && o.openSnapshot() == nil && isBoard(o.snapshot.Config())
}

// openSnapshot reads the file only once, as it may be a pipe.
func (o *Options) openSnapshot() (err error) {
	if o.snapshot == nil {
		o.snapshot, err = machine.OpenSnapshot(o.Restore)
	}
	return err
}

// log is for the diagnostics that come before there is a machine.
func (o *Options) log() *logrus.Logger {
	return diag.New(cmp.Or(o.Stderr, io.Discard), o.LogLevel, o.LogFormat)
}

func (o *Options) warn(text string) { o.log().Warn(input.Printable(text)) }

func (o *Options) newLoader() *toolchain.Loader {
	return &toolchain.Loader{Warn: func(line string) { o.log().WithField(diag.Source, true).Warn(input.Printable(line)) }}
}

// newRun creates a run that reads the given files. It returns the command's
// arguments, or none if a snapshot has the program already.
func (o *Options) newRun(args []string, inputs ...string) (*Run, []string) {
	r := &Run{Options: *o, Inputs: slices.Concat(o.Protected, inputs)}
	if o.Restore == "" || len(args) == 0 {
		return r, args
	}
	r.Inputs = append(r.Inputs, args[0])
	o.warn(fmt.Sprintf("ignoring %s, as the snapshot has its own", args[0]))
	return r, nil
}

// configure sets the configuration that the options describe, apart from any snapshot.
func (r *Run) configure(system machine.System) error {
	if r.Memory < machine.MinMemory || r.Memory > machine.MaxMemory {
		return fmt.Errorf("--memory %s: must be from %dM to %dM", FormatSize(r.Memory), machine.MinMemory>>20, machine.MaxMemory>>20)
	}
	r.Config = machine.Config{Memory: uint32(r.Memory), Engine: machine.Engine(r.Engine), Cache: r.Cache, System: system}
	r.Config.LogLevel, r.Config.LogFormat = r.LogLevel, r.LogFormat
	r.Config.Host = host.Config{Date: r.Date, Stdin: r.Stdin, Stdout: r.Stdout, Stderr: r.Stderr}
	return nil
}

// resolve merges any snapshot into the configuration. Then it refuses a run that could
// not write its outputs, or would write to an input.
func (r *Run) resolve() error {
	r.settings = Settings{Config: r.Config, Given: r.Given, Warn: r.warn}
	if r.Restore != "" {
		if err := r.mergeSnapshot(); err != nil {
			return err
		}
	}
	if err := checkStorage(r.Config, output.Writer{Inputs: r.Inputs}.Protecting(r.Restore)); err != nil {
		return err
	}
	r.Inputs = append(r.Inputs, inputs(r.Config)...)
	return r.checkOutputs(r.Inputs)
}

func (r *Run) mergeSnapshot() (err error) {
	switch err := r.openSnapshot(); {
	case err != nil:
		return err
	case !isBoard(r.Config) && r.RestoresBoard():
		return fmt.Errorf("%s: a snapshot of a bare board: try aviion boot --restore", r.Restore)
	case isBoard(r.Config) && !r.RestoresBoard():
		return fmt.Errorf("%s: a snapshot of a program under the built-in kernel: try aviion run --restore", r.Restore)
	}
	r.Config, err = r.settings.Restore(r.Restore, r.snapshot)
	return err
}

// FormatSize writes a number of bytes as a flag would take it, with K, M or G.
func FormatSize(n uint64) string {
	unit := ""
	for _, larger := range []string{"K", "M", "G"} {
		if n != 0 && n%1024 == 0 {
			n, unit = n/1024, larger
		}
	}
	return fmt.Sprint(n, unit)
}
