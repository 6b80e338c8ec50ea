package toolchain

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"aviion/cpu/m88k/asm"
	"aviion/internal/elf32"
	"aviion/internal/filetype"
	"aviion/internal/input"
	"aviion/internal/libc"
	"aviion/internal/link"
	"aviion/internal/output"
	"aviion/object"
)

// Diagnostics is an error from the compiler, the assembler or the linker. Each line starts
// with a place in a source, so print it with no prefix: editors look for that.
type Diagnostics struct{ error }

func diagnostics(err error) error {
	if err == nil {
		return nil
	}
	return Diagnostics{err}
}

// build is one run of a Command.
type build struct {
	*Command
	stdin  io.Reader
	stdout io.Writer
	writer output.Writer
	// The outputs and the rules for make are written only when everything has been built.
	outputs, rules []outputFile
}

type outputFile struct {
	path string
	data []byte
	mode fs.FileMode
}

// Run carries out the command. If it fails, it has changed no file.
func (cmd *Command) Run(stdin io.Reader, stdout, stderr io.Writer) error {
	b := &build{Command: cmd, stdin: stdin, stdout: stdout}
	cmd.warn = func(line string) {
		if !cmd.silent {
			fmt.Fprintln(stderr, line)
		}
	}
	cmd.directory, _ = os.Getwd() // without it, a debugger looks in its own directory
	sources, err := b.read()
	if err != nil {
		return err
	}
	if cmd.stage == stageLink {
		err = b.buildProgram(sources)
	} else {
		err = b.buildEach(sources)
	}
	if err != nil {
		return err
	}
	return b.write()
}

// read returns the inputs that the last stage has a use for.
func (b *build) read() (sources []source, _ error) {
	if len(b.operands) == 0 {
		return nil, errors.New("cc needs a file to compile or link, as in: aviion cc -o hello hello.c")
	}
	for _, o := range b.operands {
		var err error
		switch {
		case o.language == binary && b.stage != stageLink:
			if !o.isLibrary {
				b.writer = b.writer.Protecting(o.name)
				b.warn(input.Printable(o.name) + ": warning: not used, as it is not a source and nothing is linked")
			}
			continue
		case o.isLibrary:
			if o.name, err = b.findLibrary(o.name); err != nil {
				return nil, err
			} else if o.name == "" {
				continue
			}
		}
		in, err := b.readOperand(o)
		if err != nil {
			return nil, err
		}
		sources, b.writer = append(sources, in), b.writer.Protecting(o.name)
	}
	return sources, nil
}

func (b *build) readOperand(o operand) (in source, err error) {
	in = source{name: o.name, language: o.language}
	if o.name == "-" {
		in.name = "<stdin>"
		in.data, err = io.ReadAll(io.LimitReader(b.stdin, object.MaxFileSize))
		return in, input.Named(in.name, err)
	}
	in.data, err = input.ReadStored(o.name, object.MaxFileSize)
	if err != nil || link.IsArchive(in.data) && in.language == binary {
		return in, err
	}
	in.data, err = input.Decompress(o.name, in.data, object.MaxFileSize)
	if err == nil && in.language == binary && !elf32.Is(in.data) {
		err = input.Named(o.name, filetype.Mismatch(in.data, "an object, an archive, or a source whose name ends in .c, .s or .S"))
	}
	return in, err
}

// findLibrary returns the path of the library that -l names, or "" if the C library
// stands for it.
func (b *build) findLibrary(name string) (string, error) {
	files := []string{"lib" + name + ".so", "lib" + name + ".a"}
	if file, exact := strings.CutPrefix(name, ":"); exact {
		files = []string{file}
	} else if b.static {
		files = files[1:]
	}
	for _, dir := range b.libraryDirs {
		for _, file := range files {
			if _, err := os.Stat(filepath.Join(dir, file)); err == nil {
				return filepath.Join(dir, file), nil
			}
		}
	}
	b.dynamic = b.dynamic || name == "dl" && !b.static && b.target == libc.DGUX
	if slices.Contains([]string{"c", "m", "dl", "gcc", "gen", "dgc", "nsl", "socket", "malloc", "rt"}, name) {
		b.noLibrary = b.noLibrary && name != "c" && name != "gcc"
		return "", nil
	}
	return "", fmt.Errorf("-l%s: there is no %s in the directories that -L gives", name, strings.Join(files, " or "))
}

// withSuffix replaces the suffix of a file's name.
func withSuffix(name, suffix string) string {
	return strings.TrimSuffix(name, filepath.Ext(name)) + suffix
}

// defaultOutput returns the name, in the current directory, for what is made from a source.
func defaultOutput(in source, suffix string) string {
	return withSuffix(strings.Trim(filepath.Base(in.name), "<>"), suffix)
}

// buildEach makes one output from each source.
func (b *build) buildEach(sources []source) error {
	if b.output != "" && len(sources) > 1 && b.stage != stageCheck {
		return errors.New("-o names one file, but -c, -S and -E make one for each source")
	}
	var errs []error
	for _, in := range sources {
		run, path := b.preprocess, cmp.Or(b.output, "-")
		switch b.stage {
		case stageCheck, stageCompile:
			run, path = b.assemblyOf, cmp.Or(b.output, defaultOutput(in, ".s"))
		case stageAssemble:
			run, path = b.objectOf, cmp.Or(b.output, defaultOutput(in, ".o"))
		}
		data, err := b.track(in, path, run)
		errs = append(errs, err)
		if b.stage != stageDependencies && b.stage != stageCheck {
			b.outputs = append(b.outputs, outputFile{path, data, 0o666})
		}
	}
	return diagnostics(errors.Join(errs...))
}

// track runs a stage on a source, and notes the files that it includes.
func (b *build) track(in source, path string, run func(source) ([]byte, error)) ([]byte, error) {
	included := &HostFiles{}
	b.files = included
	data, err := run(in)
	b.writer = b.writer.Protecting(included.Opened...)

	d, object := b.dependencies, defaultOutput(in, ".o")
	switch {
	case b.stage == stageDependencies:
		d.file = cmp.Or(d.file, path)
	case !d.wanted || in.language == binary:
		return data, err
	case b.stage >= stageCompile && b.output != "" && b.output != "-":
		object = path
	}
	file := cmp.Or(d.file, withSuffix(object, ".d"))
	if len(b.rules) == 0 || b.rules[len(b.rules)-1].path != file {
		b.rules = append(b.rules, outputFile{path: file, mode: 0o666})
	}
	last := &b.rules[len(b.rules)-1]
	last.data = append(last.data, d.rule(object, in.name, included.Opened)...)
	return data, err
}

func (b *build) buildProgram(sources []source) (err error) {
	if len(sources) == 0 {
		return errors.New("there is nothing to link but the C library")
	}
	result := outputFile{path: cmp.Or(b.output, "a.out"), mode: 0o777}
	if b.target == libc.Driver || b.relocatable {
		result.mode = 0o666
	}
	if b.target == libc.Driver {
		result.path = cmp.Or(b.output, defaultOutput(sources[0], ".o"))
	}
	inputs, errs := make([]asm.Source, len(sources)), make([]error, len(sources))
	for i, in := range sources {
		inputs[i].Name = in.name
		inputs[i].Data, errs[i] = b.track(in, result.path, b.linkable)
	}
	if err := errors.Join(errs...); err != nil {
		return Diagnostics{err}
	}
	included := &HostFiles{}
	b.files = included
	result.data, err = b.link(inputs, b.relocatable)
	b.outputs, b.writer = append(b.outputs, result), b.writer.Protecting(included.Opened...)
	return diagnostics(err)
}

func (b *build) write() error {
	files := slices.Concat(b.outputs, b.rules)
	var targets []output.Target
	for _, f := range files {
		if f.path != "-" {
			targets = append(targets, output.Target{Flag: "the output", Path: f.path})
		}
	}
	if err := b.writer.Check(targets...); err != nil {
		return err
	}
	for _, f := range files {
		var err error
		if f.path == "-" {
			_, err = b.stdout.Write(f.data)
		} else {
			err = b.writer.WriteFile(f.path, f.data, f.mode)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
