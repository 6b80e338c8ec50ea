package toolchain

import (
	"bytes"
	"io/fs"
	"path"
	"path/filepath"
	"slices"

	"aviion/cpu/m88k/asm"
	"aviion/internal/elf32"
	"aviion/internal/input"
	"aviion/internal/libc"
	"aviion/internal/link"
	"aviion/object"
)

// IsSource reports whether a file's name is that of a source that can be built on its own.
func IsSource(name string) bool { return languageOf(name) != binary && path.Ext(name) != ".h" }

// Build builds one source, with -g and -O0, for a command that is given it in place of an
// executable or a driver's object. Its includes come from files, and warn may be nil.
func Build(target libc.Part, name string, text []byte, files fs.FS, warn func(line string)) ([]byte, error) {
	// A trace carries the result, so it must not depend on the host's current directory.
	return settings{target: target, files: files, debug: true, directory: ".", warn: warn}.build(name, text)
}

// BuildDemo is Build, but gives assembly language no line numbers, since the released
// demos report places by symbol.
func BuildDemo(target libc.Part, name string, text []byte, files fs.FS) ([]byte, error) {
	return settings{target: target, files: files, debug: languageOf(name) == c, directory: "."}.build(name, text)
}

func (s settings) build(name string, text []byte) ([]byte, error) {
	data, err := s.linkable(source{name, languageOf(name), text})
	if err != nil {
		return nil, Diagnostics{err}
	}
	in := asm.Source{Name: name, Data: data}
	s.dynamic = s.target == libc.DGUX && usesDlopen(in)
	if o := s.assemblerOptions(); languageOf(name) != c && s.target != libc.Driver && standsAlone(o, in) {
		data, err = asm.Executable(o, in)
	} else {
		data, err = s.link([]asm.Source{in}, false)
	}
	return data, diagnostics(err)
}

// Loader reads programs and drivers from the host, and builds those that are sources.
type Loader struct {
	Warn  func(line string) // may be nil
	Files HostFiles         // it lists the sources, and the files that they include
}

// Program builds the program in a file. If that is not a source, it returns nil.
func (l *Loader) Program(path string, target libc.Part) ([]byte, error) {
	if !IsSource(path) {
		return nil, nil
	}
	data, err := input.ReadFile(path, object.MaxFileSize)
	if err != nil || isBuilt(data) {
		return nil, err
	}
	return l.build(target, path, data)
}

// Driver returns the driver in a file, which is a source or an object. The result holds
// all that it needs of the library, so a trace that carries it does not depend on that.
func (l *Loader) Driver(path string) ([]byte, error) {
	data, err := input.ReadFile(path, object.MaxFileSize)
	switch {
	case err != nil:
		return nil, err
	case IsSource(path) && !isBuilt(data):
		return l.build(libc.Driver, path, data)
	}
	return libc.LinkDriver(path, data), nil
}

func (l *Loader) build(target libc.Part, path string, text []byte) ([]byte, error) {
	l.Files.Opened = append(l.Files.Opened, path)
	return Build(target, filepath.ToSlash(filepath.Clean(path)), text, &l.Files, l.Warn)
}

// isBuilt recognises a file that only has a source's name, as S-records often do.
func isBuilt(data []byte) bool {
	_, err := object.Load("", data)
	return err == nil || elf32.Is(data) || bytes.HasPrefix(data, []byte("#!"))
}

// standsAlone reports whether assembly language is a whole program, which is to be built
// as aviion asm would, without the library's start-up code.
func standsAlone(o asm.Options, in asm.Source) bool {
	o.Warn = nil
	image, err := asm.Image(o, in)
	if err != nil {
		return false
	}
	main, found := image.Symbols().Lookup("main")
	return !found || !main.Global
}

// usesDlopen reports whether an object needs what only the shared C library has.
func usesDlopen(in asm.Source) bool {
	unit, err := link.ReadObject(in.Name, in.Data)
	return err == nil && slices.ContainsFunc(unit.Symbols, func(s *link.Symbol) bool {
		return s.Definition == link.Undefined && (s.Name == "dlopen" || s.Name == "dlsym")
	})
}
