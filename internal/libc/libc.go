// Package libc holds the C library, built from the sources under guest/libc. After a
// change to them or to the compiler, run make libc.
package libc

import (
	"embed"

	"aviion/internal/link"
)

//go:embed archives
var archives embed.FS

// Part is one archive of the library. Each but Common is built from the directory of
// the same name, and Common is built from all the others.
type Part string

// The parts. Those from DGUX to Driver are also the targets that code can be built for.
const (
	DGUX     Part = "dgux"
	CXUX     Part = "cxux"
	DomainOS Part = "domainos"
	Bare     Part = "bare"
	Driver   Part = "driver"

	Common  Part = "c"
	Runtime Part = "runtime" // what compiled code calls, and what needs no kernel

	// Shared is no archive, but a shared object: all that DGUX is linked with, and its own directory.
	Shared Part = "shared"
)

// SharedName is the name by which programs find Shared.
const SharedName = "libc.so.1"

// Parts returns every part.
func Parts() []Part { return []Part{DGUX, CXUX, DomainOS, Bare, Driver, Common, Runtime, Shared} }

// SearchOrder returns the parts that a target is linked with.
func (p Part) SearchOrder() []Part {
	if p == Driver {
		return []Part{Driver, Runtime}
	}
	return []Part{p, Common, Runtime}
}

// FileName returns the name of the part's archive.
func (p Part) FileName() string {
	if p == Shared {
		return SharedName
	}
	return "lib" + string(p) + ".a"
}

// Archive returns the part as an ar archive with a symbol index.
func (p Part) Archive() []byte {
	data, _ := archives.ReadFile("archives/" + p.FileName()) // a test checks that each exists
	return data
}

// LinkDriver returns a driver's object, joined with the members of the library that it
// needs. It returns the object as it is if that needs none, or has a fault that loading it
// will report.
func LinkDriver(name string, object []byte) []byte {
	linked, err := linkDriver(name, object)
	if err != nil {
		return object
	}
	return linked
}

func linkDriver(name string, object []byte) ([]byte, error) {
	unit, err := link.ReadObject(name, object)
	if err != nil {
		return nil, err
	}
	var libraries []*link.Archive
	for _, p := range Driver.SearchOrder() {
		library, err := link.ReadLibrary(p.FileName(), p.Archive())
		if err != nil {
			return nil, err
		}
		libraries = append(libraries, library)
	}
	units, err := link.Search([]*link.Unit{unit}, libraries, "")
	if err != nil || len(units) == 1 {
		return object, err
	}
	return link.WriteObject(units)
}
