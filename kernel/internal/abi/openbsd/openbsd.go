// Package openbsd is the ABI of OpenBSD/m88k, in two forms: that of the a.out releases,
// and that of the ELF releases from 5.5 on, whose time_t has 64 bits.
package openbsd

import (
	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/loader"
	"aviion/kernel/internal/sys"
	"aviion/kernel/vm"
	"aviion/object"
)

const (
	trapAOut m88k.Vector = 128
	trapELF  m88k.Vector = 450
	// trapSyncCaches is for code that a program has written.
	trapSyncCaches m88k.Vector = 451

	numberRegister = 13
	// These two calls take the number of another as their first argument, in one word or two.
	indirect     = 0
	indirectQuad = 198
)

// ABI is one of the two forms.
type ABI struct {
	*abi.Dispatcher
	bsd.Convention
	elf bool
}

// New returns the form of the ELF releases, or of the a.out releases.
func New(events *event.Stream, elf bool) *ABI {
	a := &ABI{Convention: bsd.Convention{WideClock: elf}, elf: elf}
	a.Dispatcher = abi.NewDispatcher(a, events, func() []abi.Table { return []abi.Table{Table(elf)} })
	return a
}

// Name implements sys.ABI.
func (a *ABI) Name() string {
	if a.elf {
		return "openbsd"
	}
	return "openbsd-aout"
}

// Recognise goes by an ELF file's note. An a.out header names only the processor, so
// there it looks for a call with its number in r13.
func (a *ABI) Recognise(image *object.Image) bool {
	if a.elf || image.Format != object.AOut {
		return a.elf && image.System == "OpenBSD"
	}
	votes := 0
	for site := range abi.Sites(image) {
		if site.Trap == trapAOut && site.Register == numberRegister {
			votes++
		} else if site.Register != 0 {
			votes--
		}
	}
	return votes > 0
}

// Start skips the first two instructions of an ELF program, as OpenBSD does.
func (a *ABI) Start(space *vm.Space, program *loader.Program, args, env []string) (m88k.Context, error) {
	x, err := a.Convention.Start(space, program, args, env)
	if a.elf {
		x.Jump(program.Entry + 8)
	}
	return x, err
}

// Trap serves system calls, misaligned accesses, and the returns from signal handlers.
func (a *ABI) Trap(t *sys.Task, v m88k.Vector) (served bool) {
	switch {
	case a.elf && v == trapELF, !a.elf && v == trapAOut:
		a.beginCall(t, v)
	case v == trapSyncCaches:
		t.Kernel.VM.SyncCaches()
	case v == m88k.MisalignedAccess:
		fixMisaligned(t)
	default:
		return bsd.ReturnFromHandler(t, v)
	}
	return true
}

func (a *ABI) beginCall(t *sys.Task, v m88k.Vector) {
	r := &t.Registers.R
	first := firstArgument(r)
	t.Syscall = sys.Syscall{Trap: v, Number: r[numberRegister], Args: [6]uint32(r[first:])}
	if first > 2 {
		t.Syscall.Number = r[first-1]
	}
	a.Begin(t)
}

// firstArgument returns the register that holds it.
func firstArgument(r *[32]uint32) int {
	switch r[numberRegister] {
	case indirect:
		return 3
	case indirectQuad:
		return 4
	default:
		return 2
	}
}

// argument returns one that may be beyond the six of a Call. Those that do not fit in r2 to r9
// are on the stack.
func argument(c *abi.Call, n int) (uint32, error) {
	const firstOnStack = 10
	r := &c.Registers.R
	n += firstArgument(r)
	if n < firstOnStack {
		return r[n], nil
	}
	return c.Space.LoadWord(addr.Logical(r[31]) + addr.Logical(4*(n-firstOnStack)))
}

// offset returns the off_t that is in two arguments.
func offset(c *abi.Call, arg int) int64 { return int64(c.Args[arg])<<32 | int64(c.Args[arg+1]) }

// CallAt also names the indirect call, which has no row.
func (a *ABI) CallAt(site abi.Site) (name string, implemented bool) {
	if site.Number == indirectQuad {
		return "__syscall", true
	}
	return a.Dispatcher.CallAt(site)
}
