package suite

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"aviion/internal/input"
	"aviion/internal/output"
	"aviion/trace"
)

// statusRefused is the emulator's exit status for a flag or a file that it
// rejects.
const statusRefused = 125

// outcome is what a command did.
type outcome struct {
	status         int
	output, stderr string
	trace          string // the file, if one was written
}

func (r *Runner) run(ctx context.Context, c Case) (_ Verdict, report string, _ error) {
	text, err := input.ReadText(c.Path, maxCase)
	if err != nil {
		return 0, "", err
	}
	s, err := parse(c.Path, text)
	if err != nil {
		return 0, "", err
	}
	scratch, err := os.MkdirTemp("", "aviion-test-")
	if err != nil {
		return 0, "", err
	}
	defer os.RemoveAll(scratch)

	dir := filepath.Dir(c.Path)
	started := time.Now()
	got, err := r.execute(ctx, s, dir, scratch)
	took := time.Since(started)
	if errors.Is(err, errUnfinished) {
		return Failed, err.Error() + "\n", nil
	} else if err != nil {
		return 0, "", err
	}
	// A missing file or a mistyped flag means that the case is broken, unless the
	// case expects that status.
	if got.status == statusRefused && s.status != statusRefused && (strings.HasPrefix(got.stderr, "aviion: ") || strings.Contains(got.stderr, `"level":"error"`)) {
		return 0, "", errors.New(strings.TrimSpace(got.stderr))
	}
	golden := filepath.Join(dir, filepath.FromSlash(s.trace))
	traceReport, err := compareTraces(s, golden, got.trace)
	if r.Update {
		return update(c, s, text, got, golden, traceReport != "" || err != nil)
	}
	report = compareStreams(s, got) + traceReport
	if report == "" && err == nil {
		report, err = explorer{Runner: r, c: c, s: *s, plain: got, scratch: scratch}.explore(ctx, took)
	}
	if report != "" {
		return Failed, report, err
	}
	return Passed, "", err
}

var errUnfinished = errors.New("the command was stopped")

func (r *Runner) execute(ctx context.Context, s *spec, dir, scratch string) (got outcome, _ error) {
	if timeout := cmp.Or(s.timeout, r.Timeout); timeout > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, timeout, fmt.Errorf("%w: it took more than %v", errUnfinished, timeout))
		defer cancel()
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	// Input from a file is all available at once, which is not true of a pipe.
	work, stdinPath := filepath.Join(scratch, "work"), filepath.Join(scratch, "input")
	if err := cmp.Or(os.Mkdir(work, 0o777), os.WriteFile(stdinPath, []byte(s.input), 0o666)); err != nil {
		return got, err
	}
	stdin, err := os.Open(stdinPath)
	if err != nil {
		return got, err
	}
	defer stdin.Close()

	if s.trace != "" {
		got.trace = filepath.Join(scratch, "trace"+filepath.Ext(s.trace))
	}
	cmd := exec.CommandContext(ctx, r.Aviion, r.arguments(s, work, got.trace)...)
	output, stderr := &capture{stop: stop}, &capture{stop: stop}
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, stdin, output, stderr
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "TERM=") })
	err = runChild(cmd)
	if ctx.Err() != nil {
		return got, context.Cause(ctx)
	} else if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
		got.status, err = exit.ExitCode(), nil
	}
	got.output, got.stderr = output.String(), strings.ReplaceAll(stderr.String(), work, "$WORK")
	return got, err
}

// arguments puts the runner's flags before the case's own, so that the case can
// override them.
func (r *Runner) arguments(s *spec, work, tracePath string) []string {
	args := []string{s.command[0]}
	if !slices.ContainsFunc(s.command, func(arg string) bool { return strings.HasPrefix(arg, "--restore") }) {
		args = append(args, "--date", trace.DefaultDate)
	}
	if r.Engine != "" {
		args = append(args, "--engine", r.Engine)
	}
	if tracePath != "" {
		args = append(args, "--trace", tracePath)
	}
	for _, arg := range s.command[1:] {
		args = append(args, strings.ReplaceAll(arg, "$WORK", work))
	}
	return args
}

// capture keeps what a command prints, and stops one that prints without end.
type capture struct {
	text strings.Builder
	stop context.CancelCauseFunc
}

func (c *capture) Write(data []byte) (int, error) {
	const maxOutput = maxCase / 16 // even a line for each byte then fits in the case
	if c.text.Len()+len(data) > maxOutput {
		c.stop(fmt.Errorf("%w: it printed more than %s", errUnfinished, input.Size(maxOutput)))
		return len(data), nil
	}
	return c.text.Write(data)
}

func (c *capture) String() string { return c.text.String() }

func compareStreams(s *spec, got outcome) (report string) {
	if got.status != s.status {
		report = fmt.Sprintf("the exit status is %d, not %d\n", got.status, s.status)
	}
	report += compareText("output", s.output, got.output)
	if s.stderr != nil && s.ignore.Message(*s.stderr) != s.ignore.Message(got.stderr) {
		report += compareText("stderr", s.stderr, got.stderr)
	}
	if report != "" && s.stderr == nil && got.stderr != "" {
		report += fmt.Sprintf("stderr: %.1000q\n", got.stderr)
	}
	return report
}

func compareText(name string, want *string, got string) string {
	if want == nil || *want == got {
		return ""
	}
	wanted, lines := slices.Collect(strings.Lines(*want)), slices.Collect(strings.Lines(got))
	n := 0
	for n < len(wanted) && n < len(lines) && wanted[n] == lines[n] {
		n++
	}
	show := func(lines []string) string {
		if n == len(lines) {
			return "no more"
		}
		return strconv.Quote(lines[n][:min(len(lines[n]), 500)])
	}
	return fmt.Sprintf("the %s differs at line %d\n  expected %s\n  got      %s\n", name, n+1, show(wanted), show(lines))
}

func compareTraces(s *spec, golden, got string) (report string, _ error) {
	if s.trace == "" {
		return "", nil
	}
	want, err := trace.Open(golden)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Sprintf("there is no trace %s yet: make it with --update\n", input.Printable(s.trace)), nil
	} else if err != nil {
		return "", err
	}
	defer want.Close()
	file, err := os.Open(got)
	if err != nil {
		return "the command wrote no trace\n", nil //nolint:nilerr // a failure, which the other checks explain
	}
	defer file.Close()
	run, err := trace.NewReader("this run", file)
	if err != nil {
		return "", err
	}
	defer run.Close()

	result, err := trace.Diff(want, run, trace.Comparison{Ignore: s.ignore, Context: trace.DefaultContext})
	switch {
	case err != nil:
		return "", err
	case result.Difference != nil:
		return strings.Join(append([]string{"the trace differs: " + result.Difference.String()}, result.Notes...), "\n") + "\n", nil
	case want.Header.Foreign == "" && (run.Header.Kinds^want.Header.Kinds)&^s.ignore.Kinds != 0:
		return "the trace has other kinds of event than the command records: make it anew with --update\n", nil
	}
	return "", nil
}

// update rewrites only what is not as expected.
func update(c Case, s *spec, text string, got outcome, golden string, traceDiffers bool) (v Verdict, _ string, _ error) {
	w := output.Writer{Inputs: s.files(filepath.Dir(c.Path))}
	rewritten := s.rewrite(got)
	textDiffers := rewritten != text && (s.output == nil || s.stderr == nil || compareStreams(s, got) != "")
	if textDiffers { // check first, so that a case is updated completely or not at all
		if err := w.Check(output.Target{Path: c.Path}); err != nil {
			return 0, "", err
		}
	}
	if traceDiffers {
		old, err := trace.Open(golden)
		if info, _ := os.Stat(golden); err != nil && info != nil && info.Size() > 0 {
			return 0, "", fmt.Errorf("%w; remove it to have a trace made in its place", err)
		} else if err == nil && old.Close() == nil && old.Header.Foreign != "" {
			return Failed, "the trace differs from another emulator's log, which is not ours to rewrite\n", nil
		}
		if err := copyFile(w.Protecting(c.Path), golden, got.trace); err != nil {
			return 0, "", err
		}
		v = Updated
	}
	if textDiffers {
		return Updated, "", w.WriteFile(c.Path, []byte(rewritten), 0o666)
	}
	return v, "", nil
}

func copyFile(w output.Writer, to, from string) error {
	file, err := os.Open(from)
	if err != nil {
		return errors.New("the command wrote no trace")
	}
	defer file.Close()
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return input.Named(to, err)
	}
	return w.Copy(to, file, 0o666)
}
