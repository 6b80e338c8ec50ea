// Package asm assembles and links 88100 programs, in GNU's syntax or Motorola's,
// and lists them again. docs/reference/assembler.md describes the language.
//
// An error has one line for each problem, as "file:line: cause".
package asm

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io/fs"

	"aviion/addr"
	"aviion/internal/elf32"
	"aviion/internal/input"
	"aviion/internal/link"
	"aviion/object"
)

// Source is assembly language or a relocatable ELF object, compressed or not, or an ar
// archive of objects. Each source has its own local symbols and macros. Only the members
// of an archive that are needed are linked.
type Source struct {
	Name string
	Data []byte
}

// Text returns a source that holds text.
func Text(name, text string) Source { return Source{name, []byte(text)} }

// Options adjust an assembly. The zero value gives a program for aviion run or for testm88k.
type Options struct {
	Files       fs.FS    // holds included files; with nil, nothing can be included
	IncludeDirs []string // searched after the including file's own directory
	Defines     []string // each is NAME=EXPRESSION, or NAME for 1

	// Text defaults to 0x10200, and Data then defaults to just past the next 4
	// MiB boundary. If Text is set, Data defaults to the page after the text or,
	// in a raw image, to the byte after it.
	Text, Data *addr.Logical

	// Libraries are ar archives with a System V symbol index, searched after those among
	// the sources. A program may define its own version of any of their symbols.
	Libraries []Source

	// SearchPath lists where a dynamically linked result finds its libraries, with colons between.
	SearchPath string

	// Debug asks for DWARF that gives each instruction's line, in a source that has no
	// debug information of its own. Directory is where the sources' names are relative to.
	Debug     bool
	Directory string

	Entry string            // a symbol or an address; by default _start, or else the start of text
	Warn  func(line string) // may be nil
}

// Executable returns an ELF executable, which is dynamically linked if a source is a shared object.
func Executable(o Options, sources ...Source) ([]byte, error) {
	program, err := o.link(sources, false)
	if err != nil {
		return nil, err
	}
	return program.ELF(), nil
}

// SharedObject returns an ELF shared object. Programs that are linked with it will look for
// it by name, or if that is empty by the name of its file.
func SharedObject(o Options, name string, sources ...Source) ([]byte, error) {
	units, err := o.units(sources, "")
	if err != nil {
		return nil, err
	}
	const afterHeaders addr.Logical = 0x200
	program, err := link.Link(sources[0].Name, units, link.Layout{Text: new(afterHeaders), Entry: o.Entry, Shared: true, SharedName: name, SearchPath: o.SearchPath})
	if err != nil {
		return nil, err
	}
	return program.ELF(), nil
}

// Image returns the Executable as loaded by object.Load.
func Image(o Options, sources ...Source) (*object.Image, error) {
	file, err := Executable(o, sources...)
	if err != nil {
		return nil, err
	}
	return object.Load(sources[0].Name, file)
}

// Object returns a relocatable ELF object.
func Object(o Options, sources ...Source) ([]byte, error) {
	units, err := o.units(sources, "")
	if err != nil {
		return nil, err
	}
	return link.WriteObject(units)
}

// Raw returns the bytes of memory from the start of text to the end of data.
func Raw(o Options, sources ...Source) ([]byte, error) {
	program, err := o.link(sources, true)
	if err != nil {
		return nil, err
	}
	return program.Raw()
}

// Words returns the Raw image of a few lines that start at an address.
func Words(at addr.Logical, text string) ([]uint32, error) {
	image, err := Raw(Options{Text: &at}, Text("text", text))
	image = append(image, 0, 0, 0)
	words := make([]uint32, len(image)/4)
	for i := range words {
		words[i] = binary.BigEndian.Uint32(image[4*i:])
	}
	return words, err
}

func (o *Options) link(sources []Source, packed bool) (*link.Program, error) {
	units, err := o.units(sources, cmp.Or(o.Entry, "_start"))
	if err != nil {
		return nil, err
	}
	if o.Text != nil && *o.Text%4 != 0 {
		return nil, errors.New("the address of text must be a multiple of 4")
	}
	return link.Link(sources[0].Name, units, link.Layout{Text: o.Text, Data: o.Data, Packed: packed, Entry: o.Entry, SearchPath: o.SearchPath})
}

// units returns the sources, and the members of archives that they or the entry need.
func (o *Options) units(sources []Source, entry string) ([]*link.Unit, error) {
	if len(sources) == 0 {
		return nil, errors.New("there is nothing to assemble")
	}
	var in inputs
	var errs []error
	for _, s := range sources {
		errs = append(errs, in.add(o, s))
	}
	for _, s := range o.Libraries {
		library, err := link.ReadLibrary(s.Name, s.Data)
		in.archives, errs = append(in.archives, library), append(errs, err)
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return link.Search(in.units, in.archives, entry)
}

type inputs struct {
	units    []*link.Unit
	archives []*link.Archive
}

func (in *inputs) add(o *Options, s Source) error {
	if link.IsArchive(s.Data) {
		archive, err := link.ReadArchive(s.Name, s.Data)
		in.archives = append(in.archives, archive)
		return err
	}
	unit, err := o.unit(s)
	in.units = append(in.units, unit)
	return err
}

func (o *Options) unit(s Source) (*link.Unit, error) {
	data, err := input.Decompress(s.Name, s.Data, object.MaxFileSize)
	if err != nil {
		return nil, err
	}
	if elf32.Is(data) {
		return link.ReadObject(s.Name, data)
	}
	return newAssembler(o).assemble(s.Name, data)
}
