package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/event"
	"aviion/internal/launch"
	"aviion/internal/session"
	"aviion/machine"
	"aviion/trace"
)

func traceCommand() *cobra.Command {
	return group("trace", "Show, compare, verify and debug traces", showCommand(), diffCommand(), verifyCommand(), traceDebugCommand())
}

// openTrace takes "-" for standard input.
func openTrace(path string) (*trace.Reader, error) {
	if path == "-" {
		return trace.NewReader("standard input", os.Stdin)
	}
	return trace.Open(path)
}

// compareFlags are those of diff and verify.
type compareFlags struct {
	how  trace.Comparison
	only kindsFlag
}

func (c *compareFlags) addFlags(flags *pflag.FlagSet) {
	flags.Var(&c.how.Ignore, "ignore", "kinds and fields to leave out, such as insn,access or count,vm.caller; addresses ignores where code and data lie")
	flags.Var(&c.only, "only", "compare only these kinds of event")
	c.how.Context = trace.DefaultContext
	flags.VarP((*count)(&c.how.Context), "context", "C", "show `N` events before the difference")
}

func (c *compareFlags) comparison() trace.Comparison {
	if c.only != 0 {
		c.how.Ignore.Kinds |= trace.AllKinds &^ event.Kind(c.only)
	}
	return c.how
}

// printResult prints a comparison's result, and returns its exit status as an error.
func printResult(cmd *cobra.Command, result trace.Result) error {
	note(cmd, result.Notes...)
	if result.Difference != nil {
		fmt.Fprint(cmd.OutOrStdout(), result.Difference)
		return launch.Status(launch.StatusDifferent)
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "equal: %d events\n", result.Events)
	return err
}

func note(cmd *cobra.Command, lines ...string) {
	for _, line := range lines {
		fmt.Fprintln(cmd.ErrOrStderr(), "aviion:", line)
	}
}

func diffCommand() *cobra.Command {
	var c compareFlags
	cmd := &cobra.Command{
		Use:   "diff [flags] A B",
		Short: "Find the first difference between two traces; either may be a log from gxemul -i",
		Args:  argCount(2, 2),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if args[0] == "-" && args[1] == "-" {
				return errors.New("only one of the traces can be standard input")
			}
			var readers [2]*trace.Reader
			for i, path := range args {
				readers[i], err = openTrace(path)
				if err != nil {
					return err
				}
				defer readers[i].Close()
			}
			result, err := trace.Diff(readers[0], readers[1], c.comparison())
			if err != nil {
				return err
			}
			return printResult(cmd, result)
		},
	}
	c.addFlags(cmd.Flags())
	return cmd
}

// replayFlags choose what a trace is replayed with.
type replayFlags struct {
	engine, program, rom string
	drivers              []string
	recorded             bool
}

func (r *replayFlags) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&r.program, "program", "", "replay with `FILE` as the program, or as a board's image")
	flags.StringArrayVar(&r.drivers, "driver", nil, "replay with `FILE` as the driver of that name, or as the only one (repeatable)")
	flags.StringVar(&r.rom, "rom", "", "replay with `FILE` as the PROM dump")
	flags.BoolVar(&r.recorded, "recorded", false, "use the trace's own copies of the inputs, and look for no newer ones")
}

func (r *replayFlags) open(path string) (*trace.Replay, error) {
	replay, err := trace.OpenReplay(path)
	if err != nil {
		return nil, err
	}
	replay.Engine = machine.Engine(r.engine)
	for _, given := range []struct {
		role  trace.Role
		files []string
	}{{trace.Program, []string{r.program}}, {trace.ROM, []string{r.rom}}, {trace.Driver, r.drivers}} {
		for _, file := range given.files {
			if file != "" && err == nil {
				err = replay.Replace(given.role, file)
			}
		}
	}
	if !r.recorded {
		replay.Search(".", filepath.Dir(path))
	}
	return replay, err
}

func verifyCommand() *cobra.Command {
	var c compareFlags
	var r replayFlags
	var d session.Debugger
	cmd := &cobra.Command{
		Use:   "verify [flags] FILE",
		Short: "Replay a trace, and find the first difference from it",
		Long: `Replay a trace, and find the first difference from it.

Input, file reads and time come from the trace, and nothing is written. The program
and the drivers are the files of their names in this directory or beside the trace, if
there are any, and otherwise the copies that the trace carries. A .c or .s source is
built again only if --program or --driver names it.`,
		Args: argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			replay, err := r.open(args[0])
			if err != nil {
				return err
			}
			defer replay.Close()
			result, err := replay.Verify(c.comparison())
			if err != nil {
				return err
			}
			note(cmd, replay.Sources()...)
			if d.JSON {
				cmd.SetOut(os.Stderr)
			}
			return session.Verified(replay, result, d, func() error { return printResult(cmd, result) })
		},
	}
	c.addFlags(cmd.Flags())
	r.addFlags(cmd.Flags())
	addEngineFlag(cmd, &r.engine)
	addDebuggerFlags(&d, cmd.Flags(), true)
	cmd.Flags().Lookup("debug").Usage = "open the debugger at the first difference"
	_ = cmd.Flags().MarkHidden("input") // the trace holds that
	return cmd
}

func traceDebugCommand() *cobra.Command {
	var d session.Debugger
	cmd := &cobra.Command{
		Use:   "debug [flags] FILE",
		Short: "Replay a trace in the debugger, as far as its first warning or else its end",
		Args:  argCount(1, 1),
		RunE:  func(_ *cobra.Command, args []string) error { return session.Replay(args[0], d) },
	}
	addDebuggerFlags(&d, cmd.Flags(), false)
	_ = cmd.Flags().MarkHidden("input") // the trace holds that
	return cmd
}
