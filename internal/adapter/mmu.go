package adapter

import (
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// mmuItems are the MMU scope: the next access, the data CMMU's registers and the ATCs.
func (s *server) mmuItems() (items []item) {
	if !s.d.Location().Ended {
		w := s.d.NextWalk()
		items = append(items, item{name: "next access", text: fmt.Sprintf("%v at %s", w.Access, s.d.Label(w.At)), children: listOf(walkItems(w))})
	}
	for _, name := range []string{"sapr", "uapr", "pfsr", "pfar"} {
		value, _ := s.d.Register(name)
		items = append(items, item{name: name, text: hex(uint32(value)), expression: "$" + name})
	}
	for _, unit := range []event.Unit{event.DataUnit, event.CodeUnit} {
		atc := s.d.ATC(unit)
		items = append(items,
			item{name: fmt.Sprint(unit, " BATC"), text: fmt.Sprint(len(atc.BATC), " valid"), children: listOf(entryItems(atc.BATC))},
			item{name: fmt.Sprint(unit, " PATC"), text: fmt.Sprintf("%d of %d", len(atc.PATC), cmmu.PATCSize), children: listOf(entryItems(atc.PATC))})
	}
	return items
}

func listOf(items []item) container {
	if len(items) == 0 {
		return nil
	}
	return func(int, int) []item { return items }
}

// walkItems gives each descriptor, and the word that is reached, a physical address to watch.
func walkItems(w debug.Walk) (items []item) {
	physical := func(it item, a addr.Physical) item {
		it.watch.at, it.watch.length = debug.Place{Address: uint32(a), Space: debug.Physical}, 4
		return it
	}
	for _, stage := range w.Stages {
		it := item{name: stage.Stage.String(), text: stage.Meaning}
		if stage.Found {
			it.text = strings.TrimSpace(hex(stage.Value)+" "+stage.Flags) + ": " + stage.Meaning
		}
		if stage.Stage >= event.StageSegment {
			it = physical(it, stage.Address)
		}
		items = append(items, it)
	}
	if w.Fault == event.NoFault {
		items = append(items, physical(item{name: "physical", text: fmt.Sprintf("%v: %s", w.Physical, w.Frame)}, w.Physical&^3))
	}
	return append(items, item{name: "outcome", text: w.Verdict})
}

func entryItems(entries []debug.Entry) (items []item) {
	for _, e := range entries {
		text := fmt.Sprintf("%v %v -> %v %s", e.Space, e.Logical, e.Physical, e.Flags)
		if e.Stale != "" {
			text += ", stale: " + e.Stale
		}
		items = append(items, item{name: fmt.Sprint("slot ", e.Slot), text: text})
	}
	return items
}
