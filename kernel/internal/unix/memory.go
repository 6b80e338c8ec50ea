package unix

import (
	"errors"

	"aviion/addr"
	"aviion/kernel/vm"
)

// RoundToPages rounds a length up. It returns 0 for one that has no multiple above it.
func RoundToPages(length uint32) uint32 { return (length + addr.PageSize - 1) &^ (addr.PageSize - 1) }

// MappingError returns the errno for a refusal to map, protect, lock or sync.
func MappingError(err error) error {
	switch refusal, _ := errors.AsType[vm.Refusal](err); refusal {
	case 0:
		return err
	case vm.Protected:
		return EACCES
	case vm.LockLimit, vm.NoMemory:
		return EAGAIN
	case vm.Held:
		return EBUSY
	case vm.IOError:
		return EIO
	case vm.Invalid:
		return EINVAL
	default:
		return ENOMEM
	}
}
