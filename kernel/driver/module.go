package driver

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/internal/debuginfo"
	"aviion/internal/input"
	"aviion/kernel/vm"
	"aviion/object"
)

// maxDrivers is the limit on drivers of both kinds.
const maxDrivers = 100

// A routine is a stub of two instructions: a trap to a vector that the chip
// leaves unused, and a return.
const (
	routineTrap m88k.Vector  = 127
	stubSize    addr.Logical = 8
)

// The memory routines identify their caller by its address. A Go entry has no address, so
// it gets a placeholder below the kernel heap.
const firstCodeSite = vm.HeapStart

// module is one driver.
type module struct {
	name string `state:"name"`
	// The range of its code and data, or of a Go driver's placeholder addresses.
	start addr.Logical `state:"start"`
	end   addr.Logical `state:"end"`

	goIndex int             `state:"inGo"` // its index in Manager.goDrivers
	symbols object.Symbols  `state:"symbols"`
	debug   *debuginfo.File `state:"debug"`
	init    addr.Logical    `state:"init"` // 0 in Go
	exit    addr.Logical    `state:"exit"` // 0 in Go

	resident bool `state:"resident"` // it has made a node or attached a handler
	opens    int  `state:"opens"`
}

func (d *module) isGo() bool { return d.start < firstCodeSite }

// Add adds a Go driver. Drivers start in the order they were added or loaded.
func (m *Manager) Add(name string, d Driver) error {
	start := 4 * addr.Logical(entries) * addr.Logical(len(m.goDrivers)+1)
	m.goDrivers = append(m.goDrivers, d)
	return m.add(&module{name: input.Printable(name), start: start, end: start + 4*addr.Logical(entries), goIndex: len(m.goDrivers) - 1})
}

func (m *Manager) add(d *module) error {
	if len(m.modules) == maxDrivers {
		return fmt.Errorf("%s: there may be no more than %d drivers", d.name, maxDrivers)
	}
	m.modules = append(m.modules, d)
	return nil
}

// Load puts a driver in wired kernel memory, and binds its undefined symbols to
// the routines.
func (m *Manager) Load(name string, r *object.Relocatable) error {
	name = input.Printable(name)
	kernel := m.config.VM.Caller(nil, 0)
	if m.stubs == 0 {
		m.stubs = kernel.PerhapsGetWiredMemory(addr.PageSize, vm.PageAligned)
	}
	start := kernel.PerhapsGetWiredMemory(max(r.Size(), 1), vm.PageAligned)
	if start == vm.InvalidMemoryPtr || m.stubs == vm.InvalidMemoryPtr {
		return fmt.Errorf("%s: its %d bytes do not fit in the memory that can be wired (see --memory)", name, r.Size())
	}
	image, err := r.Place(start, func(symbol string) (addr.Logical, bool) {
		i := slices.IndexFunc(m.routines, func(r routine) bool { return r.name == symbol && r.run != nil })
		return m.stubs + stubSize*addr.Logical(i), i >= 0
	})
	if err != nil {
		return err
	}
	for _, s := range append(image.Segments, object.Segment{Address: m.stubs, Data: m.stubCode()}) {
		if err := m.config.VM.Kernel().Poke(s.Address, s.Data); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}

	d := &module{name: name, start: start, end: start + addr.Logical(r.Size()), symbols: image.Symbols(), debug: debuginfo.Read(image.File())}
	d.symbols = slices.DeleteFunc(d.symbols, func(s object.Symbol) bool { return s.Kind == object.Absolute })
	init, found := d.symbols.Lookup(entryInit.String())
	if !found {
		return fmt.Errorf("%s: not a driver: it does not define %v", name, entryInit)
	}
	exit, _ := d.symbols.Lookup(entryExit.String())
	m.config.Log.WithField("driver", name).Debugf("%s: loaded at %v, %d bytes", name, start, r.Size())
	d.init, d.exit = init.Address, exit.Address
	return m.add(d)
}

func (m *Manager) stubCode() (code []byte) {
	const trap, jumpToR1 = 0xf000d000 + uint64(routineTrap), 0xf400c001
	for range m.routines {
		code = binary.BigEndian.AppendUint64(code, trap<<32|jumpToR1)
	}
	return code
}

// Symbols returns the symbols of the kernel's address space: the routines' and the
// drivers'.
func (m *Manager) Symbols() (all object.Symbols) {
	if m.stubs == 0 {
		return nil
	}
	for i, r := range m.routines {
		all = append(all, object.Symbol{Name: r.name, Address: m.stubs + stubSize*addr.Logical(i), Size: uint32(stubSize), Kind: object.Function, Global: true})
	}
	for _, d := range m.modules {
		all = append(all, d.symbols...)
	}
	return all
}

func (m *Manager) newCall(d *module, e entry, start addr.Logical) *Call {
	return &Call{manager: m, module: d, entry: e, start: start}
}

// exists reports whether the driver has the call's entry.
func (c *Call) exists() bool {
	return c.start != 0 || c.module.isGo() && hasEntry(c.manager.goDrivers[c.module.goIndex], c.entry)
}

// entryAddress returns the address of the call's entry, or the placeholder of a Go entry.
func (c *Call) entryAddress() addr.Logical {
	if c.module.isGo() {
		return c.module.start + 4*addr.Logical(c.entry)
	}
	return c.start
}

func (m *Manager) moduleAt(site addr.Logical) *module {
	for _, d := range m.modules {
		if d.start <= site && site < d.end {
			return d
		}
	}
	return nil
}

// symbol names a site as "driver_init+0x10", or a Go entry as "read_write".
func (m *Manager) symbol(site addr.Logical) string {
	switch d := m.moduleAt(site); {
	case d == nil:
		return m.Symbols().Describe(site)
	case d.isGo():
		return entry((site - d.start) / 4).String()
	default:
		return d.symbols.Describe(site)
	}
}

// line returns a site's source line as "disk.c:42", or "" if the driver has no DWARF.
func (m *Manager) line(site addr.Logical) string { return m.Modules().Describe(site) }

// describeAddress formats a site as its symbol and its address, or as whichever it has.
func (m *Manager) describeAddress(site addr.Logical) string {
	switch symbol := m.symbol(site); {
	case symbol == "":
		return site.String()
	case site < firstCodeSite:
		return symbol
	default:
		return fmt.Sprintf("%s (%v)", symbol, site)
	}
}

// describeSite is describeAddress with any source line in front.
func (m *Manager) describeSite(site addr.Logical) string {
	if line := m.line(site); line != "" {
		return line + ", " + m.describeAddress(site)
	}
	return m.describeAddress(site)
}

// driverAt names the driver that a site is in, or else the one that is running.
func (m *Manager) driverAt(site addr.Logical) string {
	if d := m.moduleAt(site); d != nil {
		return d.name
	}
	if m.current != nil {
		return m.current.module.name
	}
	return ""
}

// describeDriverSite is describeAddress with the source line in front, or else the
// driver's name.
func (m *Manager) describeDriverSite(site addr.Logical) string {
	if where := cmp.Or(m.line(site), m.driverAt(site)); where != "" {
		return where + ": " + m.describeAddress(site)
	}
	return "outside any driver"
}
