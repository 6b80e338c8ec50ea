package debug

import (
	"cmp"
	"io"
	"slices"

	"aviion/addr"
	"aviion/internal/debuginfo"
	"aviion/internal/elf32"
	"aviion/kernel"
	"aviion/kernel/vm"
	"aviion/object"
)

// This file finds the shared objects that a program's own dynamic linker has mapped. The
// kernel knows only those that it loads itself.

// processImage is the symbols and the debug information of a process's code.
type processImage struct {
	symbols object.Symbols
	modules debuginfo.Modules
}

// library is a shared object's file, at the addresses where it was linked.
type library struct {
	processImage
	segments []object.Segment
}

type libraryID struct {
	name string
	size int64
}

// libraryCache holds the files that have been read, and each process's image since its
// mappings last changed.
type libraryCache struct {
	files  map[libraryID]library
	images map[int]processImage
}

// codeChanged is called when code may have been mapped or unmapped.
func (d *Debugger) codeChanged() {
	clear(d.libraries.images)
	d.sitesKnown = false
}

func (d *Debugger) imageOf(p kernel.ProcessInfo) processImage {
	image := processImage{p.Symbols, p.Modules}
	if !p.Dynamic || p.Space == nil {
		return image
	} else if cached, ok := d.libraries.images[p.PID]; ok {
		return cached
	}
	var added []debuginfo.Module // only their names and biases
	for _, r := range p.Space.Regions() {
		if r.Kind != vm.Mapped || r.Protection&vm.Execute == 0 || r.Object == nil || r.Object.File() == nil {
			continue
		}
		lib := d.libraryOf(r)
		bias, ok := lib.biasFor(r)
		if id := (debuginfo.Module{Name: r.Name(), Bias: bias}); ok && !slices.Contains(added, id) {
			image, added = image.with(lib, bias), append(added, id)
		}
	}
	d.libraries.images[p.PID] = image
	return image
}

// libraryOf reads the file behind a region. The result is empty if that is not an ELF file.
func (d *Debugger) libraryOf(r vm.Region) library {
	id := libraryID{r.Name(), r.Object.Size()}
	lib, read := d.libraries.files[id]
	if read || id.size > object.MaxFileSize {
		return lib
	}
	var data []byte
	d.m.Host.Aside(func() { data, _ = io.ReadAll(io.NewSectionReader(r.Object.File(), 0, id.size)) })
	if image, err := object.Inspect(id.name, data); err == nil && elf32.Is(data) {
		lib = library{processImage{image.Symbols(), debuginfo.ModulesOf(id.name, data)}, image.Segments}
	}
	d.libraries.files[id] = lib
	return lib
}

// biasFor returns how far a region of the library's code is from where it was linked.
func (lib library) biasFor(r vm.Region) (bias uint32, ok bool) {
	for _, s := range lib.segments {
		if s.Permissions&object.Execute != 0 && s.Offset&^(addr.PageSize-1) == r.Offset {
			return uint32(r.Start - s.Address.Page()), true
		}
	}
	return 0, false
}

func (image processImage) with(lib library, bias uint32) processImage {
	symbols, modules := slices.Clone(image.symbols), slices.Clone(image.modules)
	for _, s := range lib.symbols {
		if s.Kind != object.Absolute {
			s.Address += addr.Logical(bias)
			symbols = append(symbols, s)
		}
	}
	slices.SortStableFunc(symbols, func(a, b object.Symbol) int { return cmp.Compare(a.Address, b.Address) })
	for _, m := range lib.modules {
		m.Bias = bias
		modules = append(modules, m)
	}
	return processImage{symbols, modules}
}
