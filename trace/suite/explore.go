package suite

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"aviion/event"
	"aviion/internal/disturb"
	"aviion/internal/input"
	"aviion/internal/output"
)

// explorer runs a case that has passed under one seed after another.
type explorer struct {
	*Runner
	c       Case
	s       spec
	plain   outcome
	scratch string
	// seedFlag is --disturb for the Go kernel, and --seed for a board with two processors.
	seedFlag string
}

// explore returns a report of the first seed that fails, or "". A plain run took the given time.
func (e explorer) explore(ctx context.Context, took time.Duration) (report string, _ error) {
	e.seedFlag = e.s.seedFlag()
	if e.seedFlag == "" {
		return "", nil
	}
	// A driver that polls for ever should not cost the whole timeout.
	e.s.timeout, e.s.trace = 10*time.Second+200*took.Truncate(50*time.Millisecond), ""
	e.s.command = withoutOutputs(e.s.command)
	for seed := 1; seed <= e.Explore; seed++ {
		report, err := e.try(ctx, seed)
		if err != nil || ctx.Err() != nil {
			return "", errors.Join(err, ctx.Err())
		} else if report != "" {
			path, err := e.record(ctx, seed)
			return fmt.Sprintf("seed %d fails, with %v: %sto look at it: aviion trace debug %s\n", seed, e.describe(seed), report, input.Printable(path)), err
		}
	}
	return "", nil
}

func (e explorer) describe(seed int) string {
	if e.seedFlag == "--seed" {
		return fmt.Sprint("the processors' turns of --seed ", seed)
	}
	return fmt.Sprint(disturb.KindsOf(uint64(seed)))
}

// seedFlag returns the flag whose values make the command run differently, or "" if
// there is none, or the command gives it already.
func (s *spec) seedFlag() string {
	words := " " + strings.ReplaceAll(strings.Join(s.command, " "), "=", " ") + " "
	has := func(text string) bool { return strings.Contains(words, " "+text+" ") }
	switch {
	case has("--cpus 2") || s.command[0] == "demo" && has("shootdown"):
		if has("--seed") {
			return ""
		}
		return "--seed"
	case s.command[0] == "boot" || has("--restore") || has("--machine") || has("--disturb"):
		return ""
	default:
		return "--disturb"
	}
}

// withoutOutputs drops the flags that ask for a trace or another file, which belong to the
// plain run.
func withoutOutputs(command []string) (kept []string) {
	for i := 0; i < len(command); i++ {
		switch flag, _, hasValue := strings.Cut(command[i], "="); {
		case !slices.Contains([]string{"--trace", "--save", "--screenshot", "--pcap"}, flag) && !strings.HasPrefix(flag, "--trace-"):
			kept = append(kept, command[i])
		case !hasValue:
			i++
		}
	}
	return kept
}

// run runs the command in a new $WORK, with more flags.
func (e explorer) run(ctx context.Context, seed int, flags ...string) (outcome, error) {
	scratch := filepath.Join(e.scratch, "seed")
	if err := errors.Join(os.RemoveAll(scratch), os.Mkdir(scratch, 0o777)); err != nil {
		return outcome{}, err
	}
	e.s.command = slices.Concat(e.s.command[:1], []string{e.seedFlag, fmt.Sprint(seed)}, flags, e.s.command[1:])
	return e.execute(ctx, &e.s, filepath.Dir(e.c.Path), scratch)
}

// try returns what is wrong with a run under a seed, or "".
func (e explorer) try(ctx context.Context, seed int) (report string, _ error) {
	got, err := e.run(ctx, seed)
	if errors.Is(err, errUnfinished) {
		return err.Error() + "\n", nil
	} else if err != nil {
		return "", err
	}
	marks := []string{"system halt: ", "stopped after ", "[stale-patc]"}
	for _, rule := range event.RuleNames() {
		marks = append(marks, "["+rule+"]")
	}
	for line := range strings.Lines(got.stderr) {
		if slices.ContainsFunc(marks, func(mark string) bool { return strings.Contains(line, mark) && !strings.Contains(e.plain.stderr, mark) }) {
			return input.Printable(strings.TrimSpace(strings.TrimPrefix(line, "aviion: "))) + "\n", nil
		}
	}
	if e.seedFlag == "--disturb" && disturb.KindsOf(uint64(seed))&disturb.Failures != 0 {
		return "", nil // the program's calls may fail, so it may print and return anything
	}
	return compareStreams(&spec{status: e.plain.status, output: &e.plain.output}, got), nil
}

// record runs a seed again, and puts its trace beside the case.
func (e explorer) record(ctx context.Context, seed int) (path string, _ error) {
	path = fmt.Sprintf("%s.seed-%d.trace.zst", strings.TrimSuffix(e.c.Path, filepath.Ext(e.c.Path)), seed)
	e.s.trace = path
	got, err := e.run(ctx, seed, "--trace-events", "fast,-mmu")
	if err != nil && !errors.Is(err, errUnfinished) {
		return path, err
	}
	return path, copyFile(output.Writer{Inputs: e.c.Files()}, path, got.trace)
}
