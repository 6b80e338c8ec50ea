package main

import "github.com/spf13/cobra"

func commands() []*cobra.Command {
	return []*cobra.Command{
		runCommand(),
		asmCommand(),
		bootCommand(),
		debugCommand(),
		demoCommand(),
		disasmCommand(),
		traceCommand(),
		testCommand(),
		manCommand(),
		versionCommand(),
	}
}
