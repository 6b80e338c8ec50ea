package codegen

import "aviion/cpu/m88k/internal/emit"

// blockState is what a path has already checked, and what it has deferred. It
// survives a join point, because the code after a join is compiled in a few
// versions, one for each blockState (basic block versioning). So a loop's
// second version, which is the one that repeats, omits the checks that the
// first has made and never builds the result of its cmp.
type blockState struct {
	pending      comparison
	unitChecked  bool // SFD1 is clear
	floatChecked bool // and the FPCR rounds to nearest, and does not trap an inexact result
	floats       cachedFloats
}

// covers reports whether code that assumes other is valid in state k, given
// that any pending comparison can be materialised first.
func (k *blockState) covers(other *blockState) bool {
	for i, f := range other.floats {
		if f.words != 0 && f != k.floats[i] {
			return false
		}
	}
	return (other.pending.result == 0 || other.pending == k.pending) &&
		(!other.unitChecked || k.unitChecked) && (!other.floatChecked || k.floatChecked)
}

// version is the code from a step onwards, compiled for one blockState.
type version struct {
	blockState
	step int
	// ran is what the budget has yet to be charged on arrival. It is taken from the
	// first path that arrives, so that this path need not charge anything.
	ran     uint16
	label   emit.Label
	emitted bool
}

// maxVersions is how many versions a step may have, besides the one that
// assumes nothing.
const maxVersions = 2

// versionFor returns the version of step i that the current path should join.
// Only a loop's own back edge creates versions of its head, so that paths which
// run once do not use them up. A call has only one version, because its callee
// assumes nothing.
func (c *compiler) versionFor(i int, backward bool) *version {
	s, special := &c.region.Steps[i], 0
	var best *version
	for _, v := range c.versions[i] {
		if v.blockState == c.blockState {
			return v
		}
		if v.blockState != (blockState{}) {
			special++
			if c.covers(&v.blockState) && (best == nil || v.covers(&best.blockState)) {
				best = v
			}
		}
	}
	switch {
	case special < maxVersions && !s.Calls() && (backward || !s.Entry):
		return c.newVersion(i, c.blockState)
	case best != nil:
		return best
	default:
		return c.plainVersion(i)
	}
}

// plainVersion returns the version of a step that assumes nothing.
func (c *compiler) plainVersion(i int) *version {
	for _, v := range c.versions[i] {
		if v.blockState == (blockState{}) {
			return v
		}
	}
	return c.newVersion(i, blockState{})
}

func (c *compiler) newVersion(i int, k blockState) *version {
	v := &version{blockState: k, step: i, label: c.NewLabel()}
	if !c.region.Steps[i].Entry {
		v.ran = c.ran
	}
	c.versions[i], c.waiting = append(c.versions[i], v), append(c.waiting, v)
	return v
}
