package kernel

import (
	"fmt"
	"slices"

	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/sys"
	"aviion/object"
)

// Identity is what the kernel makes of a program without running it.
type Identity struct {
	ABI string
	// Calls are the system calls that it appears to make and the kernel has, and Missing
	// those that the kernel lacks. Both are sorted.
	Calls, Missing []string
}

// Identify recognises a program's ABI, and reads its code for system calls.
func Identify(image *object.Image, system System) (id Identity, err error) {
	k := sys.Kernel{Parts: sys.Parts{ABIs: newABIs(nil, system, RecogniseABI), ChosenABI: RecogniseABI}}
	if id.ABI, err = k.Recognise(image); err != nil {
		return id, err
	}
	own := k.ABIs[slices.IndexFunc(k.ABIs, func(a sys.ABI) bool { return a.Name() == id.ABI })].(interface {
		CallAt(abi.Site) (string, bool)
	})
	for site := range abi.Sites(image) {
		switch name, implemented := own.CallAt(site); {
		case site.Number == 0, !slices.Contains([]m88k.Vector{128, 449, 450, 451}, site.Trap):
		case implemented:
			id.Calls = append(id.Calls, name)
		case name != "":
			id.Missing = append(id.Missing, name)
		default:
			id.Missing = append(id.Missing, fmt.Sprintf("unknown_%d_%d", site.Trap, site.Number))
		}
	}
	slices.Sort(id.Calls)
	slices.Sort(id.Missing)
	return Identity{id.ABI, slices.Compact(id.Calls), slices.Compact(id.Missing)}, nil
}
