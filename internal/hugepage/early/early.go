// Package early gives the start of a program's heap huge pages. Go initialises
// packages in order of their paths once their imports are ready, so this one runs
// before those that allocate much.
package early

import "aviion/internal/hugepage"

func init() {
	const large = 64 << 10 // so that it is placed at the end of what is in use
	hugepage.Make(large)
}
