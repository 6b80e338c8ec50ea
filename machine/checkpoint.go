package machine

import "aviion/internal/state"

// Checkpoint is all of a machine's state, in memory. Listeners, breakpoints and
// the host's files are no part of it: a host.Journal stands in for the last.
type Checkpoint = state.Image

// Checkpoint saves the machine between two calls of Run. If earlier is not nil,
// the two share the memory that is the same in both.
func (m *Machine) Checkpoint(earlier *Checkpoint) (*Checkpoint, error) {
	return state.Save(m.roots, earlier)
}

// Restore puts the machine back, or forward, to a checkpoint of its own. After an
// error it is of no use.
func (m *Machine) Restore(c *Checkpoint) error { return state.Restore(c, m.roots) }
