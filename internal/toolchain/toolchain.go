// Package toolchain joins the C compiler, the assembler, the linker and the C library.
// Command is aviion cc, Build serves the commands that run a source directly, and
// BuildLibrary makes the library itself.
package toolchain

import (
	"debug/elf"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/guest"
	"aviion/internal/cc"
	"aviion/internal/cc/lower"
	"aviion/internal/elf32"
	"aviion/internal/libc"
)

// bareText is where code for a bare board starts. Its data follows on the next page, so it
// fits in the least memory.
const bareText addr.Logical = 0x10000

// language is what an input is written in.
type language uint8

const (
	binary language = iota // an object or an archive
	c
	assembly
	assemblyWithCPP
)

func languageOf(name string) language {
	switch path.Ext(name) {
	case ".c", ".i", ".h":
		return c
	case ".s":
		return assembly
	case ".S":
		return assemblyWithCPP
	}
	return binary
}

// source is an input and its contents.
type source struct {
	name     string
	language language
	data     []byte
}

// settings control each stage of a build.
type settings struct {
	target      libc.Part
	files       fs.FS // holds the program's own includes
	includeDirs []string
	macros      string // the directives for -D and -U
	includes    string // and those for -include, which follow them
	directory   string // for DWARF
	warn        func(line string)

	optimise, debug      bool
	noHeaders, noLibrary bool
	convention           lower.Convention

	pic bool
	// shared asks for a shared object, and dynamic for a program that uses the shared C library.
	shared, dynamic bool
	sharedName      string
	searchPath      []string

	text, data *addr.Logical
	entry      string
}

// SystemNamed returns the target that --os names.
func SystemNamed(name string) (libc.Part, error) {
	if target := libc.Part(name); slices.Contains([]libc.Part{libc.DGUX, libc.CXUX, libc.DomainOS}, target) {
		return target, nil
	}
	return "", fmt.Errorf("no operating system is called %q: choose from dgux, cxux, domainos", name)
}

func (s *settings) compilerOptions(in source) cc.Options {
	var predefined string
	if s.target != libc.Common && s.target != libc.Runtime {
		predefined = "#define __" + strings.ToUpper(string(s.target)) + "__ 1\n"
	}
	if in.language == assemblyWithCPP {
		predefined += "#define __ASSEMBLER__ 1\n"
	}
	dirs := slices.Clone(s.includeDirs)
	if !s.noHeaders {
		dirs = append(dirs, guest.IncludeDir)
	}
	return cc.Options{
		Files: guest.With(s.files), IncludeDirs: dirs, Prelude: predefined + s.macros + s.includes,
		Optimise: s.optimise, Debug: s.debug, PIC: s.pic || s.shared, Convention: s.convention, Directory: s.directory, Warn: s.warn,
	}
}

func (s *settings) assemblerOptions() asm.Options {
	return asm.Options{
		Files: guest.With(s.files), IncludeDirs: slices.Concat(s.includeDirs, []string{".", guest.IncludeDir, guest.LibraryDir}),
		Text: s.text, Data: s.data, Entry: s.entry, SearchPath: strings.Join(s.searchPath, ":"), Warn: s.warn,
		Debug: s.debug, Directory: s.directory,
	}
}

func (s *settings) preprocess(in source) ([]byte, error) {
	if in.language == assembly {
		return in.data, nil
	}
	return cc.Preprocess(in.name, in.data, s.compilerOptions(in))
}

// assemblyOf returns a source as assembly language.
func (s *settings) assemblyOf(in source) ([]byte, error) {
	if in.language == c {
		return cc.Compile(in.name, in.data, s.compilerOptions(in))
	}
	return s.preprocess(in)
}

// objectOf returns a source as a relocatable object.
func (s *settings) objectOf(in source) ([]byte, error) {
	text, err := s.assemblyOf(in)
	if err != nil {
		return nil, err
	}
	// An error's line number is one in the text that was assembled.
	name := in.name + map[language]string{c: " (after -S)", assemblyWithCPP: " (after -E)"}[in.language]
	o := s.assemblerOptions()
	o.Debug = o.Debug && in.language == assembly // otherwise its lines are those of no file
	return asm.Object(o, asm.Source{Name: name, Data: text})
}

// linkable returns an input in a form that the linker takes. Assembly language stays as
// it is, because it can say things that an object cannot hold, such as org.
func (s *settings) linkable(in source) ([]byte, error) {
	if in.language == c || in.language == assemblyWithCPP {
		return s.objectOf(in)
	}
	return in.data, nil
}

func isSharedObject(in asm.Source) bool {
	if !elf32.Is(in.Data) {
		return false
	}
	f, err := elf32.Read(in.Data)
	return err == nil && elf.Type(f.Type) == elf.ET_DYN
}

// link returns an executable or a shared object, or for a driver or if relocatable is set, one object.
func (s *settings) link(inputs []asm.Source, relocatable bool) ([]byte, error) {
	o := s.assemblerOptions()
	if s.shared || s.dynamic || slices.ContainsFunc(inputs, isSharedObject) {
		if s.target != libc.DGUX || relocatable {
			return nil, errors.New("only a program for DG/UX can be linked dynamically")
		} else if !s.noLibrary {
			inputs = append(inputs, asm.Source{Name: libc.SharedName, Data: libc.Shared.Archive()})
		}
	}
	if s.shared {
		return asm.SharedObject(o, s.sharedName, inputs...)
	}
	if !s.noLibrary && !relocatable {
		for _, part := range s.target.SearchOrder() {
			o.Libraries = append(o.Libraries, asm.Source{Name: part.FileName(), Data: part.Archive()})
		}
	}
	if s.target == libc.Bare && s.text == nil {
		o.Text = new(bareText)
	}
	if relocatable || s.target == libc.Driver {
		return asm.Object(o, inputs...)
	}
	return asm.Executable(o, inputs...)
}
