package machine

import "aviion/internal/state"

// Checkpoint is all of a machine's state, in memory. It does not include
// listeners, breakpoints or the host's files. A host.Journal replays the
// effects of the files.
type Checkpoint = state.Image

// Checkpoint saves the machine between two calls of Run. If earlier is not nil,
// the two share the memory that is the same in both.
func (m *Machine) Checkpoint(earlier *Checkpoint) (*Checkpoint, error) {
	return state.Save(m.roots, earlier)
}

// Restore returns the machine to one of its own checkpoints, earlier or later.
// After an error the machine is unusable.
func (m *Machine) Restore(c *Checkpoint) error { return state.Restore(c, m.roots) }
