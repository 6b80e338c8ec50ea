package main

import (
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/internal/compat"
)

func TestReleasedCommandsAndFlagsRemain(t *testing.T) {
	root := rootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	compat.CheckList(t, "commands.list", spellings(root))
}

// spellings lists a command, its fixed arguments and its flags, and those of its subcommands.
func spellings(cmd *cobra.Command) []string {
	path := cmd.CommandPath()
	lines := []string{path}
	for _, arg := range cmd.ValidArgs {
		lines = append(lines, path+" "+arg)
	}
	add := func(f *pflag.Flag) {
		value := ""
		if f.NoOptDefVal == "" {
			value = " VALUE"
		}
		lines = append(lines, path+" --"+f.Name+value)
		if f.Shorthand != "" {
			lines = append(lines, path+" -"+f.Shorthand+value)
		}
	}
	cmd.LocalFlags().VisitAll(add)
	cmd.InheritedFlags().VisitAll(add)
	for _, sub := range cmd.Commands() {
		lines = append(lines, spellings(sub)...)
	}
	return lines
}
