// Package bcs is the ABI of the 88open Binary Compatibility Standard, which DG/UX shared
// with the other 88000 systems of 1990. Each system adds its own calls on trap 128.
package bcs

import (
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/loader"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
	"aviion/object"
)

// The vectors that programs trap to.
const (
	TrapSystem       m88k.Vector = 128 // the calls of the chosen system
	trapSignalReturn m88k.Vector = 448
	TrapLocal        m88k.Vector = 449 // sys_local: extensions to the BCS, by vendor
	trapBCS          m88k.Vector = 450
)

// ABI is the BCS, with one system's own calls.
type ABI struct {
	*abi.Dispatcher
	system string // its name, for uname
}

// New returns the BCS of a system, which has a name and some calls on trap 128.
func New(events *event.Stream, system string, calls []abi.Row, more ...abi.Table) *ABI {
	a := &ABI{system: system}
	a.Dispatcher = abi.NewDispatcher(a, events, func() []abi.Table { return slices.Concat(Tables(), more, []abi.Table{{Trap: TrapSystem, Rows: calls}}) })
	return a
}

// Name implements sys.ABI.
func (*ABI) Name() string { return "bcs" }

// Recognise accepts any program that names no system, as nothing in a file marks it as the BCS's.
func (*ABI) Recognise(image *object.Image) bool { return image.System == "" }

// Start lays out argv, envp, any auxiliary vector, and the strings. The count and the pointers go in registers.
func (*ABI) Start(space *vm.Space, program *loader.Program, args, env []string) (x m88k.Context, _ error) {
	size := 4 * (len(args) + len(env) + 2 + len(program.Auxiliary))
	stringsAt := size
	for _, text := range slices.Concat(args, env) {
		size += len(text) + 1
	}
	if size > sys.MaxArguments {
		return x, loader.WithErrno(fmt.Errorf("the arguments and environment are over %dK", sys.MaxArguments>>10), unix.E2BIG)
	}
	sp := (uint32(vm.StackTop) - uint32(size)) &^ 15
	var pointers, texts []byte
	for _, vector := range [...][]string{args, env} {
		for _, text := range vector {
			pointers = abi.AppendWords(pointers, sp+uint32(stringsAt+len(texts)))
			texts = append(append(texts, text...), 0)
		}
		pointers = abi.AppendWords(pointers, 0)
	}
	if program.Auxiliary != nil {
		x.R[5], pointers = sp+uint32(len(pointers)), abi.AppendWords(pointers, program.Auxiliary...)
	}
	if _, err := space.CopyOut(addr.Logical(sp), append(pointers, texts...)); err != nil {
		return x, loader.WithErrno(fmt.Errorf("no room for the arguments: %w", err), unix.ENOMEM)
	}
	x.PSR, x.R[2], x.R[3], x.R[4], x.R[31] = userPSR, uint32(len(args)), sp, sp+4*uint32(len(args)+1), sp
	x.Jump(program.Entry)
	return x, nil
}

// Trap serves system calls, and the returns from signal handlers.
func (a *ABI) Trap(t *sys.Task, v m88k.Vector) (served bool) {
	switch r := &t.Registers.R; {
	case v == trapBCS, v == TrapSystem, v == TrapLocal:
		t.Syscall = sys.Syscall{Trap: v, Number: r[9], Args: [6]uint32(r[2:8])}
		if v == TrapLocal {
			t.Syscall.Vendor = r[8]
		}
		a.Begin(t)
	case v == trapSignalReturn:
		returnFromTrampoline(t)
	case v == m88k.InstructionAccess && t.Registers.SXIP.Address() == handlerReturn:
		returnFromFunction(t)
	default:
		return false
	}
	return true
}

// Return skips the word after the trap, which is where a failure goes on.
func (*ABI) Return(x *m88k.Context, result uint32) {
	x.R[2] = result
	x.Skip()
}

// ReturnTwo implements abi.Convention.
func (a *ABI) ReturnTwo(x *m88k.Context, first, second uint32) {
	x.R[3] = second
	a.Return(x, first)
}

// Fail implements abi.Convention.
func (*ABI) Fail(x *m88k.Context, errno unix.Errno) uint32 {
	x.R[2] = uint32(errno)
	return x.R[2]
}

// Describe implements abi.Convention.
func (*ABI) Describe(s *sys.Syscall) string {
	if s.Trap == TrapLocal {
		return fmt.Sprintf("trap %d, vendor %d, number %d", s.Trap, s.Vendor, s.Number)
	}
	return fmt.Sprintf("trap %d, number %d", s.Trap, s.Number)
}
