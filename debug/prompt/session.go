// Package prompt is the debugger's command language. One table drives the commands,
// their help, their completion and the reference in docs/debugger.md.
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

	repeatLine string // the command that an empty line repeats
	quit       bool
	sources    int // how many scripts are being read
}

// Result is a command's answer.
type Result struct {
	Text string
	// Value is what the text was made from, or nil.
	Value any
}

// Execute runs one command. With an error there may be text too.
func (s *Session) Execute(ctx context.Context, line string) (Result, error) {
	line = strings.TrimSpace(line)
	if line == "" || line[0] == '#' {
		return Result{}, nil
	} else if len(line) > maxLine {
		return Result{}, fmt.Errorf("a command may have no more than %d characters", maxLine)
	}
	name, rest := splitCommand(line)
	command, err := find(name)
	s.repeatLine = ""
	if err != nil {
		return Result{}, err
	}
	if command.repeats {
		s.repeatLine = line
	}
	c := &call{Session: s, ctx: ctx, d: s.Debugger, command: command, rest: rest}
	if err = command.run(c); err != nil {
		s.repeatLine = ""
	}
	return Result{c.text.String(), c.value}, err
}

// Quit reports whether the user has asked to leave.
func (s *Session) Quit() bool { return s.quit }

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
	rest    string // the arguments not yet read

	text  strings.Builder
	value any
}
