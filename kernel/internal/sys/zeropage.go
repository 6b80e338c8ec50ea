package sys

import (
	"aviion/addr"
	"aviion/kernel/internal/loader"
	"aviion/kernel/vm"
)

// mapZeroPage lets a program read zeros at address 0, if it is one that should. Some
// programs of the COFF years follow null pointers, which their systems allowed.
func (k *Kernel) mapZeroPage(space *vm.Space, program *loader.Program) error {
	wanted := k.ZeroPage == "on" || k.ZeroPage == "auto" && program.COFF
	if !wanted || !space.Vacant(0, addr.PageSize) {
		return nil
	}
	return space.Map(vm.Region{End: addr.PageSize, Protection: vm.Read})
}
