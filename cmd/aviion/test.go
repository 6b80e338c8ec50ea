package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/internal/output"
	"aviion/internal/session"
	"aviion/internal/signals"
	"aviion/trace/suite"
)

// testFlags choose cases, and say how to run them and report them.
type testFlags struct {
	runner        suite.Runner
	junit         string
	shard, shards count
	pattern       *regexp.Regexp
	verbose       bool
	explore       bool
	seeds         count
}

func testCommand() *cobra.Command {
	t := testFlags{runner: suite.Runner{Jobs: runtime.NumCPU()}, shard: 1, shards: 1, seeds: 100}
	cmd := &cobra.Command{
		Use:   "test [flags] DIR...",
		Short: "Run the regression cases in a directory",
		Long: `Run the regression cases in a directory: each file in or below it whose name ends in .case.

  command: run --driver mine.o program
  input: a line to type
  trace: expected.trace.zst
  ignore: addresses
  status: 0
  output: a line that it prints

Write the first four, and --update fills in the rest.`,
		Args: argCount(1, math.MaxInt),
		RunE: t.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&t.runner.Update, "update", false, "rewrite the expected output, status and trace of each case that differs")
	flags.BoolVar(&t.explore, "explore", false, "run each case again under disturbances that a correct driver must survive")
	flags.Var(&t.seeds, "seeds", "how many seeds --explore tries for each case")
	flags.VarP((*count)(&t.runner.Jobs), "jobs", "j", "run `N` cases at once")
	flags.DurationVar(&t.runner.Timeout, "timeout", 5*time.Minute, "fail a case that takes longer than `TIME`, unless it gives its own; 0 never does")
	addEngineFlag(cmd, &t.runner.Engine)
	flags.StringVar(&t.junit, "junit", "", "write the results to `FILE` as JUnit XML")
	flags.BoolVarP(&t.verbose, "verbose", "v", false, "name the cases that pass too")
	flags.Func("shard", "run the `I/N`th share of the cases, from 1/N to N/N", func(text string) error {
		if i, n, _ := strings.Cut(text, "/"); t.shard.Set(i) != nil || t.shards.Set(n) != nil || t.shard < 1 || t.shard > t.shards {
			return errors.New("not I/N with I from 1 to N")
		}
		return nil
	})
	flags.Func("run", "run only the cases whose names match `REGEXP`", func(text string) (err error) {
		t.pattern, err = regexp.Compile(text)
		return err
	})
	return cmd
}

func (t *testFlags) cases(dirs []string) (all []suite.Case, _ error) {
	for _, dir := range dirs {
		found, err := suite.Find(dir)
		if err != nil {
			return nil, err
		}
		for _, c := range found {
			if len(dirs) > 1 {
				c.Name = strings.TrimSuffix(filepath.ToSlash(c.Path), path.Ext(c.Path))
			}
			all = append(all, c)
		}
	}
	all = slices.DeleteFunc(all, func(c suite.Case) bool { return t.pattern != nil && !t.pattern.MatchString(c.Name) })
	if len(all) == 0 {
		return nil, fmt.Errorf("--run %v: no case matches", t.pattern)
	}
	return suite.Shard(all, int(t.shard), int(t.shards)), nil
}

func (t *testFlags) run(cmd *cobra.Command, dirs []string) error {
	switch {
	case t.explore && t.runner.Update:
		return errors.New("--explore checks cases and --update rewrites them: give one at a time")
	case t.explore && t.seeds == 0:
		return errors.New("--seeds 0: must be at least 1")
	case t.explore:
		t.runner.Explore = int(t.seeds)
	case cmd.Flags().Changed("seeds"):
		return errors.New("--seeds needs --explore")
	}
	cases, err := t.cases(dirs)
	if err != nil {
		return err
	}
	t.runner.Aviion, err = os.Executable()
	if err != nil {
		return err
	}
	if err := t.prepareJUnit(cases); err != nil {
		return err
	}
	// Every signal stops the run in good order, so that no child or scratch directory is left.
	ctx, release := session.CatchSignals(append(signals.Fatal(), syscall.SIGINT, signals.BrokenPipe)...)
	defer release()

	// Where no bar can be drawn, as in a CI's log, each case gets a line.
	out, drawn := cmd.OutOrStdout(), term.IsTerminal(int(os.Stderr.Fd()))
	bar := progressbar.NewOptions(max(len(cases), 1), progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetVisibility(drawn),
		progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
	var counts [suite.Broken + 1]int
	done := 0
	t.runner.Done = func(r suite.Result) {
		counts[r.Verdict]++
		done++
		if r.Verdict != suite.Passed || t.verbose || !drawn {
			_ = bar.Clear() // as below: the display is no part of the result
			fmt.Fprintf(out, "[%d/%d] %-7s %s (%.2f s)\n", done, len(cases), r.Verdict, input.Printable(r.Name), r.Time.Seconds())
			for line := range strings.Lines(r.Report) {
				fmt.Fprintln(out, strings.TrimRight("    "+line, " \n"))
			}
		}
		_ = bar.Add(1)
	}
	results := t.runner.Run(ctx, cases)
	_ = bar.Finish()
	if ctx.Err() != nil {
		return launch.SignalStatus(ctx)
	}

	failed := counts[suite.Failed] + counts[suite.Broken]
	fmt.Fprintf(out, "%d passed, %d failed", counts[suite.Passed], failed)
	if t.runner.Update {
		fmt.Fprintf(out, ", %d updated", counts[suite.Updated])
	}
	fmt.Fprintln(out)
	if err := t.writeJUnit(filepath.Base(dirs[0]), results); err != nil || failed == 0 {
		return err
	}
	return launch.Status(launch.StatusDifferent)
}

func (t *testFlags) prepareJUnit(cases []suite.Case) error {
	if t.junit == "" {
		return nil
	} else if err := os.MkdirAll(filepath.Dir(t.junit), 0o777); err != nil {
		return input.Named(t.junit, err)
	}
	var paths []string
	for _, c := range cases {
		paths = append(paths, c.Files()...)
	}
	return output.Writer{Inputs: paths}.Check(output.Target{Flag: "--junit", Path: t.junit})
}

func (t *testFlags) writeJUnit(name string, results []suite.Result) error {
	if t.junit == "" {
		return nil
	}
	data, err := suite.JUnit(name, results)
	if err != nil {
		return err
	}
	return output.Writer{}.WriteFile(t.junit, data, 0o666)
}
