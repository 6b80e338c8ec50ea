package trace

import (
	"encoding/binary"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/mmu/cmmu"
	"aviion/object"
)

// maxName is where a symbol's name is cut, in bytes.
const maxName = 200

// place appends a comment that names the instruction that caused an event.
func (p *printer) place(t text, e event.Event) text {
	pc, space, ok := p.cause(e)
	if !ok {
		return t
	}
	word, known := p.word(pc, space)
	return p.describe(t.add(" ; at").hex("", uint32(pc)).add(" "), pc, space, word, known)
}

func (p *printer) cause(e event.Event) (_ addr.Logical, _ addr.Space, ok bool) {
	cpu, k := p.machine.Processors[p.machine.Running()].CPU, p.machine.Kernel()
	// Under the Go kernel the shadow registers are frozen only while the kernel
	// itself is running.
	inKernel := k != nil && cpu.PSR()&m88k.SFRZ != 0
	switch e := e.(type) {
	case *event.Exception:
		return m88k.IP(e.SXIP).Address(), m88k.PSR(e.EPSR).Space(), true
	case *event.VMCall:
		return p.inDriver(e.Caller)
	case *event.Warning:
		return p.inDriver(e.Site)
	case *event.Wire:
		if e.Caller != 0 {
			return p.inDriver(e.Caller)
		}
	case *event.Stop:
		return 0, 0, false
	case *event.Syscall, *event.Process:
		return p.inProcess()
	}
	switch {
	case !inKernel:
		return cpu.PC(), cpu.PSR().Space(), true
	case m88k.PSR(cpu.Control(m88k.EPSR)).Space() == addr.Supervisor:
		return p.inDriver(m88k.IP(cpu.Control(m88k.SXIP)).Address())
	default:
		return p.inProcess()
	}
}

// inDriver returns a driver's PC. It reports false for the placeholder
// addresses of drivers that are written in Go.
func (p *printer) inDriver(pc addr.Logical) (_ addr.Logical, _ addr.Space, ok bool) {
	_, ok = p.word(pc, addr.Supervisor)
	return pc, addr.Supervisor, ok
}

func (p *printer) inProcess() (_ addr.Logical, _ addr.Space, ok bool) {
	process, _ := p.machine.Kernel().Current()
	pc := process.Context.SXIP.Address()
	return pc, addr.User, pc != 0
}

// word reads an instruction without side effects.
func (p *printer) word(pc addr.Logical, space addr.Space) (word uint32, ok bool) {
	m := p.machine
	if m.Kernel() == nil {
		t := m.Processors[m.Running()].Code.Lookup(cmmu.Request{Address: pc, Space: space})
		word, ok = m.Bus.Peek(t.Physical, bus.Word)
		return word, ok && t.Fault == event.NoFault
	}
	from := m.VM().Kernel()
	if space == addr.User {
		process, _ := m.Kernel().Current()
		from = process.Space
	}
	var data [4]byte
	ok = from != nil && from.Peek(pc, data[:])
	return binary.BigEndian.Uint32(data[:]), ok
}

// describe adds "main+0x10: or r2,r0,1", or as much of that as is known.
func (p *printer) describe(t text, pc addr.Logical, space addr.Space, word uint32, known bool) text {
	symbols := p.symbolsOf(space)
	label := func(a addr.Logical) string { return plainName(symbols.Describe(a)) }
	if name := label(pc); name != "" {
		t = t.add(name).add(": ")
	}
	if !known {
		return t.add("?")
	}
	return isa.Decode(word).AppendText(t, pc, label)
}

// plainName escapes and truncates a guest's symbol so that it is one word of
// ASCII.
func plainName(name string) string {
	name = name[:min(len(name), maxName)]
	if strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' }) {
		name = strconv.QuoteToASCII(name)
		name = strings.ReplaceAll(name[1:len(name)-1], " ", `\x20`)
	}
	return name
}

// symbolCache holds the table that never changes: a board's, or the drivers'.
type symbolCache struct {
	fixed object.Symbols
	read  bool
}

func (p *printer) symbolsOf(space addr.Space) object.Symbols {
	k, cache := p.machine.Kernel(), &p.symbols
	switch {
	case k != nil && space == addr.User:
		process, _ := k.Current()
		return process.Symbols
	case k == nil && space == addr.User: // the image is the guest's kernel, and not its programs
		return nil
	case cache.read:
	case k != nil:
		*cache = symbolCache{k.Drivers().Symbols(), true}
	default:
		*cache = symbolCache{p.machine.BootSymbols(), true}
	}
	return cache.fixed
}
