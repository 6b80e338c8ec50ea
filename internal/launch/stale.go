package launch

import (
	"fmt"
	"sync"

	"github.com/sirupsen/logrus"

	"aviion/addr"
	"aviion/machine"
	"aviion/mmu/cmmu"
)

// maxStaleWarnings keeps a guest from flooding standard error.
const maxStaleWarnings = 100

// warnOfStaleEntries logs the first use of each PATC entry that disagrees with the tables.
func warnOfStaleEntries(m *machine.Machine) {
	symbols, modules := m.BootSymbols(), sync.OnceValue(m.BootModules)
	for name, unit := range map[string]*cmmu.CMMU{"code": m.Code, "data": m.Data} {
		warned := map[cmmu.Entry]bool{}
		unit.OnStale(func(r cmmu.Request) {
			entry := entryFor(unit, r)
			if warned[entry] || len(warned) == maxStaleWarnings {
				return
			}
			warned[entry] = true
			pc := m.CPU.PC()
			place := pc.String()
			if symbol := symbols.Describe(pc); symbol != "" && m.CPU.PSR().Space() == addr.Supervisor {
				place = fmt.Sprintf("%s (%v)", symbol, pc)
				if line := modules().Describe(pc); line != "" {
					place = line + ", " + place
				}
			}
			now := "no longer map the page"
			if tables, _ := unit.Stale(entry); tables != 0 {
				now = "have " + describeDescriptor(tables)
			}
			m.Log.WithFields(logrus.Fields{"rule": "stale-patc", "place": place, "pc": pc.String()}).Warnf(
				"%s: an access to %v address %v used a stale entry in the %s PATC: it has %s, but the tables %s. Flush the entry after changing a descriptor [stale-patc]",
				place, r.Space, r.Address, name, describeDescriptor(entry.Descriptor), now)
		})
	}
}

func entryFor(unit *cmmu.CMMU, r cmmu.Request) cmmu.Entry {
	entries, _ := unit.PATC()
	for _, e := range entries {
		if e.Descriptor&cmmu.Valid != 0 && e.Page == r.Address.Page() && e.Space == r.Space {
			return e
		}
	}
	return cmmu.Entry{}
}

func describeDescriptor(d cmmu.Descriptor) string {
	return fmt.Sprintf("%v [%s]", d.Address(), d.Flags())
}
