package object

import (
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/internal/input"
	"aviion/internal/link"
)

// Relocatable is an ELF object that has no address yet, such as a driver.
type Relocatable struct {
	name  string
	units []*link.Unit
	size  uint32
}

// LoadRelocatable reads a relocatable ELF object, compressed or not.
func LoadRelocatable(name string, data []byte) (*Relocatable, error) {
	data, err := input.Decompress(name, data, MaxFileSize)
	if err != nil {
		return nil, err
	}
	unit, err := link.ReadObject(name, data)
	if err != nil {
		return nil, err
	}
	units := []*link.Unit{unit}
	size, align, err := link.Size(name, units)
	if err != nil {
		return nil, err
	}
	if align > addr.PageSize {
		size += min(align-addr.PageSize, ^size)
	}
	return &Relocatable{name, units, size}, nil
}

// Size returns how much memory the object needs, from a page boundary.
func (r *Relocatable) Size() uint32 { return r.size }

// Place returns the object as it runs at a page boundary: its text, and directly
// after that its data. Resolve gives the address of each undefined symbol, or
// false, and then the error has a line that names the symbol. A call reaches
// 128 MiB either way.
func (r *Relocatable) Place(at addr.Logical, resolve func(name string) (addr.Logical, bool)) (*Image, error) {
	if at.Offset() != 0 {
		return nil, fmt.Errorf("%s: %v is not on a page boundary", r.name, at)
	}
	program, err := link.Link(r.name, r.units, link.Layout{Text: &at, Packed: true, Resolve: resolve})
	if err != nil {
		return nil, err
	}
	im, err := Load(r.name, program.ELF())
	if err == nil {
		im.InPlace = false
	}
	return im, err
}

// preview places the object at 0, with each undefined symbol as a function of one word beyond the end.
func (r *Relocatable) preview() (*Image, error) {
	outside, next := map[string]bool{}, addr.Logical(r.size).Page()+addr.PageSize
	im, err := r.Place(0, func(name string) (addr.Logical, bool) {
		outside[name], next = true, next+4
		return next - 4, true
	})
	if err != nil {
		return nil, err
	}
	list := im.readSymbols()
	for i := range list {
		if s := &list[i]; s.Global && outside[s.Name] {
			s.Kind, s.Size = Function, 4
		}
	}
	im.readSymbols = func() []Symbol { return slices.Clone(list) }
	return im, nil
}
