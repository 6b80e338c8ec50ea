package prompt

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"aviion/debug/internal/words"
	"aviion/internal/input"
	"aviion/internal/output"
	"aviion/object"
)

// The limits on scripts.
const (
	maxScript  = 16 << 20
	maxSources = 8 // the nesting depth
)

func sessionCommands() []command {
	return []command{
		{names: "save", arguments: "FILE", summary: "Save a snapshot of the machine", run: (*call).save, words: files},
		{names: "restore", arguments: "FILE", summary: "Restore a snapshot", run: (*call).restore, words: files,
			detail: "The history starts again there. Breakpoints, watchpoints and catchpoints are kept."},
		{names: "screenshot", arguments: "FILE.png", summary: "Save the picture that the window would show", run: (*call).screenshot, words: files,
			detail: "It needs no display."},
		{names: "dump", arguments: "memory FILE START END | value FILE EXPRESSION", summary: "Write memory or a value to a binary file", run: (*call).dump, recent: true},
		{names: "symbol-file", arguments: "FILE", summary: "Read a board's symbols and debug information from a file", run: (*call).symbolFile, words: files,
			detail: "Use it for a kernel that is booted from a disk, or that has been stripped."},
		{names: "source", arguments: "FILE", summary: "Run the commands in a file, and stop at the first error", run: (*call).source, words: files},
		{names: "help h ?", arguments: "[COMMAND]", summary: "List the commands, or explain one", run: (*call).help,
			words: func(*Session, []string) []string { return commandNames() }},
		{names: "quit q exit", summary: "Exit the debugger", words: fixed(), run: func(c *call) error { c.quit = c.rest == ""; return c.done() }},
	}
}

// files returns the names in the current directory that are safe to print. The
// guest may have created some of them.
func files(*Session, []string) []string {
	names, _ := filepath.Glob("*")
	return slices.DeleteFunc(names, func(name string) bool { return input.Printable(name) != name })
}

func (c *call) writer() output.Writer {
	return output.Writer{Inputs: slices.Concat(c.Inputs, c.d.Machine().FilesInUse())}
}

func (c *call) save() error {
	path, err := c.path()
	if err != nil {
		return err
	}
	if err := c.writer().Check(output.Target{Path: path}); err != nil {
		return err
	}
	if err := c.d.Save(path); err != nil {
		return err
	}
	c.linef("Saved count %d in %s.", c.d.Count(), path)
	if c.d.FilesAhead() {
		c.wrap("Warning: ", "the guest went on to write to the host's files after this count, so they do not match the snapshot.")
	}
	return nil
}

func (c *call) restore() error {
	path, err := c.path()
	if err != nil {
		return err
	} else if c.Open == nil {
		return errors.New("no snapshot can be restored in this session")
	}
	m, err := c.Open(path)
	if err != nil {
		return err
	}
	c.Snapshots = append(c.Snapshots, path)
	if err := c.d.Replace(m); err != nil {
		return err
	}
	for _, changed := range m.ChangedFiles() {
		c.wrap("Warning: ", changed.Error())
	}
	c.value = c.d.Location()
	c.showLocation(c.d.Location())
	return nil
}

func (c *call) symbolFile() error {
	path, err := c.path()
	if err != nil {
		return err
	} else if c.d.Machine().Kernel() != nil {
		return errors.New("the built-in kernel reads each program's symbols itself")
	}
	image, err := object.ReadFile(path)
	if err != nil {
		return err
	}
	c.Inputs = append(c.Inputs, path)
	c.d.UseImage(image)
	c.linef("Read %s%s from %s.", words.Count(len(c.d.Symbols(0)[0]), "symbol"), choose(c.d.HasDebugInfo(), ", with debug information,", ""), path)
	return nil
}

// Script reads a file of commands, one a line, in any common encoding.
func Script(path string) ([]string, error) {
	text, err := input.ReadText(path, maxScript)
	return strings.Split(text, "\n"), err
}

func (c *call) source() error {
	path, err := c.path()
	if err != nil {
		return err
	} else if c.sources == maxSources {
		return fmt.Errorf("scripts may be nested no more than %d deep", maxSources)
	}
	lines, err := Script(path)
	c.Inputs = append(c.Inputs, path)
	defer func(flush func(string)) { c.sources, c.flush = c.sources-1, flush }(c.flush)
	c.sources, c.flush = c.sources+1, nil // its text is gathered here, and must stay in order
	var values []any
	for i := 0; i < len(lines) && err == nil && !c.quit && c.ctx.Err() == nil; i++ {
		var r Result
		if r, err = c.Execute(c.ctx, lines[i]); err != nil {
			err = fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
		c.text.WriteString(r.Text)
		if r.Value != nil {
			values = append(values, r.Value)
		}
	}
	c.value, c.repeatLine = values, ""
	return err
}
