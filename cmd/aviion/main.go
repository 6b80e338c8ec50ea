// Aviion emulates Data General's AViiON: an MC88100 with MC88200 CMMUs, either
// as a bare board or under a DG/UX-style kernel.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"aviion/internal/diag"
	_ "aviion/internal/hugepage/early" // for a quick start
	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/internal/toolchain"
)

func main() {
	delayFirstGC()
	os.Exit(execute(os.Args[1:]))
}

// delayFirstGC keeps the allocation of a machine's RAM from triggering a garbage
// collection, which would slow a short run. The first comes at 64 MiB.
func delayFirstGC() {
	if os.Getenv("GOGC") == "" {
		usual := debug.SetGCPercent(1600)
		runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
}

func execute(args []string) int {
	root := rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[launch.Status](err); ok {
		return int(status)
	}
	log := diag.New(os.Stderr, 0, logFormatOf(cmd)).WithFields(nil)
	if _, ok := errors.AsType[toolchain.Diagnostics](err); ok {
		log = log.WithField(diag.Source, true)
	}
	for line := range strings.SplitSeq(err.Error(), "\n") {
		log.Error(input.Printable(line))
	}
	return launch.StatusRefused
}

func rootCommand() *cobra.Command {
	root := group("aviion", "An exact, fast and explainable emulator of the Motorola 88100 and Data General's AViiON",
		runCommand(), bootCommand(), debugCommand(), demoCommand(), ccCommand(), asmCommand(), disasmCommand(), infoCommand(),
		traceCommand(), versionCommand())
	if runtime.GOOS != "js" { // these are of no use in a browser, and would make the download larger
		root.AddCommand(dapCommand(), testCommand(), manCommand())
	}
	root.Version, root.SilenceErrors, root.SilenceUsage = versionText(), true, true
	root.Example = "  aviion demo paging\n  aviion run PROGRAM\n  aviion boot"
	root.SetUsageFunc(wrapped(root.UsageFunc()))
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if _, unknown := errors.AsType[*pflag.NotExistError](err); unknown {
			return fmt.Errorf("%w: see %s --help", err, cmd.CommandPath())
		}
		return err
	})
	return root
}

// wrapped fits a usage's flags to the terminal. A template could too, but with one
// the linker must keep every method, and each run starts later.
func wrapped(usage func(*cobra.Command) error) func(*cobra.Command) error {
	return func(cmd *cobra.Command) error {
		var text strings.Builder
		out, flags := cmd.OutOrStderr(), cmd.LocalFlags()
		cmd.SetOut(&text)
		defer cmd.SetOut(out)
		if err := usage(cmd); err != nil {
			return err
		}
		_, err := io.WriteString(out, strings.Replace(text.String(), flags.FlagUsages(), flags.FlagUsagesWrapped(helpWidth()), 1))
		return err
	}
}

func helpWidth() int {
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 {
		return width
	}
	return 100
}

// group is a command that only holds others.
func group(name, about string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: about, Args: cobra.ArbitraryArgs, SuggestionsMinimumDistance: 2}
	cmd.AddCommand(commands...)
	cmd.Flags().SetInterspersed(false)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		return fmt.Errorf("unknown command %q: try %s %s", args[0], cmd.CommandPath(), append(cmd.SuggestionsFor(args[0]), "--help")[0])
	}
	return cmd
}

// argCount checks the number of a command's arguments.
func argCount(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least {
			return fmt.Errorf("an argument is missing: the usage is %s", cmd.UseLine())
		} else if len(args) > most {
			return fmt.Errorf("%s is one argument too many: the usage is %s", args[most], cmd.UseLine())
		}
		return nil
	}
}
