package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/internal/launch"
)

func manCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "man",
		Short: "Print the manual page, for man -l -",
		Args:  argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), manPage(cmd.Root()))
			return err
		},
	}
}

// manPage is one page for every command, where cobra's own generator makes many.
func manPage(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH AVIION 1\n.SH NAME\naviion \\- %s\n.SH SYNOPSIS\n.B aviion\n.I COMMAND\n[flags] [ARG...]\n.SH COMMANDS\n", roff(root.Short))
	describeCommands(&page, root)
	fmt.Fprintf(&page, `.SH EXIT STATUS
The guest's own, or %d plus the signal that killed it; %d for a system halt; %d when
\-\-max\-instructions is reached; %d when a flag or a file is refused.
.SH ENVIRONMENT
.TP
.B AVIION_ENGINE
The default of \-\-engine.
.SH SEE ALSO
The directory docs, which comes with the program.
`, launch.StatusSignal, launch.StatusHalted, launch.StatusLimit, launch.StatusRefused)
	return page.String()
}

func describeCommands(page *strings.Builder, parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		if !cmd.IsAvailableCommand() {
			continue
		}
		fmt.Fprintf(page, ".SS %s\n%s\n", roff(cmd.UseLine()), roff(cmp.Or(cmd.Long, cmd.Short)))
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			value, usage := pflag.UnquoteUsage(f)
			name := "--" + f.Name
			if f.Shorthand != "" {
				name = "-" + f.Shorthand + ", " + name
			}
			if !slices.Contains([]string{"", "0", "false", "[]"}, f.DefValue) {
				usage += " (default " + f.DefValue + ")"
			}
			if !f.Hidden && f.Name != "help" {
				fmt.Fprintf(page, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(name), roff(value), roff(usage))
			}
		})
		if cmd.Name() != "completion" {
			describeCommands(page, cmd)
		}
	}
}

// roff escapes text, so that no line of it is taken for a request.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "\n\n", "\n.PP\n\\&", "\n ", "\n.br\n\\& ", "\n", "\n\\&").Replace(strings.TrimSpace(text))
}
