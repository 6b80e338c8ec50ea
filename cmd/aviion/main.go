// Aviion emulates Data General's AViiON: an MC88100 with MC88200 CMMUs, either
// as a bare board or under a DG/UX-style kernel.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

// The exit statuses that are the emulator's own.
const (
	statusHalted  = 123
	statusLimit   = 124
	statusRefused = 125
	statusSignal  = 128 // plus the signal
)

// exitStatus is an error that has been reported already, or needs no report.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	root := rootCommand()
	root.SetArgs(args)
	err := root.Execute()
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	fmt.Fprintln(os.Stderr, "aviion:", err)
	return statusRefused
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "aviion",
		Short:         "An exact, fast and explainable emulator of the Motorola 88100 and Data General's AViiON",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(commands()...)
	return root
}
