package vm

import (
	"fmt"

	"aviion/addr"
)

// Refusal is an error code: the reason that an access or a request failed. Test for one
// with errors.Is.
type Refusal uint8

// The error codes. Held means that a page is wired or locked.
const (
	Unmapped Refusal = iota + 1
	Protected
	PastEnd
	NoMemory
	IOError
	BusError
	LockLimit
	Held
	NoRoom
	Invalid
	TooLong
)

func (r Refusal) Error() string {
	return [...]string{
		Unmapped:  "nothing is mapped there",
		Protected: "the mapping does not allow it",
		PastEnd:   "the page lies past the end of the mapped file",
		NoMemory:  "memory and swap are full",
		IOError:   "the page could not be read or written",
		BusError:  "nothing answers at the physical address",
		LockLimit: "too much memory is wired or locked",
		Held:      "a page is wired or locked",
		NoRoom:    "the address space has no room for it",
		Invalid:   "the range is not valid",
		TooLong:   "the string is too long",
	}[r]
}

// Fault is an access that could not be made.
type Fault struct {
	Address addr.Logical
	Refusal error // a Refusal
}

func (f *Fault) Error() string { return fmt.Sprintf("%v: %v", f.Address, f.Refusal) }

// Unwrap returns the Refusal.
func (f *Fault) Unwrap() error { return f.Refusal }
