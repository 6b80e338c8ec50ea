package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"aviion/internal/demo"
)

func demoCommand() *cobra.Command {
	var s sessionFlags
	var k kernelFlags
	var b boardFlags
	var dir, list string
	cmd := &cobra.Command{Use: "demo [flags] [NAME]", Short: "Run an example that is built in", Args: argCount(0, 1)}
	for _, d := range demo.All() {
		cmd.ValidArgs, list = append(cmd.ValidArgs, d.Name), list+fmt.Sprintf("  %-12s %s\n", d.Name, d.About)
	}
	cmd.Long = cmd.Short + ":\n\n" + list
	s.addFlags(cmd, demo.Memory)
	forKernel := flagsAdded(cmd, func(cmd *cobra.Command) { k.addFlags(cmd, &s) })
	forBoard := flagsAdded(cmd, func(cmd *cobra.Command) { b.addTurnFlags(cmd.Flags()) })
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if s.Restore != "" && dir != "" {
			return errors.New("--export runs nothing, so it cannot go with --restore")
		} else if s.Restore != "" {
			return s.run(s.options().Hosted(k.settings(), args))
		}
		if len(args) == 0 {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "Run one with aviion demo NAME, or get its source with --export DIR:\n\n%s", list)
			return err
		}
		d, err := demo.Find(args[0])
		if err != nil {
			return err
		} else if dir != "" {
			return d.Export(dir, cmd.OutOrStdout())
		} else if name := forKernel(); d.Board != "" && name != "" {
			return fmt.Errorf("--%s is for the built-in kernel, and %s runs on a bare board", name, d.Name)
		} else if name := forBoard(); d.Board == "" && name != "" {
			return fmt.Errorf("--%s is for a board with two processors, and %s runs on the built-in kernel", name, d.Name)
		}
		d.Seed, d.Slice = b.AViiON.Seed, b.AViiON.Slice
		return s.run(d.Launch(s.options(), k.settings()))
	}
	addDebuggerFlags(&s.debugger, cmd.Flags(), true)
	flags := cmd.Flags()
	flags.SetInterspersed(true)
	flags.StringVar(&dir, "export", "", "do not run the demo, but write its files and the demos' sources to `DIR`")
	return cmd
}
