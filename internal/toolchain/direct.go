package toolchain

import (
	"io/fs"
	"path"

	"aviion/cpu/m88k/asm"
	"aviion/internal/libc"
)

// IsSource reports whether a file's name is that of a source that can be built on its own.
func IsSource(name string) bool { return languageOf(name) != binary && path.Ext(name) != ".h" }

// Build builds one source, with -g and -O0, for a command that is given it in place of an
// executable or a driver's object. Its includes come from files, and warn may be nil.
func Build(target libc.Part, name string, text []byte, files fs.FS, warn func(line string)) ([]byte, error) {
	// A trace carries the result, so it must not depend on the host's current directory.
	s := settings{target: target, files: files, debug: true, directory: ".", warn: warn}
	data, err := s.linkable(source{name, languageOf(name), text})
	if err != nil {
		return nil, Diagnostics{err}
	}
	in := asm.Source{Name: name, Data: data}
	if languageOf(name) != c && target != libc.Driver {
		s.noLibrary = standsAlone(s.assemblerOptions(), in)
	}
	data, err = s.link([]asm.Source{in}, false)
	return data, diagnostics(err)
}

// standsAlone reports whether assembly language is a whole program, which must not be
// given the library's start-up code.
func standsAlone(o asm.Options, in asm.Source) bool {
	o.Warn = nil
	image, err := asm.Image(o, in)
	if err != nil {
		return false
	}
	main, found := image.Symbols().Lookup("main")
	return !found || !main.Global
}
