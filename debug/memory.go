package debug

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/internal/input"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// MaxRead is the most bytes that one Read returns, or that one Write takes.
const MaxRead = 1 << 20

func (d *Debugger) peek(a addr.Physical) uint32 {
	word, _ := d.m.Bus.Peek(a, bus.Word)
	return word
}

func (d *Debugger) areaPointer(u event.Unit, space addr.Space) cmmu.Descriptor {
	return cmmu.Descriptor(d.peek(d.unit(u).Base() + cmmu.AreaPointer(space)))
}

func bigEndian(data []byte) (value uint64) {
	for _, b := range data {
		value = value<<8 | uint64(b)
	}
	return value
}

// Translate returns where a place is in physical memory now: where a load would
// go, or else where the Go kernel keeps the page.
func (d *Debugger) Translate(p Place) (addr.Physical, error) {
	return d.translate(d.Resolve(p), event.DataUnit)
}

func (d *Debugger) translate(p Place, first event.Unit) (addr.Physical, error) {
	if p.Space == Physical {
		return addr.Physical(p.Address), nil
	}
	var fault event.FaultCode
	for _, u := range []event.Unit{first, first ^ 1} {
		if !d.inView(p) {
			break
		}
		w := d.unit(u).Lookup(p.request())
		if w.Fault == event.NoFault {
			return w.Physical, nil
		} else if u == first {
			fault = w.Fault
		}
	}
	if d.m.VM() == nil && p.PID == 0 {
		return 0, fmt.Errorf("%v is not mapped in %v space: %v", p.logical(), p.Space, fault)
	}
	space, err := d.spaceOf(p)
	if err != nil {
		return 0, err
	}
	if physical, ok := space.Translate(p.logical()); ok {
		return physical, nil
	}
	return 0, fmt.Errorf("%v is %s", p.logical(), d.Absence(p))
}

// Absence says why one of the Go kernel's pages is in no frame, or returns "".
func (d *Debugger) Absence(p Place) string {
	p = d.Resolve(p)
	space, err := d.spaceOf(p)
	if err != nil || p.Space == Physical {
		return ""
	}
	_, resident := space.Translate(p.logical())
	switch r, mapped := regionAt(space, p.logical()); {
	case resident:
		return ""
	case !mapped:
		return "not mapped in " + owner(space.Owner())
	case space.Swapped(p.logical()):
		return "in swap"
	case r.Object != nil && r.Object.File() != nil:
		return fmt.Sprintf("not in memory, but in the file %q", r.Name())
	case r.Object != nil:
		return fmt.Sprintf("not in memory, but in %q", r.Name())
	default:
		return "not in memory: its next use gets a page of zeros"
	}
}

func regionAt(space *vm.Space, a addr.Logical) (vm.Region, bool) {
	regions := space.Regions()
	if i := slices.IndexFunc(regions, func(r vm.Region) bool { return r.Start <= a && a < r.End }); i >= 0 {
		return regions[i], true
	}
	return vm.Region{}, false
}

// Read returns memory as a load would find it, and changes nothing: a page that is
// in swap or in a file stays there. With an error come the bytes before it.
func (d *Debugger) Read(p Place, n uint32) ([]byte, error) { return d.read(p, n, event.DataUnit) }

func (d *Debugger) read(p Place, n uint32, u event.Unit) (data []byte, _ error) {
	if n > MaxRead {
		return nil, fmt.Errorf("no more than %v can be read at once", input.Size(MaxRead))
	}
	for p = d.Resolve(p); n > 0; {
		part := make([]byte, min(n, addr.PageSize-p.logical().Offset()))
		if err := d.readPart(p, part, u); err != nil {
			return data, err
		}
		data, p, n = append(data, part...), p.plus(uint32(len(part))), n-uint32(len(part))
	}
	return data, nil
}

func (d *Debugger) readPart(p Place, part []byte, u event.Unit) error {
	physical, err := d.translate(p, u)
	if err == nil {
		return d.readPhysical(physical, part)
	}
	space, noSpace := d.spaceOf(p)
	if noSpace != nil {
		return err
	} else if space.Peek(p.logical(), part) {
		return nil
	}
	r, mapped := regionAt(space, p.logical())
	if !mapped || r.Object == nil || r.Object.File() == nil {
		return err
	}
	offset := int64(r.Offset) + int64(p.logical()-r.Start)
	if offset&^(addr.PageSize-1) >= r.Object.Size() {
		return fmt.Errorf("%v is past the end of the file %q", p.logical(), r.Name())
	}
	var failure error
	d.m.Host.Aside(func() { _, failure = r.Object.File().ReadAt(part, offset) })
	if failure != nil && !errors.Is(failure, io.EOF) {
		return fmt.Errorf("%w, which cannot be read: %w", err, failure)
	}
	return nil
}

// readPhysical reads a device by whole words if it can, as many take nothing less.
func (d *Debugger) readPhysical(a addr.Physical, part []byte) error {
	if d.m.Bus.InRAM(a, uint32(len(part))) && !d.m.Data.Caching() {
		copy(part, d.m.Bus.RAM()[a:])
		return nil
	}
	for i := range part {
		at := a + addr.Physical(i)
		value, ok := d.m.Bus.Peek(at&^3, bus.Word)
		if value = bus.Lane(value, uint32(at), bus.Byte); !ok {
			if value, ok = d.m.Bus.Peek(at, bus.Byte); !ok {
				return fmt.Errorf("nothing answers at physical %v", at)
			}
		}
		part[i] = byte(value)
	}
	return nil
}

// Line is one instruction.
type Line struct {
	Address addr.Logical
	Symbol  string
	Word    uint32
	// Text is the instruction. If there is none, Error says why.
	Text, Error string
	// Present marks the instruction that runs next, and Breakpoint one that has one.
	Present, Breakpoint bool
}

func (d *Debugger) line(p Place) Line {
	l := Line{Address: p.logical(), Symbol: d.Describe(p)}
	r, _ := d.Registers(0)
	l.Present = p.logical() == r.PC && p.Space != Physical && p.half() == r.PSR.Space()
	l.Breakpoint = slices.ContainsFunc(d.points, func(b *Point) bool { return b.Kind == Break && !b.Disabled && b.At.Address == p.Address })
	data, err := d.read(p, 4, event.CodeUnit)
	if err != nil {
		l.Error = err.Error()
		return l
	}
	l.Word = uint32(bigEndian(data))
	l.Text = string(isa.Decode(l.Word).AppendText(nil, l.Address, d.symbolsAt(p).Describe))
	return l
}

// Disassemble returns n instructions from a place.
func (d *Debugger) Disassemble(p Place, n int) (lines []Line) {
	p.Address &^= 3
	p = d.Resolve(p)
	for i := range uint32(max(n, 0)) {
		lines = append(lines, d.line(p.plus(4*i)))
	}
	return lines
}

// Code returns the next instruction, with as many as asked on each side of it.
func (d *Debugger) Code(before, after int) []Line {
	r, _ := d.Registers(0)
	before = min(before, int(r.PC/4))
	return d.Disassemble(logical(r.PC-4*addr.Logical(before), r.PSR.Space(), 0), before+1+after)
}

// instructionAt decodes a word of the running code. One that cannot be read is illegal.
func (d *Debugger) instructionAt(a addr.Logical) isa.Instruction {
	word, ok := d.word(logical(a, d.m.CPU.PSR().Space(), 0), event.CodeUnit)
	if !ok {
		word = 1<<32 - 1
	}
	return isa.Decode(word)
}

func (d *Debugger) word(p Place, u event.Unit) (uint32, bool) {
	data, err := d.read(p, 4, u)
	return uint32(bigEndian(data)), err == nil
}

func (d *Debugger) mayChange() error {
	switch {
	case d.end.Final():
		return errors.New("the run has ended: reverse-step goes back to where it can be changed")
	case d.waiting():
		return errors.New("the machine is waiting between two instructions: step or reverse-step first")
	}
	return nil
}

// Write changes memory, whatever its protection, and cuts off the future. The Go
// kernel brings the page in, and gives the process its own copy of a private one.
func (d *Debugger) Write(p Place, data []byte) error {
	p, data = d.Resolve(p), slices.Clone(data)
	if _, err := d.Read(p, uint32(len(data))); err != nil {
		return err
	} else if err := d.mayChange(); err != nil {
		return err
	}
	return d.change(func() error {
		if space, err := d.spaceOf(p); err == nil && p.Space != Physical {
			return space.Poke(p.logical(), data)
		}
		for i := 0; i < len(data); {
			at, err := d.translate(p.plus(uint32(i)), event.DataUnit)
			size := bus.Word
			for int(size) > len(data)-i || uint32(at)%uint32(size) != 0 {
				size /= 2
			}
			if err != nil {
				return err
			} else if !d.m.Bus.Store(event.ByDebugger, at, size, uint32(bigEndian(data[i:][:size]))) {
				return fmt.Errorf("physical %v cannot be written", at)
			}
			i += int(size)
		}
		return nil
	})
}

// SetRegister changes one of the processor's registers, and cuts off the future.
func (d *Debugger) SetRegister(name string, value uint32) error {
	cpu, control := d.m.CPU, slices.Index(controlNames(), name)
	var set func()
	switch n, general := generalNumber(name); {
	case general && n != 0:
		set = func() { cpu.SetRegister(n, value) }
	case name == "pc":
		set = func() { cpu.Jump(addr.Logical(value)) }
	case name == "fpsr":
		set = func() { cpu.SetFloatControl(m88k.FPSR, value) }
	case name == "fpcr":
		set = func() { cpu.SetFloatControl(m88k.FPCR, value) }
	case name == "psr" && d.m.Kernel() != nil && (m88k.PSR(value)^cpu.PSR())&(m88k.MODE|m88k.IND|m88k.SFRZ) != 0:
		return errors.New("the built-in kernel needs MODE, IND and SFRZ as they are")
	case control > int(m88k.PID) && control != int(m88k.SXIP):
		set = func() { cpu.SetControl(m88k.CR(control), value) }
	case slices.Contains(RegisterNames(), name):
		return fmt.Errorf("$%s cannot be set", name)
	default:
		return fmt.Errorf("there is no register %.40q", name)
	}
	if err := d.mayChange(); err != nil {
		return err
	} else if !d.holding() {
		return errors.New("the processor is about to take an interrupt, and holds no program: step first")
	}
	return d.change(func() error { set(); return nil })
}
