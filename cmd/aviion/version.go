package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"aviion/internal/version"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the commit that this program was built from",
		Args:  argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "aviion", versionText())
			return err
		},
	}
}

func versionText() string {
	commit := version.Commit()
	if commit == version.Unknown {
		commit += " (built outside git, or with -buildvcs=false)"
	}
	return fmt.Sprintf("commit %s, %s, %s/%s", commit, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
