package debug

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Access is a kind of access to translate.
type Access uint8

// The kinds.
const (
	Load Access = iota
	Store
	Fetch
)

func (a Access) String() string { return [...]string{"load", "store", "fetch"}[a] }

func accessBy(u event.Unit, write bool) Access {
	return choose(u == event.CodeUnit, Fetch, choose(write, Store, Load))
}

func (a Access) unit() event.Unit { return choose(a == Fetch, event.CodeUnit, event.DataUnit) }

// Walk is a translation, laid out stage by stage.
type Walk struct {
	Access Access
	At     Place
	Symbol string
	Stages []Stage
	// Physical is where the access goes, unless there is a Fault.
	Physical addr.Physical
	Via      event.Via
	Fault    event.FaultCode
	// Frame describes the contents of the frame. Verdict says in a sentence or
	// two what the access does.
	Frame, Verdict string
	Stale          *Stale
}

// Stage is one stage of a Walk.
type Stage struct {
	event.Step
	// Flags are the names of the bits that are set, and Meaning is their effect.
	Flags, Meaning string
	// Skipped marks a descriptor that the CMMU does not read, because the access
	// hits in the PATC.
	Skipped bool
}

// Walk returns how an access would be translated now, without side effects. If
// the access would use a stale PATC entry, Walk searches the history for the
// cause.
func (d *Debugger) Walk(ctx context.Context, p Place, a Access) (Walk, error) {
	p = d.Resolve(p)
	if p.Space == Physical {
		return Walk{}, errors.New("a physical address is not translated: try frame")
	}
	if _, err := d.spaceOf(p); err != nil && (d.m.VM() != nil || p.PID != 0) {
		return Walk{}, err
	}
	w := d.walk(p, a)
	if w.Stale != nil {
		d.findStaleCause(ctx, w.Stale)
	}
	return w, nil
}

// NextWalk returns the translation of the next instruction's load or store. If
// the instruction makes none, or cannot be fetched, it returns the translation
// of the fetch. It does not search the history, so a Stale has no Cause.
func (d *Debugger) NextWalk() Walk {
	if r, ok := d.nextAccess(); ok && d.processor().Code.Lookup(d.fetch()).Fault == event.NoFault {
		return d.walkRequest(event.DataUnit, r)
	}
	r, _ := d.Registers(0)
	return d.walkRequest(event.CodeUnit, cmmu.Request{Address: r.PC, Space: r.PSR.Space()})
}

func (d *Debugger) walkRequest(u event.Unit, r cmmu.Request) Walk {
	return d.walk(d.Resolve(logical(r.Address, r.Space, 0)), accessBy(u, r.Write))
}

func (d *Debugger) walk(p Place, a Access) Walk {
	unit, r := d.unit(a.unit()), p.request()
	r.Write = a == Store
	found := unit.Lookup(r)
	if space, err := d.spaceOf(p); err == nil && !d.isActive(p) {
		found = unit.LookupFrom(cmmu.Descriptor(space.SegmentTable())|cmmu.Valid, r)
	}
	w := Walk{Access: a, At: p, Symbol: d.Describe(p), Via: found.Via, Fault: found.Fault}
	for _, step := range found.Steps {
		w.Stages = append(w.Stages, stageOf(step, r))
	}
	if found.Via == event.ViaPATC {
		for _, step := range unit.LookupTables(r).Steps[1:] {
			w.Stages = append(w.Stages, stageOf(step, r))
			w.Stages[len(w.Stages)-1].Skipped = true
		}
		w.Stale = d.staleEntry(a.unit(), r)
	}
	if found.Fault == event.NoFault {
		w.Physical, w.Frame = found.Physical, d.frameSummary(found.Physical.Frame())
	}
	w.Verdict = d.verdict(w)
	return w
}

func stageOf(step event.Step, r cmmu.Request) Stage {
	value := cmmu.Descriptor(step.Value)
	if step.Stage == event.StageBATC {
		value = cmmu.Block(step.Value).Descriptor()
	}
	s := Stage{Step: step, Flags: value.Flags()}
	frame := words.Frame(value.Address().Frame())
	switch cached := step.Stage == event.StageBATC || step.Stage == event.StagePATC; {
	case !step.Found:
		s.Meaning = choose(cached, "miss", "nothing answers there")
	case step.Stage == event.StageAreaPointer:
		s.Flags, s.Meaning = (value &^ cmmu.Valid).Flags(), "translation is off"
		if value&cmmu.Valid != 0 {
			s.Flags, s.Meaning = s.Flags+choose(s.Flags == "", "TE", " TE"), fmt.Sprint("segment table at ", value.Address())
		}
	case value&cmmu.Valid == 0:
		s.Flags, s.Meaning = "", "not valid"
	case step.Stage == event.StageBATC:
		s.Meaning = fmt.Sprint("hit: block at ", value.Address())
	case step.Stage == event.StagePATC && r.Write && value&(cmmu.Modified|cmmu.WriteProtect) == 0:
		s.Meaning = "hit, but M is clear: search again"
	case step.Stage == event.StagePATC:
		s.Meaning = "hit: " + frame
	case value&cmmu.SupervisorOnly != 0 && r.Space == addr.User:
		s.Meaning = "for the supervisor only"
	case step.Stage == event.StageSegment:
		s.Meaning = fmt.Sprint("page table at ", value.Address())
	default:
		s.Meaning = frame
	}
	if r.Write && value&(cmmu.WriteProtect|cmmu.Valid) == cmmu.WriteProtect|cmmu.Valid {
		s.Meaning += ", write-protected"
	}
	return s
}

// faultingStage returns the stage at which a walk faults.
func (w Walk) faultingStage() Stage {
	taken := slices.DeleteFunc(slices.Clone(w.Stages), func(s Stage) bool { return s.Skipped })
	if w.Fault == event.WriteViolation && w.Via == event.ViaSearch {
		if segment := taken[len(taken)-2]; cmmu.Descriptor(segment.Value)&cmmu.WriteProtect != 0 {
			return segment
		}
	}
	return taken[len(taken)-1]
}

func (d *Debugger) verdict(w Walk) string {
	last := w.faultingStage()
	if w.Fault != event.NoFault {
		why := map[event.FaultCode]string{
			event.BusError: "cannot be read", event.SegmentFault: "is not valid", event.PageFault: "is not valid",
			event.SupervisorViolation: "has SP set", event.WriteViolation: "has WP set",
		}[w.Fault]
		entry := choose(w.Via == event.ViaSearch, "", " entry")
		return fmt.Sprintf("The %v gets a %v: the %v%s %s.%s", w.Access, w.Fault, last.Stage, entry, why, d.predictFaultHandling(w))
	}
	text := fmt.Sprintf("The %v goes to physical %v, %s.", w.Access, w.Physical,
		[...]string{"untranslated", "through the BATC", "through the PATC", "after a table search"}[w.Via])
	if w.Via == event.ViaSearch {
		marks := (cmmu.Used | choose(w.Access == Store, cmmu.Modified, 0)) &^ cmmu.Descriptor(last.Value)
		text += " The CMMU " + choose(marks == 0, "", "sets "+markNames(marks)+" in the page descriptor, and ") + "loads the PATC."
	}
	return text
}

func markNames(marks cmmu.Descriptor) string {
	return choose(marks == cmmu.Used|cmmu.Modified, "U and M", marks.Flags())
}

// predictFaultHandling says what the Go kernel will do about a fault.
func (d *Debugger) predictFaultHandling(w Walk) string {
	space, err := d.spaceOf(w.At)
	if err != nil {
		return ""
	}
	a := w.At.logical()
	r, mapped := regionAt(space, a)
	copies, refusal := space.PredictFault(a, w.Access == Store)
	switch absence, allowed := d.Absence(w.At), space.Accessible(a, 1, w.Access == Store); {
	case !mapped && allowed:
		return " The kernel will grow the stack."
	case !mapped:
		return fmt.Sprintf(" The address is %s.", absence)
	case !allowed:
		return fmt.Sprintf(" The kernel will refuse: the page is mapped as %s.", regionText(r.Name(), r.Protection.String(), r.Shared))
	case refusal != nil:
		return fmt.Sprintf(" The kernel will refuse: the page is past the end of %q.", r.Name())
	case absence != "":
		return fmt.Sprintf(" The page is %s.%s", absence, choose(copies, " It is copy-on-write, so the kernel will bring it in and then copy it.", ""))
	case copies:
		return " The page is copy-on-write, so the kernel will make it the process's own copy."
	case w.Fault == event.WriteViolation:
		return " No other process shares the page now, so the kernel will only clear WP."
	default:
		return " The page is in memory, so the kernel will only write a descriptor."
	}
}

// ATC is what one CMMU's two translation caches hold.
type ATC struct {
	Unit event.Unit
	// BATC and PATC are the valid entries. Next is the PATC slot that the next miss takes.
	BATC, PATC []Entry
	Next       int
}

// Entry is an entry of a BATC or a PATC.
type Entry struct {
	Slot     int
	Logical  addr.Logical
	Space    addr.Space
	Physical addr.Physical
	Flags    string
	// Stale says how a PATC entry disagrees with the tables, if it does.
	Stale string
}

// ATC returns a CMMU's translation caches.
func (d *Debugger) ATC(u event.Unit) ATC {
	unit := d.unit(u)
	entries, next := unit.PATC()
	atc := ATC{Unit: u, Next: next}
	for slot, b := range unit.BATC() {
		if value := b.Descriptor(); value&cmmu.Valid != 0 {
			atc.BATC = append(atc.BATC, Entry{slot, b.Logical(), b.Space(), value.Address(), value.Flags(), ""})
		}
	}
	for slot, e := range entries {
		if e.Descriptor&cmmu.Valid == 0 {
			continue
		}
		entry := Entry{slot, e.Page, e.Space, e.Descriptor.Address(), e.Descriptor.Flags(), ""}
		if tables, stale := unit.Stale(e); stale {
			entry.Stale = difference(e.Descriptor, tables)
		}
		atc.PATC = append(atc.PATC, entry)
	}
	return atc
}
