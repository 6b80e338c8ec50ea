package asm

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"aviion/internal/input"
	"aviion/internal/link"
	"aviion/object"
)

func (a *assembler) readFile(name string, data []byte) error {
	if err := input.CheckText(data, "assembly language"); err != nil {
		a.place, a.stopped = link.Place{File: name, Line: 1}, true
		return err
	}
	lines := input.NewLines(name, bytes.NewReader(data))
	var comment link.Place // where an unfinished /* is
	for !a.stopped && lines.Scan() {
		a.place = link.Place{File: name, Line: lines.Number()}
		place, line := a.place, string(lines.Bytes())
		if strings.Contains(strings.TrimRight(line, "\x00"), "\x00") {
			a.stopped = true
			return errors.New("this is binary data, not assembly language or a relocatable ELF object")
		}
		for line = strings.TrimRight(line, "\x00"); line != "" && !a.stopped; {
			var text string
			text, line = a.cutStatement(line, &comment)
			text = trim(text)
			if text != "" {
				a.execute(statement{place, text})
			}
		}
	}
	if lines.Err() != nil {
		a.place = link.Place{File: name, Line: lines.Number() + 1}
		a.check(limitError{"the line is longer", input.Size(input.MaxLine).String()})
	} else if comment.Line != 0 && !a.stopped {
		a.errs.Add(comment, errors.New("the comment has no closing */"))
	}
	return nil
}

// open finds a file for .include or .incbin.
func (a *assembler) open(operand string) (name string, data []byte, err error) {
	wanted, err := unquote(operand)
	if err != nil {
		return "", nil, err
	}
	if a.options.Files == nil {
		return "", nil, fmt.Errorf("cannot include %s: there are no files to include from", wanted)
	}
	for _, dir := range slices.Concat([]string{filepath.Dir(a.place.File)}, a.options.IncludeDirs, []string{"."}) {
		name = path.Join(filepath.ToSlash(dir), wanted)
		if filepath.IsAbs(wanted) {
			name = wanted
		}
		info, err := fs.Stat(a.options.Files, name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue
		case err != nil:
			return "", nil, input.Named(name, err)
		case !info.Mode().IsRegular():
			return "", nil, fmt.Errorf("%s is not a plain file", name)
		}
		// Opening a file costs as much as many statements, however small it is.
		if err := a.spend(64, int(min(info.Size(), object.MaxFileSize))); err != nil {
			return "", nil, err
		}
		data, err := fs.ReadFile(a.options.Files, name)
		return name, data, err
	}
	return "", nil, fmt.Errorf("cannot find %s to include", wanted)
}

func (a *assembler) include(operand string) error {
	name, stored, err := a.open(operand)
	if err != nil {
		return err
	}
	data, err := input.Decompress(name, stored, maxExpandedBytes)
	if err != nil {
		a.stopped = true // detecting the error may have been slow
		return err
	}
	if err := a.spend(bytes.Count(data, []byte("\n")), max(0, len(data)-len(stored))); err != nil {
		return err
	}
	return a.nest(func() error { return a.readFile(name, data) })
}
