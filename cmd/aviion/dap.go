package main

import (
	"context"
	"errors"
	"io"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"aviion/internal/adapter"
	"aviion/internal/launch"
	"aviion/internal/session"
	"aviion/internal/signals"
)

func dapCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "dap",
		Short: "Serve an editor's debugger, with the Debug Adapter Protocol",
		Long: "Serve the Debug Adapter Protocol on standard input and output. An editor such as VS Code or Neovim\n" +
			"starts this command, and its launch configuration says what to run.",
		Args: argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, release := session.CatchSignals(syscall.SIGINT)
			defer release()
			signal.Ignore(signals.BrokenPipe) // so that the run's files are written even if the editor has gone
			return adapter.Serve(ctx, cmd.InOrStdin(), cmd.OutOrStdout(), prepareRun)
		},
	}
}

// embedding is in a command's context if the command is only to set its run up.
type embedding struct {
	adapter.Streams
	run *launch.Run
}

type embeddingKey struct{}

// prepareRun gives a launch configuration all the flags of run, boot and demo.
func prepareRun(args []string, streams adapter.Streams) (*launch.Run, error) {
	e, root := &embedding{Streams: streams}, rootCommand()
	root.SetArgs(args)
	root.SetOut(io.Discard)
	err := root.ExecuteContext(context.WithValue(context.Background(), embeddingKey{}, e))
	if err == nil && e.run == nil {
		err = errors.New("the launch configuration gives nothing to run")
	}
	return e.run, err
}
