package driver

import (
	"slices"

	"aviion/cpu/m88k"
	"aviion/internal/debuginfo"
)

// InProcessor reports whether the processor holds a driver's registers, and returns the ID
// of the calling process, or 0. It changes nothing.
func (m *Manager) InProcessor() (process int, ok bool) {
	if m.current == nil {
		return 0, false
	}
	return m.current.process.ID, true
}

// RoutineNames lists what a driver can call.
func (m *Manager) RoutineNames() (names []string) {
	for _, r := range m.routines {
		names = append(names, r.name)
	}
	return names
}

// Modules lists the drivers that have debug information.
func (m *Manager) Modules() (all debuginfo.Modules) {
	for _, d := range m.modules {
		if d.debug != nil {
			all = append(all, debuginfo.Module{Name: d.name, File: d.debug})
		}
	}
	return all
}

// Suspended returns the registers of a process's call into 88100 code, if that call is
// asleep or is waiting for the processor.
func (m *Manager) Suspended(process int) (m88k.Context, bool) {
	for _, c := range slices.Concat(m.asleep, m.ready) {
		if c.process.ID == process && c.stack != 0 && c.entry != entryInterrupt {
			return c.context, true
		}
	}
	return m88k.Context{}, false
}
