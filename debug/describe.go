package debug

import (
	"cmp"
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/internal/input"
	"aviion/mmu/cmmu"
)

// This file formats events as text. The functions read the machine's state, so
// they must be called while the event is being delivered.

func sentence(text string) string { return words.Capital(text) + "." }

func choose[T any](first bool, a, b T) T { return words.Choose(first, a, b) }

func owner(n int) string {
	return choose(n == event.KernelOwner, "the kernel", fmt.Sprint("process ", n))
}

// accessText formats an access as "load from 0x00001000 <table>".
func (d *Debugger) accessText(u event.Unit, r cmmu.Request) string {
	return accessBy(u, r.Write).String() + choose(r.Write, " to ", " from ") + d.Label(logical(r.Address, r.Space, 0))
}

func transferText(write bool, n uint32, a addr.Physical) string {
	return fmt.Sprintf(choose(write, "wrote %s to physical %v", "read %s from physical %v"), words.Count(int(n), "byte"), a)
}

// descriptorText formats a descriptor as "0x00034019 (M U V)".
func descriptorText(d cmmu.Descriptor) string {
	return fmt.Sprintf("0x%08x (%s)", uint32(d), choose(d&cmmu.Valid == 0, "not valid", d.Flags()))
}

// name returns the symbol for a code address or, if there is none, the address
// itself. Any source line follows it.
func (d *Debugger) name(p Place) string {
	text := cmp.Or(d.Describe(p), p.logical().String())
	if line := d.SourceAt(p); line.Number != 0 {
		text += " (" + line.String() + ")"
	}
	return text
}

// site names the instruction that is being run.
func (d *Debugger) site() string {
	pc := d.fetch()
	return d.name(logical(pc.Address, pc.Space, 0)) + d.onProcessor()
}

func (d *Debugger) onProcessor() string {
	return choose(d.multiprocessor(), fmt.Sprint(" on processor ", d.cpu.current), "")
}

// writer names the bus master that has just written to memory.
func (d *Debugger) writer(by event.Master) string { return d.master(by, true) }

func (d *Debugger) master(by event.Master, write bool) string {
	if by == event.ByCPU {
		return choose(write, "the store at ", "the load at ") + d.site()
	}
	return [...]string{event.ByCMMU: "a CMMU", event.ByKernel: "the kernel", event.ByDMA: "DMA", event.ByDebugger: "the debugger", event.ByCache: "the cache"}[by]
}

func (d *Debugger) caller(a addr.Logical) string { return d.name(logical(a, addr.Supervisor, 0)) }

func (d *Debugger) describeEvent(e event.Event) string {
	switch e := e.(type) {
	case *event.Access:
		at := d.Label(logical(e.Address, e.Space, 0))
		return fmt.Sprintf(choose(e.Write, "stored 0x%0*x to %s", "loaded 0x%0*x from %s"), 2*int(e.Size), e.Value, at)
	case *event.Fault:
		return fmt.Sprintf("%v on a %s", e.Code, d.accessText(e.Unit, cmmu.Request{Address: e.Address, Space: e.Space, Write: e.Write}))
	case *event.Fill:
		text := fmt.Sprintf("%s %v PATC's slot %d took %v page %v: %s", d.whose(d.cpu.current), e.Unit, e.Slot, e.Space, e.Page, descriptorText(cmmu.Descriptor(e.Entry)))
		if e.Evicted {
			text += fmt.Sprintf(", evicting %v page %v", e.EvictedSpace, e.EvictedPage)
		}
		return text
	case *event.Flush:
		scope := choose(e.Scope == event.ScopeAll, fmt.Sprintf("all %v pages", e.Space), fmt.Sprintf("%v %v %v", e.Space, e.Scope, e.Address))
		return fmt.Sprintf("%s %v PATC was flushed of %s, and lost %d of its entries", d.whose(e.Processor), e.Unit, scope, e.Dropped)
	case *event.DMA:
		if _, answers := d.m.Bus.Peek(e.Address&^3, bus.Word); !answers {
			return fmt.Sprintf("DMA by %s got a bus error, as there is no memory at physical %v", e.Device, e.Address)
		}
		return fmt.Sprintf("DMA by %s %s", e.Device, transferText(e.Write, e.Length, e.Address))
	case *event.Exception:
		return fmt.Sprintf("exception %d, %v, at %s", e.Vector, m88k.Vector(e.Vector), d.name(logical(m88k.IP(e.SXIP).Address(), m88k.PSR(e.EPSR).Space(), 0)))
	case *event.Paging:
		return pageName(e.Owner, e.Page) + " was " + pagingText(e)
	case *event.Wire:
		return pageName(e.Owner, e.Page) + " was " + d.wireText(e)
	case *event.Mapping:
		return fmt.Sprintf("%s at %v in %s: %s", words.Count(int(e.Length/addr.PageSize), "page"), e.Start, owner(e.Owner), mappingText(e))
	case *event.VMCall:
		return d.callText(e)
	case *event.Warning:
		return fmt.Sprintf("the checker warned of %v: %s", e.Rule, e.Message)
	default:
		return fmt.Sprint(e)
	}
}

func pageName(of int, page addr.Logical) string {
	return choose(of == event.NoOwner, "a page that nobody maps", fmt.Sprintf("page %v of %s", page, owner(of)))
}

func pagingText(e *event.Paging) string {
	return strings.Replace([...]string{
		event.ZeroFill:    "given FRAME, filled with zeros",
		event.FileIn:      "read from its file into FRAME",
		event.SwapIn:      "read from swap into FRAME",
		event.CopyOnWrite: "copied on write, to FRAME",
		event.Attach:      "found in FRAME, and given a descriptor",
		event.WriteBack:   "written back to its file from FRAME",
		event.SwapOut:     "written to swap, which freed FRAME",
		event.Drop:        "dropped from FRAME and not saved, since M was clear",
		event.ReadFailed:  "not brought in, since the read failed",
		event.WriteFailed: "kept in FRAME, since the write failed",
	}[e.Action], "FRAME", words.Frame(e.Frame), 1)
}

func (d *Debugger) wireText(e *event.Wire) string {
	switch e.Action {
	case event.Locked, event.Unlocked:
		return fmt.Sprintf("%s in %s: it has %s", choose(e.Action == event.Locked, "locked", "unlocked"), words.Frame(e.Frame), words.Count(e.Locks, "lock"))
	case event.Abandoned:
		return "abandoned while a driver had it wired"
	case event.Freed:
		return "released, with its wires"
	}
	text := choose(e.Action == event.Wired, "wired", "unwired")
	if e.Caller != 0 {
		text += " at " + d.caller(e.Caller)
	}
	return fmt.Sprintf("%s: %s has %s, and M is %s", text, words.Frame(e.Frame), words.Count(e.Wires, "wire"), choose(e.Modified, "set", "clear"))
}

func mappingText(e *event.Mapping) string {
	by := choose(e.Call == "", "", " by "+e.Call)
	switch e.Action {
	case event.Map:
		return fmt.Sprintf("mapped%s, as %s", by, regionText(e.Name, e.Protection, e.Shared))
	case event.Protect:
		return fmt.Sprintf("protected%s, as %s", by, e.Protection)
	case event.MapPhysical:
		return fmt.Sprintf("mapped%s to physical %v, %s", by, addr.Physical(e.Offset), e.Protection)
	default:
		return "unmapped" + by
	}
}

func regionText(name, protection string, shared bool) string {
	name = choose(name == "mapped", "anonymous memory", input.Printable(name))
	return fmt.Sprintf("%s (%s, %s)", name, protection, choose(shared, "shared", "private"))
}

func (d *Debugger) callText(e *event.VMCall) string {
	var arguments []string
	for _, a := range e.Arguments {
		arguments = append(arguments, fmt.Sprintf(choose(a < 10, "%d", "%#x"), a))
	}
	outcome := choose(e.Halted, "halted with code %#x", choose(e.Result < 10, "= %d", "= %#x"))
	return fmt.Sprintf("%s(%s) %s, at %s", e.Name, strings.Join(arguments, ", "), fmt.Sprintf(outcome, e.Result), d.caller(e.Caller))
}
