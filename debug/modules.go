package debug

import (
	"cmp"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/debug/internal/sourcefile"
	"aviion/internal/debuginfo"
	"aviion/internal/input"
	"aviion/object"
)

// SourceLine is a line of a source file. Its Number is 0 if the line is not known.
type SourceLine = debuginfo.Line

// SourceFile is the text of a source file.
type SourceFile = sourcefile.File

// sourceState is what the debugger has read of debug information and of sources. It
// lasts through a Replace.
type sourceState struct {
	// decoded has one module for each distinct file. Going back makes new copies of the
	// machine's own, which would each be decoded again.
	decoded map[uint64]debuginfo.Module
	finder  sourcefile.Finder
	warned  map[string]bool
	pending []string // warnings that have not been taken yet
}

// canonical returns modules that share what has been decoded already.
func (s *sourceState) canonical(modules debuginfo.Modules) debuginfo.Modules {
	modules = slices.Clone(modules)
	for i, m := range modules {
		if m.File == nil {
			continue
		} else if known, ok := s.decoded[m.File.Sum()]; ok {
			modules[i].File = known.File
		} else {
			s.decoded[m.File.Sum()] = m
		}
	}
	return modules
}

func (s *sourceState) warnOnce(text string) {
	if !s.warned[text] {
		s.warned[text], s.pending = true, append(s.pending, input.Printable(text))
	}
}

// TakeWarnings returns the problems with debug information and with source files that have
// come to light since the last call. Each is returned only once.
func (d *Debugger) TakeWarnings() []string {
	s := d.source
	taken := len(s.pending)
	for _, m := range s.decoded {
		if err := m.File.Damage(); err != nil {
			s.warnOnce(fmt.Sprintf("the debug information of %s is damaged (%v). Where it cannot be used, debugging goes on by address", m.Name, err))
		}
	}
	slices.Sort(s.pending[taken:])
	warnings := s.pending
	s.pending = nil
	return warnings
}

// modulesAt returns the modules that may describe a place.
func (d *Debugger) modulesAt(p Place) debuginfo.Modules {
	switch k := d.m.Kernel(); {
	case p.Space == Physical, k == nil && !d.usesBootImage(p):
		return nil
	case k == nil:
		return d.source.canonical(d.bootModules())
	case p.Space == Supervisor:
		return d.source.canonical(k.Drivers().Modules())
	}
	process, _ := d.process(p.PID)
	return d.source.canonical(d.imageOf(process).modules)
}

// modulesOf returns the modules of a place's own space, and then those of the other.
func (d *Debugger) modulesOf(p Place) debuginfo.Modules {
	if d.m.Kernel() == nil {
		return d.modulesAt(Place{Space: Supervisor})
	}
	return append(d.modulesAt(p), d.modulesAt(logical(0, p.addrSpace()^1, p.PID))...)
}

func (d *Debugger) moduleAt(p Place) debuginfo.Module { return d.modulesAt(p).At(p.logical()) }

// HasDebugInfo reports whether the current process, a driver or a board's image has any
// that can be read.
func (d *Debugger) HasDebugInfo() bool {
	return slices.ContainsFunc(d.modulesOf(Place{Space: User}), debuginfo.Module.Usable)
}

// SourceAt returns the line that the instruction at a place came from.
func (d *Debugger) SourceAt(p Place) SourceLine {
	p = d.Resolve(p)
	return d.moduleAt(p).RowAt(p.logical()).Line
}

// SourceFiles returns the names of the source files of the current process and the drivers,
// or of a board's image.
func (d *Debugger) SourceFiles() (names []string) {
	for _, m := range d.modulesOf(Place{Space: User}) {
		names = append(names, m.Files()...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// ReadSource returns the file that a SourceLine names.
func (d *Debugger) ReadSource(name string) (SourceFile, error) { return d.source.finder.Read(name) }

// SourceText returns the text of a line. If there is none, it leaves a warning for TakeWarnings.
func (d *Debugger) SourceText(l SourceLine) (text string, ok bool) {
	if l.Number == 0 {
		return "", false
	}
	file, err := d.ReadSource(l.File)
	if err == nil && l.Number > len(file.Lines) {
		err = fmt.Errorf("the source file %s is shorter than the one that was compiled", l.File)
	}
	if err != nil {
		d.source.warnOnce(err.Error())
		return "", false
	}
	return file.Lines[l.Number-1], true
}

// AddSourceDirectory adds a directory to the front of those in which sources are looked for.
func (d *Debugger) AddSourceDirectory(dir string) { d.source.finder.AddDirectory(dir) }

// UseImage gives a board the symbols and the debug information of a program that its
// firmware loads.
func (d *Debugger) UseImage(image *object.Image) {
	d.UseSymbols(image.Symbols())
	modules := debuginfo.ModulesOf(image.Name, image.File())
	d.bootModules = func() debuginfo.Modules { return modules }
}

// functionExtent returns the addresses of the function that holds a place, if they are known.
func (d *Debugger) functionExtent(p Place) (low, high addr.Logical) {
	if f := d.moduleAt(p).FunctionAt(p.logical()); f != nil {
		return f.Low, f.High
	}
	s, _ := d.symbolsAt(p).At(p.logical())
	return cmp.Or(s.Address, p.logical()), cmp.Or(s.Address, p.logical()) + addr.Logical(s.Size)
}
