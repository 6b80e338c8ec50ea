package machine

import (
	"fmt"
	"slices"

	"aviion/host"
	"aviion/internal/input"
)

// A checkpoint is restored into the same machine, with the same host. A
// snapshot is restored into a new machine, and this file has the extra work
// that this needs.

// prepareSave copies into the machine's state everything that a new process
// will need, or returns an error that says what cannot be saved. Call undo
// after the save.
func (m *Machine) prepareSave() (undo func(), err error) {
	if added := m.Bus.Devices()[m.devices:]; len(added) > 0 {
		return nil, fmt.Errorf("a snapshot cannot hold the device %T, which was mapped after the machine was assembled: put it in Config.Devices", added[0])
	}
	return m.Host.CaptureUnlinked()
}

// resume puts a newly assembled machine in a snapshot's state.
func (m *Machine) resume(s *Snapshot) error {
	if err := s.restoreInto(m); err != nil {
		return err
	}
	trees := m.config.trees()
	var busy []string
	for p, flags := range m.Host.OpenFiles() {
		if flags&host.Write != 0 && uint(p.Tree) < uint(len(trees)) && trees[p.Tree].ReadOnly {
			busy = append(busy, m.config.hostPath(p))
		}
	}
	if len(busy) > 0 {
		return fmt.Errorf("%s: the guest has %s open for writing, so it cannot be made read-only", s.name, input.Printable(slices.Min(busy)))
	}
	if system, ok := m.system.(interface{ resumeInput() }); ok && !m.config.SameInput {
		system.resumeInput()
	}
	return nil
}
