// Package bsd is what the systems that descend from 4.3BSD have in common: the start-up
// stack, the numbers of errors and signals, signal frames, and many calls. It is not an ABI itself.
package bsd

import (
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/loader"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// Convention implements abi.Convention, and the parts of sys.ABI that these systems share.
type Convention struct {
	WideClock bool // clock_t has 64 bits, which moves the fields of a siginfo
}

// Start puts argc at the stack pointer, and then argv, envp, the auxiliary vector and the strings.
func (Convention) Start(space *vm.Space, program *loader.Program, args, env []string) (x m88k.Context, _ error) {
	auxiliary := program.Auxiliary
	if auxiliary == nil {
		auxiliary = []uint32{0, 0}
	}
	stringsAt := 4 * (1 + len(args) + 1 + len(env) + 1 + len(auxiliary))
	size := stringsAt
	for _, text := range slices.Concat(args, env) {
		size += len(text) + 1
	}
	if size > sys.MaxArguments {
		return x, loader.WithErrno(fmt.Errorf("the arguments and environment are over %dK", sys.MaxArguments>>10), unix.E2BIG)
	}
	sp := (uint32(vm.StackTop) - uint32(size)) &^ 15
	words, texts := []uint32{uint32(len(args))}, []byte{}
	for _, vector := range [...][]string{args, env} {
		for _, text := range vector {
			words = append(words, sp+uint32(stringsAt+len(texts)))
			texts = append(append(texts, text...), 0)
		}
		words = append(words, 0)
	}
	if _, err := space.CopyOut(addr.Logical(sp), append(abi.AppendWords(nil, append(words, auxiliary...)...), texts...)); err != nil {
		return x, loader.WithErrno(fmt.Errorf("no room for the arguments: %w", err), unix.ENOMEM)
	}
	x.PSR, x.R[2], x.R[31] = m88k.AbsentUnits, sp, sp
	x.Jump(program.Entry)
	return x, nil
}

// Return clears the carry, and skips the word after the trap.
func (Convention) Return(x *m88k.Context, result uint32) {
	x.R[2], x.PSR = result, x.PSR&^m88k.C
	x.Skip()
}

// ReturnTwo implements abi.Convention.
func (c Convention) ReturnTwo(x *m88k.Context, first, second uint32) {
	x.R[3] = second
	c.Return(x, first)
}

// Fail sets the carry.
func (Convention) Fail(x *m88k.Context, errno unix.Errno) uint32 {
	x.R[2], x.PSR = Errno(errno), x.PSR|m88k.C
	return x.R[2]
}

// Errno returns BSD's number for an error.
func Errno(errno unix.Errno) uint32 {
	if number, differs := map[unix.Errno]uint32{
		unix.EDEADLK: 11, unix.EAGAIN: 35, unix.EOPNOTSUPP: 45, unix.ELOOP: 62, unix.ENAMETOOLONG: 63,
		unix.ENOTEMPTY: 66, unix.ENOLCK: 77, unix.ENOSYS: 78, unix.EIDRM: 89, unix.ENOMSG: 90,
		unix.ENOTSOCK: 38, unix.EDESTADDRREQ: 39, unix.EMSGSIZE: 40, unix.EPROTOTYPE: 41, unix.ENOPROTOOPT: 42, unix.EPROTONOSUPPORT: 43,
		unix.ESOCKTNOSUPPORT: 44, unix.EAFNOSUPPORT: 47, unix.EADDRINUSE: 48, unix.EADDRNOTAVAIL: 49, unix.ENETUNREACH: 51,
		unix.ECONNRESET: 54, unix.ENOBUFS: 55, unix.EISCONN: 56, unix.ENOTCONN: 57, unix.ECONNREFUSED: 61,
	}[errno]; differs {
		return number
	}
	return uint32(errno)
}

// Describe implements abi.Convention.
func (Convention) Describe(s *sys.Syscall) string {
	return fmt.Sprintf("trap %d, number %d", s.Trap, s.Number)
}

// Calls returns the calls that the systems share, with no numbers.
func Calls(time abi.TimeFormat) []abi.Row {
	return slices.Concat(time.Calls(), fileCalls(time), processCalls(time), signalCalls())
}

// Bits pairs a system's flags with the kernel's.
type Bits[T ~uint32] []struct {
	Guest  uint32
	Kernel T
}

// Decode returns the kernel's flags for a program's. It drops those that have no pair.
func (b Bits[T]) Decode(guest uint32) (flags T) {
	for _, pair := range b {
		if guest&pair.Guest != 0 {
			flags |= pair.Kernel
		}
	}
	return flags
}

// Encode is the reverse of Decode.
func (b Bits[T]) Encode(flags T) (guest uint32) {
	for _, pair := range b {
		if flags&pair.Kernel != 0 {
			guest |= pair.Guest
		}
	}
	return guest
}
