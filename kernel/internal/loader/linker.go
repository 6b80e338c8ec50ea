package loader

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/internal/dynamic"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// maxObjects bounds the shared objects of one process.
const maxObjects = 256

// Links is what the built-in dynamic linker knows of a process. Like the Program that
// holds it, it is never changed, so a child shares its parent's.
type Links struct {
	Objects    []Object `state:"Objects"` // the program is the first
	SearchPath []string `state:"SearchPath"`
	// Inits and Finis are the objects' functions, in the order in which the objects are initialised.
	Inits []uint32 `state:"Inits"`
	Finis []uint32 `state:"Finis"`
	// Missing lists the symbols that no object defines.
	Missing []string `state:"Missing"`
}

// Object is a program or a shared object that is mapped.
type Object struct {
	Path   string        `state:"Path"`
	Inode  unix.Inode    `state:"Inode"`
	Bias   uint32        `state:"Bias"` // what is added to the addresses that it was linked at
	Info   *dynamic.Info `state:"Info"`
	Needs  []int         `state:"Needs"`  // the objects that it names
	Global bool          `state:"Global"` // every object sees its symbols
}

// Library is a file that has been found and read.
type Library struct {
	*Executable
	File  File
	Path  string
	Inode unix.Inode
}

// Linker loads shared objects into a space. Each of its methods gives Program a new value.
type Linker struct {
	*Loader
	Space   *vm.Space
	Program *Program
	// Open reads the file at a path. Its error is ENOENT if there is none.
	Open func(path string) (Library, error)

	segments map[int][]vm.Segment // of the objects that are not relocated yet
	copied   uint64               // the bytes of COPY relocations so far
}

// clone returns a copy that may be changed. It shares no slice, as saved state forbids that.
func (p *Program) clone() *Program {
	p = new(*p)
	p.Symbols, p.Modules, p.Auxiliary, p.segments = slices.Clone(p.Symbols), slices.Clone(p.Modules), slices.Clone(p.Auxiliary), nil
	p.Placements = slices.Clone(p.Placements)
	if old := p.Links; old != nil {
		p.Links = &Links{slices.Clone(old.Objects), slices.Clone(old.SearchPath), slices.Clone(old.Inits), slices.Clone(old.Finis), slices.Clone(old.Missing)}
		for i, o := range old.Objects {
			p.Links.Objects[i].Needs = slices.Clone(o.Needs)
		}
	}
	return p
}

// StartInterpreter maps a program's own interpreter, which does the rest.
func (l *Linker) StartInterpreter(program, interpreter Library) error {
	l.Program = l.Program.clone()
	bias, err := l.mapLibrary(interpreter)
	info := program.Dynamic
	const headerSize = 32
	l.Program.Auxiliary = []uint32{
		atPHDR, info.Headers, atPHENT, headerSize, atPHNUM, info.HeaderCount, atPageSize, addr.PageSize,
		atBase, bias, atFlags, 0, atEntry, uint32(program.Entry), atNull, 0,
	}
	l.Program.Entry = interpreter.Entry + addr.Logical(bias)
	return err
}

// The tags of the auxiliary vector.
const atNull, atPHDR, atPHENT, atPHNUM, atPageSize, atBase, atFlags, atEntry = 0, 3, 4, 5, 6, 7, 8, 9

// Link stands in for a program's interpreter, with libc as its C library. That then runs
// the initialisers, and jumps to the program.
func (l *Linker) Link(program, libc Library, searchPath []string) error {
	if err := l.StartInterpreter(program, libc); err != nil {
		return err
	}
	bias := uint32(l.Program.Entry - libc.Entry)
	l.Program.Links = &Links{SearchPath: searchPath, Objects: []Object{
		{Path: program.Path, Inode: program.Inode, Info: program.Dynamic}, {Path: libc.Path, Inode: libc.Inode, Bias: bias, Info: libc.Dynamic},
	}}
	l.segments = map[int][]vm.Segment{0: program.segments, libcIndex: libc.segments}
	return l.complete(0, 0, true)
}

const libcIndex = 1

// Dlopen loads a shared object and those that it needs, and returns its index. If that fails, nothing has changed.
func (l *Linker) Dlopen(name string, global bool) (int, error) {
	before, first := l.Program, len(l.Program.Links.Objects)
	l.Program, l.segments = before.clone(), map[int][]vm.Segment{}
	index, err := l.find(name, 0)
	if err == nil {
		err = l.complete(index, first, global)
	}
	if err != nil {
		for i, segments := range l.segments {
			start, size := extent(segments)
			_ = l.Space.Unmap(start+addr.Logical(l.Program.Links.Objects[i].Bias), size) // which leaves nothing worse if it fails
		}
		l.Program = before
	}
	return index, err
}

// complete loads what the objects from first on need, and relocates them all.
func (l *Linker) complete(root, first int, global bool) error {
	links := l.Program.Links
	for i := first; i < len(links.Objects); i++ {
		for _, name := range links.Objects[i].Info.Needed {
			needed, err := l.find(name, i)
			if err != nil {
				return err
			}
			links.Objects[i].Needs = append(links.Objects[i].Needs, needed)
		}
	}
	group := links.group(root)
	for _, i := range group {
		links.Objects[i].Global = links.Objects[i].Global || global
	}
	// A program copies variables from its libraries, so those are relocated before it.
	for i := len(links.Objects) - 1; i >= first; i-- {
		if err := l.relocate(i, links.scope(group)); err != nil {
			return fmt.Errorf("%s: %w", links.Objects[i].Path, err)
		}
	}
	return l.listHooks(root, max(first, 1), map[int]bool{})
}

// group returns an object and all that it needs, breadth first. Each needs the C library, last of all.
func (links *Links) group(root int) []int {
	group := []int{root}
	for i := 0; i < len(group); i++ {
		for _, needed := range links.Objects[group[i]].Needs {
			if !slices.Contains(group, needed) && needed != libcIndex {
				group = append(group, needed)
			}
		}
	}
	return append(group, libcIndex)
}

// scope returns the order in which the objects of a group search for a symbol.
func (links *Links) scope(group []int) []int {
	scope := links.group(0)
	for i, o := range links.Objects {
		if o.Global && !slices.Contains(scope, i) {
			scope = append(scope, i)
		}
	}
	return append(scope, group...)
}

// listHooks puts an object's initialisers after those of the objects that it needs. A
// program's own start-up code runs its own.
func (l *Linker) listHooks(index, first int, seen map[int]bool) (err error) {
	links := l.Program.Links
	o := links.Objects[index]
	seen[index] = true
	for _, needed := range o.Needs {
		if !seen[needed] && err == nil {
			err = l.listHooks(needed, first, seen)
		}
	}
	if index < first || err != nil {
		return err
	}
	return cmp.Or(l.addHooks(&links.Inits, o, o.Info.Init), l.addHooks(&links.Finis, o, o.Info.Fini))
}

func (l *Linker) addHooks(list *[]uint32, o Object, hooks dynamic.Hooks) error {
	if hooks.Function != 0 {
		*list = append(*list, o.Bias+hooks.Function)
	}
	for i := range hooks.Count {
		function, err := l.Space.LoadWord(addr.Logical(o.Bias + hooks.Array + 4*i))
		if err != nil {
			return fmt.Errorf("%s: damaged: its initialisers are outside its segments", o.Path)
		} else if function != 0 {
			*list = append(*list, function)
		}
	}
	return nil
}

// isCompanion reports whether the built-in C library stands in for a library that the root lacks.
func isCompanion(stem string) bool {
	return slices.Contains([]string{"libm", "libdl", "libsocket", "libnsl", "libdgc", "libgen"}, stem)
}

// find returns the index of a library that an object names, which it maps if it is new.
func (l *Linker) find(name string, from int) (int, error) {
	links := l.Program.Links
	stem, _, _ := strings.Cut(path.Base(name), ".so")
	if stem == "libc" {
		return libcIndex, nil
	}
	library, err := l.search(name, links.Objects[from])
	switch {
	case errors.Is(err, unix.ENOENT) && isCompanion(stem):
		return libcIndex, nil
	case err != nil:
		return 0, err
	}
	if i := slices.IndexFunc(links.Objects, func(o Object) bool { return o.Inode == library.Inode }); i >= 0 {
		return i, nil
	}
	if len(links.Objects) == maxObjects {
		return 0, fmt.Errorf("%s: there are %d shared objects already", library.Path, maxObjects)
	}
	bias, err := l.mapLibrary(library)
	if err != nil {
		return 0, err
	}
	l.segments[len(links.Objects)] = library.segments
	links.Objects = append(links.Objects, Object{Path: library.Path, Inode: library.Inode, Bias: bias, Info: library.Dynamic})
	return len(links.Objects) - 1, nil
}

func (l *Linker) search(name string, from Object) (Library, error) {
	dirs := slices.Concat(l.Program.Links.SearchPath, from.Info.SearchPath, []string{"/usr/dglib", "/usr/lib", "/lib"})
	where := " in " + strings.Join(dirs, ", ")
	if strings.Contains(name, "/") {
		dirs, where = []string{""}, ""
	}
	for _, dir := range dirs {
		library, err := l.Open(path.Join(strings.Replace(dir, "$ORIGIN", path.Dir(from.Path), 1), name))
		if !errors.Is(err, unix.ENOENT) {
			return library, err
		}
	}
	return Library{}, WithErrno(fmt.Errorf("%s needs the library %s, but the guest's tree has none%s", from.Path, name, where), unix.ENOENT)
}

// extent returns the pages that hold some segments.
func extent(segments []vm.Segment) (start addr.Logical, size uint32) {
	first, last := segments[0].Address, segments[len(segments)-1]
	start = first - addr.Logical(first.Offset())
	return start, unix.RoundToPages(uint32(last.Address-start) + last.Size)
}

// mapLibrary maps a shared object where there is room, and adds its symbols to the program's.
func (l *Linker) mapLibrary(library Library) (bias uint32, err error) {
	if library.Dynamic == nil || !library.Dynamic.Shared {
		return 0, fmt.Errorf("%s: a program, not a shared object", library.Path)
	}
	start, size := extent(library.segments)
	at, err := l.Space.FindRoom(size, addr.PageSize, 0)
	bias = uint32(at - start)
	if err == nil && size != 0 {
		err = l.mapSegments(library.Executable, library.File, Target{Space: l.Space, Name: library.Path, Path: library.Path}, bias)
	}
	if err != nil || size == 0 {
		return 0, WithErrno(fmt.Errorf("%s: there is no room to map it", library.Path), unix.ENOMEM)
	}
	l.Program.addSymbols(library.Program, bias)
	return bias, nil
}
