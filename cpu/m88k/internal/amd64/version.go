package amd64

// knowledge is what a path has found out or put off. It stays true across a join,
// because the code after a join is made in a few versions, one for each state of
// knowledge. So a loop's second version, which is the one that repeats, has no
// check that its first has made, and never builds the result of its cmp.
type knowledge struct {
	pending      comparison
	unitChecked  bool // SFD1 is clear
	floatChecked bool // HostFloat is set
	floats       heldFloats
}

// covers reports whether code that assumes other is right for k, given that any
// pending comparison can be realised first.
func (k *knowledge) covers(other *knowledge) bool {
	for i, f := range other.floats {
		if f.words != 0 && f != k.floats[i] {
			return false
		}
	}
	return (other.pending.result == 0 || other.pending == k.pending) &&
		(!other.unitChecked || k.unitChecked) && (!other.floatChecked || k.floatChecked)
}

// version is the code from a step on, for one state of knowledge.
type version struct {
	knowledge
	step    int
	label   label
	emitted bool
}

// maxVersions is how many a step may have, beside the one that knows nothing.
const maxVersions = 2

// versionFor returns the version of step i that the present path should join.
// Only its own loop makes versions of a loop's head, lest they be used up by
// paths that come once. A call has one version, as its callee knows nothing.
func (c *compiler) versionFor(i int, backward bool) *version {
	s, special := &c.region.Steps[i], 0
	var best *version
	for _, v := range c.versions[i] {
		if v.knowledge == c.knowledge {
			return v
		}
		if v.knowledge != (knowledge{}) {
			if special++; c.covers(&v.knowledge) && (best == nil || v.covers(&best.knowledge)) {
				best = v
			}
		}
	}
	switch {
	case special < maxVersions && !s.Calls() && (backward || !s.Entry):
		return c.newVersion(i, c.knowledge)
	case best != nil:
		return best
	default:
		return c.plainVersion(i)
	}
}

// plainVersion returns the version of a step that assumes nothing.
func (c *compiler) plainVersion(i int) *version {
	for _, v := range c.versions[i] {
		if v.knowledge == (knowledge{}) {
			return v
		}
	}
	return c.newVersion(i, knowledge{})
}

func (c *compiler) newVersion(i int, k knowledge) *version {
	v := &version{knowledge: k, step: i, label: c.newLabel()}
	c.versions[i], c.waiting = append(c.versions[i], v), append(c.waiting, v)
	return v
}
