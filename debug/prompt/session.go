// Package prompt is the debugger's command language. One table drives the commands,
// their help, their completion and the reference in docs/guides/debugger.md.
package prompt

import (
	"context"
	"fmt"
	"strings"

	"aviion/debug"
	"aviion/machine"
)

// maxLine is the length of the longest command.
const maxLine = 4096

// Session turns lines of text into calls of a Debugger, and its answers into text.
type Session struct {
	Debugger *debug.Debugger
	// Open, if not nil, makes a machine from a snapshot file, for restore.
	Open func(path string) (*machine.Machine, error)
	// Inputs are files that no command may replace, besides those that the machine is
	// using. A command that reads a file adds it.
	Inputs []string
	// Snapshots are the files that have been restored. Only save may replace one.
	Snapshots []string
	// Width is where sentences are wrapped. The default is 100.
	Width int
	// Background is for a front end that runs the machine itself. Then continue only
	// sets Result.Resume.
	Background bool

	repeatLine string // the command that an empty line repeats
	quit       bool
	sources    int // how many scripts are being read
	// flush, if not nil, prints the text so far, so that it keeps its place among the guest's output.
	flush func(text string)

	settings
	listing     listing
	displays    []display
	lastDisplay int
	nextAddress string // where x goes on from
	hitCommands
}

// Result is a command's answer.
type Result struct {
	Text string
	// Value is what the text was made from, or nil.
	Value any
	// Resume asks a Background front end to continue.
	Resume bool
}

// Execute runs one command. With an error there may be text too.
func (s *Session) Execute(ctx context.Context, line string) (Result, error) {
	line = strings.TrimSpace(line)
	if line == "" || line[0] == '#' {
		return Result{}, nil
	} else if len(line) > maxLine {
		return Result{}, fmt.Errorf("a command may have no more than %d characters", maxLine)
	} else if s.recording != nil {
		s.record(line)
		return Result{}, nil
	}
	c := s.newCall(ctx)
	return c.finishCall(c.run(line))
}

// Report describes a stop that a front end has run the machine to, as if a command had.
// It shows the displays, and runs the commands of the points that were hit.
func (s *Session) Report(ctx context.Context, stop debug.Stop) (Result, error) {
	c := s.newCall(ctx)
	return c.finishCall(c.showStop(stop))
}

// Quit reports whether the user has asked to leave.
func (s *Session) Quit() bool { return s.quit }

// Prompt returns the text that asks for the next line.
func (s *Session) Prompt() string { return choose(s.recording == nil, promptText, "> ") }

// IsCommand reports whether a line starts with the name of a command, or belongs to a list of them.
func (s *Session) IsCommand(line string) bool {
	name, _ := splitCommand(strings.TrimSpace(line))
	_, err := find(name)
	return err == nil || s.recording != nil
}

// splitCommand ends the name at a space, or at the / of a format.
func splitCommand(line string) (name, rest string) {
	end := strings.IndexAny(line+" ", " \t/")
	return line[:end], strings.TrimSpace(line[end:])
}

// call is one command being run.
type call struct {
	*Session
	ctx     context.Context
	d       *debug.Debugger
	command command
	name    string // as it was typed
	rest    string // the arguments not yet read

	text   strings.Builder
	value  any
	resume bool
}

func (s *Session) newCall(ctx context.Context) *call {
	return &call{Session: s, ctx: ctx, d: s.Debugger}
}

func (c *call) run(line string) (err error) {
	c.name, c.rest = splitCommand(line)
	c.repeatLine = ""
	c.command, err = find(c.name)
	if err != nil {
		return err
	}
	if c.command.repeats {
		c.repeatLine = line
	}
	err = c.command.run(c)
	if err != nil {
		c.repeatLine = ""
	}
	return err
}

func (c *call) finishCall(err error) (Result, error) {
	if err == nil {
		err = c.runHitCommands()
	}
	c.showWarnings()
	return Result{c.text.String(), c.value, c.resume}, err
}

func (c *call) showWarnings() {
	for _, warning := range c.d.TakeWarnings() {
		c.wrap("Warning: ", warning+".")
	}
}

func (c *call) inC() bool { return c.d.Language() == debug.C }
