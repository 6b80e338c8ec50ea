package trace

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/debuginfo"
	"aviion/kernel/vm"
	"aviion/machine"
	"aviion/object"
)

// layoutKinds are the events that come and go with the length and the place of code.
const layoutKinds = SlowKinds | mmuKinds | event.KindException | event.KindPaging

// placeInText matches what a message says of a place, apart from its symbol.
var placeInText = regexp.MustCompile(`\+0x[0-9a-f]+|0x[0-9a-f]{8}|\.[csS]:\d+`)

func withoutPlaces(text string) string { return placeInText.ReplaceAllString(text, "") }

// addressNames names the addresses in one trace by symbol or by allocation, so that they
// can be compared with those of another build.
type addressNames struct {
	header *Header

	allocations []allocation // the latest at each address, even if it has been released
	gets        int
	pages       map[addr.Frame]addr.Logical // the page that each frame was last seen to hold

	loaded  bool
	symbols object.Symbols // the drivers', which are above the program's
	modules debuginfo.Modules
	program *object.Image
}

type allocation struct {
	start, end int64
	number     int // in order of the gets, or 0 for a stack that the kernel got for a call
}

// observe learns from an event, whether or not it is compared.
func (n *addressNames) observe(r *Record) {
	if r.Kind != event.KindVMCall && r.Kind != event.KindWire {
		return
	}
	f := r.Fields
	switch name, result := f.Get("name"), f.Number("result"); {
	case r.Kind == event.KindWire:
		n.notePage(f.Number("frame"), f.Number("page"))
	case f.Get("result") == "" || result == int64(vm.InvalidMemoryPtr):
	case name == "vm_get_physical_byte_address":
		n.notePage(result, f.Number("a1"))
	case strings.Contains(name, "_get_"):
		a := allocation{start: result, end: result + f.Number("a1")}
		if f.Number("caller") != 0 {
			n.gets++
			a.number = n.gets
		}
		n.allocations = append(slices.DeleteFunc(n.allocations, func(old allocation) bool { return old.start < a.end && a.start < old.end }), a)
	}
}

func (n *addressNames) notePage(physical, logical int64) {
	if n.pages == nil {
		n.pages = map[addr.Frame]addr.Logical{}
	}
	n.pages[addr.Physical(physical).Frame()] = addr.Logical(logical).Page()
}

// load reads the symbols of the trace's inputs. It loads the drivers into a machine that
// never runs, to learn where they lie.
func (n *addressNames) load() {
	if n.loaded {
		return
	}
	n.loaded = true
	var drivers []machine.Driver
	for _, in := range n.header.Inputs {
		if in.Role == Program || in.Role == Image {
			n.program, _ = object.Inspect(in.Name, in.data) // a script has no symbols
		} else if in.Role == Driver && len(in.data) > 0 {
			drivers = append(drivers, machine.Driver{Name: in.Name, Object: in.data})
		}
	}
	if n.program != nil {
		n.symbols, n.modules = n.program.Symbols(), debuginfo.ModulesOf(n.program.Name, n.program.File())
	}
	if m, err := machine.New(machine.Config{Memory: n.header.setup.Memory, System: machine.Hosted{Drivers: drivers}}); err == nil {
		n.symbols = append(n.symbols, m.Kernel().Drivers().Symbols()...)
		n.modules = append(n.modules, m.Kernel().Drivers().Modules()...)
		_ = m.Close() // it has no files
	}
	slices.SortStableFunc(n.symbols, func(a, b object.Symbol) int { return int(int64(a.Address) - int64(b.Address)) })
}

// sourceLine returns a place's line, or "". The symbol must agree, since the place may be
// in a program that the trace does not carry.
func (n *addressNames) sourceLine(p Place) string {
	n.load()
	if p.Symbol == "" || p.Symbol != plainName(n.symbols.Describe(p.PC)) {
		return ""
	}
	return n.modules.Describe(p.PC)
}

// field returns a field's value with any address in it replaced by a name.
func (n *addressNames) field(r *Record, name string) string {
	text, value := r.Fields.Get(name), r.Fields.Number(name)
	n.load()
	switch {
	case name == "message":
		return withoutPlaces(text)
	case !strings.HasPrefix(text, "0x"):
		return text
	case name == "frame":
		return "a frame"
	case name == "page", r.Kind == event.KindMapping && name == "address":
		return n.area(addr.Logical(value))
	case name == "physical", name == "result" && r.Fields.Get("name") == "vm_get_physical_byte_address":
		return n.physical(addr.Physical(value))
	}
	return n.logical(addr.Logical(value))
}

func (n *addressNames) physical(a addr.Physical) string {
	if page, known := n.pages[a.Frame()]; known {
		return n.logical(page + addr.Logical(a.Offset()))
	} else if uint32(a) < n.header.setup.Memory {
		return fmt.Sprintf("a frame+%#x", a.Offset())
	}
	return a.String()
}

func (n *addressNames) logical(a addr.Logical) string {
	for _, got := range n.allocations {
		if got.number != 0 && got.start <= int64(a) && int64(a) < got.end {
			return fmt.Sprintf("allocation %d+%#x", got.number, int64(a)-got.start)
		}
	}
	switch s, named := n.symbols.At(a); {
	case named && s.Kind == object.Function:
		return s.Name
	case named:
		return n.symbols.Describe(a)
	case inKernelHeap(a):
		return n.area(a)
	}
	return a.String()
}

// area names a page. Which page holds a variable or a small allocation is itself layout.
func (n *addressNames) area(a addr.Logical) string {
	switch {
	case inKernelHeap(a):
		return "kernel memory"
	case n.program != nil && slices.ContainsFunc(n.program.Segments, func(s object.Segment) bool { return s.Address.Page() <= a && uint64(a) < s.End() }):
		return "the program"
	}
	return a.String()
}

func inKernelHeap(a addr.Logical) bool { return vm.HeapStart <= a && a < vm.HeapEnd }
