package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// commit is set by the Makefile, which works even where Go's own stamping is off.
var commit string

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the commit that this program was built from",
		Args:  takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "aviion", version())
			return err
		},
	}
}

func version() string {
	stamped := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				stamped = s.Value + stamped
			} else if s.Key == "vcs.modified" && s.Value == "true" {
				stamped += "-dirty"
			}
		}
	}
	return fmt.Sprintf("commit %s, %s, %s/%s", cmp.Or(commit, stamped, "unknown (built outside git, or with -buildvcs=false)"),
		runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
