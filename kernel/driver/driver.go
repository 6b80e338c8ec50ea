// Package driver runs device drivers, written in 88100 code or in Go, and checks
// how they use memory. docs/guides/drivers.md describes both kinds.
//
// A Go driver is a pointer with an Init method, and whichever of the other
// entries it needs. A snapshot saves its fields, so they follow the rules of
// docs/architecture.md. An entry takes no emulated time and nothing interrupts
// it. It returns one of these:
//
//   - nil for success;
//   - an Errno, and the caller's system call fails;
//   - what Call.Sleep returned, to be entered again later;
//   - any other error, and the system halts.
package driver

import (
	"fmt"

	"aviion/addr"
	"aviion/kernel/vm"
)

// Driver is a driver written in Go.
type Driver interface {
	// Init runs before any program. An Errno ends the run with that status.
	Init(c *Call) error
}

// Exiter is a Driver with work to do after the last program has ended.
type Exiter interface {
	Exit(c *Call) error
}

// Opener is a Driver that is called at each open of its nodes, with open(2)'s flags.
type Opener interface {
	Open(c *Call, flags uint32) error
}

// Closer is a Driver that is called when the last descriptor from an open is closed. There
// is no calling process, and nothing waits for the result.
type Closer interface {
	Close(c *Call, flags uint32) error
}

// ReadWriter is a Driver that serves read(2) and write(2).
type ReadWriter interface {
	ReadWrite(c *Call, r Request) (moved uint32, err error)
}

// Ioctler is a Driver that serves ioctl(2).
type Ioctler interface {
	Ioctl(c *Call, command, parameter uint32) (result uint32, err error)
}

// Mapper is a Driver that serves mmap(2), by calling MapPhysicalMemory.
type Mapper interface {
	Mmap(c *Call, m Mapping) error
}

// Servicer is a Driver that may call AttachInterrupt. It must clear the
// interrupt at the device, and must not sleep.
type Servicer interface {
	ServiceInterrupt(c *Call) error
}

// Request is a read or write by the calling process.
type Request struct {
	Write  bool // to the device
	Buffer addr.Logical
	Count  uint32
	Offset uint32
}

// Mapping is a range of the calling process that is ready to be mapped.
type Mapping struct {
	Address    addr.Logical
	Bytes      uint32
	Protection vm.Protection
	Sharing    vm.Sharing
	Offset     uint32
}

// Errno is a guest error number.
type Errno uint32

// The numbers that drivers most need. Any other up to 255 may be returned too.
const (
	EINTR  Errno = 4
	EIO    Errno = 5
	ENXIO  Errno = 6
	ENOMEM Errno = 12
	EACCES Errno = 13
	EFAULT Errno = 14
	EBUSY  Errno = 16
	EEXIST Errno = 17
	ENODEV Errno = 19
	EINVAL Errno = 22
	ENOTTY Errno = 25
	ENOSPC Errno = 28
)

func (e Errno) Error() string { return fmt.Sprintf("errno %d", uint32(e)) }

// Err returns the Errno that stands for a routine's status, or nil for vm.OK.
func Err(status vm.Status) error {
	if status == vm.OK {
		return nil
	}
	return errnoOf(uint32(status))
}

// errnoOf converts an entry's status to the errno that the process gets.
func errnoOf(status uint32) Errno {
	switch s := vm.Status(status); {
	case status <= 255:
		return Errno(status)
	case s >= vm.FaultInvalidAddress && s <= vm.FaultUnwireAndValidateRegions:
		return EFAULT
	case s >= vm.MmapUnsupported && s <= vm.MunmapDataNotMapped:
		return EINVAL
	default:
		return EIO
	}
}
