package vm

import "fmt"

// Status is what a routine returns. The names are DG/UX's, and the values are our own.
type Status uint32

// The statuses.
const (
	OK Status = 0

	FaultInvalidAddress           Status = 0x80010001
	ProcessHasNoVM                Status = 0x80010002
	FaultAccessDenied             Status = 0x80010003
	FaultUnwireAndValidateRegions Status = 0x80010004
	PageInFailed                  Status = 0x80010005

	MmapUnsupported      Status = 0x80010010
	MmapBytesNotMultiple Status = 0x80010011
	MmapBadAddrBoundary  Status = 0x80010012
	MmapSpaceUnallocated Status = 0x80010013
	MmapAddressNotData   Status = 0x80010014
	MmapBadRegion        Status = 0x80010015
	MmapAlreadyMapped    Status = 0x80010016

	MunmapBytesNotMultiple Status = 0x80010020
	MunmapBadAddrBoundary  Status = 0x80010021
	MunmapBadRegion        Status = 0x80010022
	MunmapDataNotMapped    Status = 0x80010023
)

// String returns the name in i_vm.h.
func (s Status) String() string {
	return nameOr(s, map[Status]string{
		OK:                            "OK",
		FaultInvalidAddress:           "VM_EFAULT_INVALID_ADDRESS",
		ProcessHasNoVM:                "VM_STATUS_PROCESS_HAS_NO_VM",
		FaultAccessDenied:             "VM_EFAULT_ACCESS_DENIED",
		FaultUnwireAndValidateRegions: "VM_EFAULT_UNWIRE_AND_VALIDATE_REGIONS",
		PageInFailed:                  "VM_EIO_PAGE_IN_FAILED",
		MmapUnsupported:               "VM_EINVAL_MMAP_UNSUPPORTED",
		MmapBytesNotMultiple:          "VM_EINVAL_MMAP_BYTES_NOT_MULTIPLE",
		MmapBadAddrBoundary:           "VM_EINVAL_MMAP_BAD_ADDR_BOUNDARY",
		MmapSpaceUnallocated:          "VM_EINVAL_MMAP_SPACE_UNALLOCATED",
		MmapAddressNotData:            "VM_EINVAL_MMAP_ADDRESS_NOT_DATA",
		MmapBadRegion:                 "VM_EINVAL_MMAP_BAD_REGION",
		MmapAlreadyMapped:             "VM_EINVAL_MMAP_ALREADY_MAPPED",
		MunmapBytesNotMultiple:        "VM_EINVAL_MUNMAP_BYTES_NOT_MULTIPLE",
		MunmapBadAddrBoundary:         "VM_EINVAL_MUNMAP_BAD_ADDR_BOUNDARY",
		MunmapBadRegion:               "VM_EINVAL_MUNMAP_BAD_REGION",
		MunmapDataNotMapped:           "VM_EINVAL_MUNMAP_DATA_NOT_MAPPED",
	})
}

// Panic is a code for sc_panic. The manual names the first two; the others, and
// all the values, are ours.
type Panic uint32

// The codes.
const (
	PanicGetUnwiredMemory Panic = 0x80010101 + iota
	PanicGetWiredMemory
	PanicBadRelease
	PanicBadUnwire
)

func (p Panic) String() string {
	return nameOr(p, map[Panic]string{
		PanicGetUnwiredMemory: "VM_PANIC_GET_UNWIRED_MEMORY",
		PanicGetWiredMemory:   "VM_PANIC_GET_WIRED_MEMORY",
		PanicBadRelease:       "VM_PANIC_BAD_RELEASE",
		PanicBadUnwire:        "VM_PANIC_BAD_UNWIRE",
	})
}

func nameOr[T ~uint32](value T, names map[T]string) string {
	if name, ok := names[value]; ok {
		return name
	}
	return fmt.Sprintf("%#x", uint32(value))
}

// Halt is the error of a routine that would have halted the system. The routine
// has changed nothing.
type Halt struct {
	Code    Panic
	Message string
}

func (h *Halt) Error() string { return fmt.Sprintf("%v: %s", h.Code, h.Message) }
