package debug

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/internal/input"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// maxRead is the most bytes that one Read returns, or that one Write takes.
const maxRead = 1 << 20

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

// Translate returns the current physical address of p. That is the address a
// load would reach or, if a load would fault, the frame in which the Go kernel
// keeps the page.
func (d *Debugger) Translate(p Place) (addr.Physical, error) {
	return d.translate(d.Resolve(p), event.DataUnit)
}

func (d *Debugger) translate(p Place, first event.Unit) (addr.Physical, error) {
	if p.Space == Physical {
		return addr.Physical(p.Address), nil
	}
	var fault event.FaultCode
	for _, u := range []event.Unit{first, first ^ 1} {
		if !d.isActive(p) {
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

// Absence says why a page is not resident under the Go kernel. It returns "" if
// the page is resident.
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

// Read returns memory as a load would see it, without side effects: a page that
// is in swap or in a file stays there. On an error it also returns the bytes
// read so far.
func (d *Debugger) Read(p Place, n uint32) ([]byte, error) { return d.read(p, n, event.DataUnit) }

func (d *Debugger) read(p Place, n uint32, u event.Unit) (data []byte, _ error) {
	if n > maxRead {
		return nil, fmt.Errorf("no more than %v can be read at once", input.Size(maxRead))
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

// readPhysical reads a device in whole words if possible, because many devices
// reject narrower accesses.
func (d *Debugger) readPhysical(a addr.Physical, part []byte) error {
	if d.m.Bus.InRAM(a, uint32(len(part))) && !d.processor().Data.Caching() {
		copy(part, d.m.Bus.RAM()[a:])
		return nil
	}
	for i := range part {
		at := a + addr.Physical(i)
		value, ok := d.m.Bus.Peek(at&^3, bus.Word)
		value = bus.Lane(value, uint32(at), bus.Byte)
		if !ok {
			value, ok = d.m.Bus.Peek(at, bus.Byte)
			if !ok {
				return fmt.Errorf("nothing answers at physical %v", at)
			}
		}
		part[i] = byte(value)
	}
	return nil
}

func (d *Debugger) word(p Place, u event.Unit) (uint32, bool) {
	data, err := d.read(p, 4, u)
	return uint32(bigEndian(data)), err == nil
}
