// Package debuginfo reads the DWARF of a linked ELF file: its lines, functions, variables
// and types. Each compilation unit is decoded when it is first needed, so a large
// kernel costs little. For a relocatable object, give it the file of the image that
// Place returns.
package debuginfo

import (
	"bytes"
	"debug/dwarf"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"path/filepath"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/internal/elf32"
)

// File is the debug information of one ELF file. Saved state may hold a pointer to one.
type File struct {
	sections map[string][]byte `state:"sections"` // by name, without ".debug_"
	sum      uint64            `state:"sum"`

	opened bool        `state:"-"`
	data   *dwarf.Data `state:"-"`
	units  []*unit     `state:"-"`
	damage error       `state:"-"`
	// These remember the results of searches through every unit.
	definitions map[string]definition `state:"-"`
	matches     map[Line]lineMatch    `state:"-"`
}

// Read copies the debug information out of a file. It returns nil if there is none.
func Read(file []byte) *File {
	if !elf32.Is(file) {
		return nil
	}
	header, err := elf32.Read(file)
	if err != nil {
		return nil
	}
	sections, _ := header.Sections() // a program runs without them
	f := &File{sections: map[string][]byte{}}
	var checksum, size uint32
	for _, s := range sections {
		if name, ok := strings.CutPrefix(s.Name, ".debug_"); ok && slices.Contains([]string{"abbrev", "info", "line", "ranges", "str"}, name) {
			f.sections[name] = bytes.Clone(s.Data)
			checksum, size = crc32.Update(checksum, crc32.IEEETable, s.Data), size+s.Size
		}
	}
	if len(f.sections["info"]) == 0 {
		return nil
	}
	f.sum = uint64(size)<<32 | uint64(checksum)
	return f
}

// Sum identifies the contents. A restore of saved state makes a new File, and a
// debugger uses the sum to find the one that it has already decoded.
func (f *File) Sum() uint64 { return f.sum }

// Damage returns the first error that decoding has met so far.
func (f *File) Damage() error { return f.damage }

// decode calls read, and records its failure. Package debug/dwarf is not hardened, and
// may panic on a damaged file.
func (f *File) decode(read func() error) {
	defer func() {
		if cause := recover(); cause != nil {
			f.fail(fmt.Errorf("%v", cause))
		}
	}()
	f.fail(read())
}

func (f *File) fail(err error) {
	if f.damage == nil {
		f.damage = err
	}
}

// open returns the compilation units. It reads only the first entry of each.
func (f *File) open() []*unit {
	if f == nil {
		return nil
	}
	if !f.opened {
		f.opened, f.definitions, f.matches = true, map[string]definition{}, map[Line]lineMatch{}
		f.decode(f.readUnits)
	}
	return f.units
}

func (f *File) readUnits() (err error) {
	const headerSize = 11
	s := f.sections
	f.data, err = dwarf.New(s["abbrev"], nil, nil, s["info"], s["line"], nil, s["ranges"], s["str"])
	if err != nil {
		return err
	}
	reader := f.data.Reader()
	for start, info := 0, s["info"]; start+headerSize < len(info); {
		end := start + 4 + int(binary.BigEndian.Uint32(info[start:]))
		reader.Seek(dwarf.Offset(start + headerSize))
		root, err := reader.Next()
		switch {
		case err != nil:
			f.fail(err)
		case root == nil || root.Tag != dwarf.TagCompileUnit:
			f.fail(errors.New("a compilation unit starts with another kind of entry"))
		default:
			f.units = append(f.units, newUnit(f, root, info[start:end]))
		}
		start = end
	}
	return nil
}

// Module is a program, a shared object or a driver, at the addresses where it runs.
type Module struct {
	Name string `state:"Name"`
	Bias uint32 `state:"Bias"` // what is added to the addresses that it was linked at
	File *File  `state:"File"` // nil if it has no debug information
}

func (m Module) placed(linked uint32) addr.Logical { return addr.Logical(linked + m.Bias) }

func (m Module) linked(a addr.Logical) uint32 { return uint32(a) - m.Bias }

// unitAt returns the unit whose code is at an address, or nil.
func (m Module) unitAt(a addr.Logical) *unit {
	for _, u := range m.File.open() {
		if u.covers(m.linked(a)) {
			return u
		}
	}
	return nil
}

// Usable reports whether any compilation unit can be read.
func (m Module) Usable() bool { return len(m.File.open()) > 0 }

// Modules are the modules of one address space.
type Modules []Module

// ModulesOf returns a file as the only module, or nil if it has no debug information.
func ModulesOf(name string, file []byte) Modules {
	if f := Read(file); f != nil {
		return Modules{{Name: filepath.Base(name), File: f}}
	}
	return nil
}

// At returns the module that has debug information for the code at an address. If there
// is none it returns the zero Module, in which every search fails.
func (all Modules) At(a addr.Logical) Module {
	for _, m := range all {
		if m.unitAt(a) != nil {
			return m
		}
	}
	return Module{}
}

// Describe returns the source line of an instruction as "disk.c:42", or "".
func (all Modules) Describe(a addr.Logical) string { return all.At(a).RowAt(a).Line.String() }
