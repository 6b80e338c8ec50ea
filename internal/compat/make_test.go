//go:build unix

package compat

import (
	"cmp"
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"

	"aviion/kernel"
	"aviion/machine"
	"aviion/trace"
)

var release = flag.String("release", "", "make samples with this aviion `program`")

// TestMakeSamples is run by hand, once for each release: see testdata/README.md.
func TestMakeSamples(t *testing.T) {
	if *release == "" || *into == "" {
		t.Skip("needs -release and -into")
	}
	out, err := filepath.Abs(*into)
	check(t, err)
	parent := t.TempDir()
	stock := filepath.Join(parent, "stock")
	check(t, os.MkdirAll(out, 0o755), os.Mkdir(stock, 0o755))
	makeStock(t, stock)
	for _, r := range recipes() {
		r.streams, r.events = cmp.Or(r.streams, pipes), cmp.Or(r.events, "fast")
		t.Run(r.name, func(t *testing.T) { maker{r, t, parent, filepath.Join(out, r.name)}.make() })
	}
	t.Run("go-driver", func(t *testing.T) { makeGoDriverSample(t, stock, filepath.Join(out, "go-driver")) })
}

// maker runs one recipe.
type maker struct {
	recipe
	t      *testing.T
	parent string // of the stock, and of the directory of each run
	base   string // how the names of its samples start
}

func (m maker) make() {
	tracePath := m.base + ".trace.zst"
	whole, _ := m.runFromStart(m.newDir(), nil, "--trace", tracePath, "--trace-events", m.events)
	saves := m.saves
	if m.prompt != "" {
		saves = slices.Insert(saves, 0, save{})
	}
	events := command(m.t, ".", *release, "trace", "show", tracePath)
	for i, at := range saves {
		base, dir := m.base+at.suffix, m.newDir()
		flags := []string{"--save", base + ".snapshot"}
		if at.event != "" {
			flags = append(flags, "--max-instructions", strconv.Itoa(m.countOf(events, at.event)+at.later))
		}
		before, unread := m.runFromStart(dir, &at, flags...)
		if before.Files != "root/\n" {
			command(m.t, dir, "tar", "--sort=name", "--owner=0", "--group=0", "--numeric-owner", "--mtime=2000-01-01", "-czf", base+".tar.gz", ".")
		}
		s := sample{command: m.command, streams: m.streams, input: unread, stale: m.stale, want: whole}
		s.want.Output = strings.TrimPrefix(whole.Output, before.Output)
		s.want.Warnings -= before.Warnings
		check(m.t, os.WriteFile(base+".txt", s.format(), 0o644))

		args := []string{strings.Fields(m.command)[0], "--restore", base + ".snapshot"}
		if i == 0 && !m.oneTrace {
			args = append(args, "--trace", base+"-restored.trace.zst", "--trace-events", m.events)
		}
		s.want.Warnings += s.stale
		streams := openStreams(m.t, m.streams)
		streams.send(m.t, s.input)
		streams.endInput()
		if diff := gocmp.Diff(s.want, streams.outcome(m.t, dir, wait(m.start(dir, streams, args)))); diff != "" {
			m.t.Errorf("%s: -uninterrupted +restored by the release:\n%s", base, diff)
		}
	}
}

func (m maker) newDir() string {
	dir, err := os.MkdirTemp(m.parent, "")
	check(m.t, err, os.Mkdir(filepath.Join(dir, "root"), 0o755))
	for name := range strings.FieldsSeq(m.files) {
		command(m.t, dir, "cp", "-R", "../stock/"+name, name)
	}
	return dir
}

// countOf returns the instruction count of the first event that matches.
func (m maker) countOf(events, pattern string) int {
	match := regexp.MustCompile(`(?m)^(\d+) .*` + pattern).FindStringSubmatch(events)
	if match == nil {
		m.t.Fatalf("no event matches %s", pattern)
	}
	count, err := strconv.Atoi(match[1])
	check(m.t, err)
	return count
}

// runFromStart runs to the end, or to a save. It also returns the input that is left.
func (m maker) runFromStart(dir string, until *save, flags ...string) (_ outcome, unread string) {
	words := strings.Fields(strings.ReplaceAll(m.command, "$", "../stock"))
	if words[0] == "run" {
		flags = append(flags, "--root", "root")
	}
	streams := openStreams(m.t, m.streams)
	streams.send(m.t, m.input)
	if m.prompt == "" {
		streams.endInput()
	}
	cmd := m.start(dir, streams, slices.Concat(words[:1], flags, []string{"--date", trace.DefaultDate}, words[1:]))
	switch {
	case m.prompt == "":
	case until == nil:
		m.awaitPrompt(streams)
		streams.send(m.t, m.reply)
		streams.endInput()
	case until.event == "":
		m.awaitPrompt(streams)
		check(m.t, cmd.Process.Signal(syscall.SIGTERM))
	}
	result := streams.outcome(m.t, dir, wait(cmd))
	switch m.streams {
	case files:
		unread = m.input
	case pipes:
		streams.endInput()
		rest, err := io.ReadAll(streams.stdin)
		check(m.t, err)
		unread = string(rest)
	}
	return result, unread + m.reply
}

func (m maker) awaitPrompt(streams *streams) {
	for start := time.Now(); !strings.Contains(streams.output(m.t), m.prompt); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > 3*time.Second {
			m.t.Fatalf("the guest printed only %q", streams.output(m.t))
		}
	}
	time.Sleep(400 * time.Millisecond) // until every process waits
}

func (m maker) start(dir string, streams *streams, args []string) *exec.Cmd {
	cmd := exec.CommandContext(m.t.Context(), *release, args...)
	cmd.Dir, cmd.Env = dir, []string{}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = streams.stdin, streams.stdout, streams.stderr
	check(m.t, cmd.Start())
	return cmd
}

func wait(cmd *exec.Cmd) (status int) {
	defer time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
	_ = cmd.Wait() // the status is part of the outcome
	return cmd.ProcessState.ExitCode()
}

// makeGoDriverSample uses the packages of this checkout, since no command can load a Go driver.
func makeGoDriverSample(t *testing.T, stock, base string) {
	image, err := os.ReadFile(filepath.Join(stock, "go-gate"))
	dir := t.TempDir()
	check(t, err, os.Mkdir(filepath.Join(dir, "root"), 0o755))
	config := func() machine.Config {
		return machine.Config{System: machine.Hosted{
			Config:  kernel.Config{Image: image, EscapeKey: 1},
			Drivers: []machine.Driver{{Name: goDriverName, Go: new(goDriver)}},
		}}
	}
	s := sample{command: "none", streams: pipes}
	s.want = run(t, config(), dir, s)

	var before strings.Builder
	first := config()
	first.Host.Stdout = &before
	m, err := machine.New(first)
	check(t, err)
	defer m.Close()
	for before.Len() == 0 {
		if stop := m.Run(100); stop.Final() {
			t.Fatalf("stopped with %+v", stop)
		}
	}
	s.want.Output = strings.TrimPrefix(s.want.Output, before.String())
	check(t, m.SaveSnapshot(base+".snapshot"), os.WriteFile(base+".txt", s.format(), 0o644))
}
