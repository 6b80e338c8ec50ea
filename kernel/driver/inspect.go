package driver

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
