package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/debug"
	"aviion/internal/session"
	"aviion/machine"
)

// addDebuggerFlags adds --debug too, to a command that runs without the debugger by default.
func addDebuggerFlags(d *session.Debugger, flags *pflag.FlagSet, optional bool) {
	d.History, d.On = debug.DefaultHistory, !optional
	if optional {
		flags.BoolVar(&d.On, "debug", false, "stop in the debugger")
	}
	flags.FuncP("execute", "e", "run the debugger's `COMMAND`, and exit after the last (repeatable)", func(line string) error {
		d.Batches = append(d.Batches, session.Batch{Lines: []string{line}})
		return nil
	})
	flags.Func("script", "run the debugger's commands in `FILE`, and exit (repeatable)", func(path string) error {
		d.Batches = append(d.Batches, session.Batch{Name: path})
		return nil
	})
	flags.BoolVar(&d.JSON, "json", false, "print one JSON object for each of the debugger's commands")
	flags.BoolVar(&d.Echo, "echo", false, "print each of the debugger's commands before its answer")
	flags.Var((*size)(&d.History), "history", "the memory that the debugger may use for going back")
	flags.StringVar(&d.Input, "input", "", "under the debugger, give the guest `FILE` as its standard input")
}

func debugCommand() *cobra.Command {
	var s sessionFlags
	var k kernelFlags
	var b boardFlags
	cmd := &cobra.Command{
		Use:   "debug [flags] FILE [ARG...]",
		Short: "Debug a user program, or with --machine a bare board",
		Long: "Start as run does, or with --machine as boot does, and stop before the first instruction.\n" +
			"Type help at the prompt for the commands. To try it: aviion demo lost-dma --debug",
	}
	s.addFlags(cmd, machine.DefaultMemory)
	addDebuggerFlags(&s.debugger, cmd.Flags(), false)
	forRun, forBoot := flagsAdded(cmd, func(cmd *cobra.Command) { k.addFlags(cmd, &s) }), flagsAdded(cmd, b.addFlags)
	cmd.Flags().Lookup("machine").DefValue = "" // without it there is no board
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !cmd.Flags().Changed("machine") && !s.RestoresBoard() {
			if name := forBoot(); name != "" && name != "escape" {
				return fmt.Errorf("--%s is for a bare board, and needs --machine", name)
			}
			if cmd.Flags().Changed("escape") {
				k.EscapeKey = b.Line.Escape
			}
			return s.run(s.options().Hosted(k.settings(), args))
		}
		if name := forRun(); name != "" && name != "forward-in" {
			return fmt.Errorf("--%s is for the built-in kernel, and not for --machine", name)
		} else if len(args) > 1 {
			return fmt.Errorf("%s follows the image, which takes no arguments: flags go before it", args[1])
		}
		b.Network.ForwardIn = k.ForwardIn
		return s.run(s.options().Board(b.Board, args))
	}
	return cmd
}

// flagsAdded calls add, and returns a way to find one of its flags that was given. It
// names a flag that programs and boards share only if there is no other.
func flagsAdded(cmd *cobra.Command, add func(*cobra.Command)) (given func() string) {
	added := map[string]bool{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) { added[f.Name] = false })
	add(cmd)
	cmd.Flags().VisitAll(func(f *pflag.Flag) { _, old := added[f.Name]; added[f.Name] = !old })
	return func() (name string) {
		cmd.Flags().Visit(func(f *pflag.Flag) {
			if added[f.Name] && (name == "" || name == "escape" || name == "forward-in") {
				name = f.Name
			}
		})
		return name
	}
}
