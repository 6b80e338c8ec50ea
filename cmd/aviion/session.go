package main

import (
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/internal/launch"
	"aviion/internal/session"
	"aviion/trace"
)

// sessionFlags are the flags that every command with a machine shares.
type sessionFlags struct {
	launch.Options
	debugger session.Debugger
	cmd      *cobra.Command
}

// addFlags also makes flags end at the program's name.
func (s *sessionFlags) addFlags(cmd *cobra.Command, memory uint64) {
	flags := cmd.Flags()
	s.cmd, s.Memory = cmd, memory
	flags.SetInterspersed(false)
	flags.Var((*size)(&s.Memory), "memory", "the machine's RAM")
	addEngineFlag(cmd, &s.Engine)
	flags.Var((*number)(&s.MaxInstructions), "max-instructions", "stop with status 124 after this many instructions")
	flags.BoolVar(&s.Stats, "stats", false, "at the end, print counts of instructions and translations to standard error")
	addLogFlags(cmd, &s.Options)
	flags.BoolVar(&s.Cache, "cache", false, "model the 88200's data cache (much slower)")
	flags.Var(date{&s.Date}, "date", "the guest's date at the start, as 1992-03-01, 1992-03-01T12:00:00Z or Unix seconds (default now, or with --trace "+trace.DefaultDate+")")
	flags.StringVar(&s.Restore, "restore", "", "go on from the snapshot in `FILE`")
	flags.StringVar(&s.Trace, "trace", "", "write a trace to `FILE`, compressed if the name ends in .zst or .gz")
	flags.Var((*kindsFlag)(&s.Tracing.Kinds), "trace-events", "the kinds of event to trace, such as insn,syscall or fast or all,-access (default all but walk)")
	addFilterFlags(flags, "trace-", &s.Tracing.Filter)
	flags.StringVar(&s.Save, "save", "", "when the run stops, write a snapshot to `FILE`")
	flags.BoolVar(&s.debugger.Window, "window", false, "show the console, the source, the MMU and a command line in a window")
}

func addFilterFlags(flags *pflag.FlagSet, prefix string, f *trace.Filter) {
	flags.Var(&f.PIDs, prefix+"pid", "only the events of these processes, such as 2,4-6")
	flags.Var(&f.Addresses, prefix+"address", "only the events at these addresses, such as 0x10000-0x10fff or 0x10000+256")
	flags.Var(&f.Counts, prefix+"count", "only the events at these instruction counts, such as 1000-2000 or 5000-")
}

// options completes the options, once the flags have been parsed.
func (s *sessionFlags) options() *launch.Options {
	s.Stdin, s.Stdout, s.Stderr = os.Stdin, os.Stdout, os.Stderr
	if e := s.embedding(); e != nil {
		s.Stdin, s.Stdout, s.Stderr = e.Stdin, e.Stdout, e.Stderr
	}
	s.Given, s.Protected = nil, s.debugger.Files()
	s.cmd.Flags().Visit(func(f *pflag.Flag) { s.Given = append(s.Given, f.Name) })
	return &s.Options
}

// run carries out a run, unless it could not be set up.
func (s *sessionFlags) run(r *launch.Run, err error) error {
	switch e := s.embedding(); {
	case err != nil:
		return err
	case e == nil:
		return session.Run(r, s.debugger)
	case slices.ContainsFunc([]string{"window", "debug", "execute", "script", "json", "input"}, s.Gives):
		r.Close()
		return errors.New("the window's and the prompt's flags cannot be used from an editor")
	default:
		e.run = r
		return nil
	}
}

func (s *sessionFlags) embedding() *embedding {
	e, _ := s.cmd.Context().Value(embeddingKey{}).(*embedding)
	return e
}
