package main

import (
	"github.com/spf13/cobra"

	"aviion/internal/launch"
)

func infoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "info FILE",
		Short: "Say what an executable is, what it needs, and how to run it",
		Args:  argCount(1, 1),
		RunE:  func(cmd *cobra.Command, args []string) error { return launch.Describe(cmd.OutOrStdout(), args[0]) },
	}
}
