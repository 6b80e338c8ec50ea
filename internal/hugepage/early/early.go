// Package early gives the start of a program's heap huge pages. Go initialises
// packages in order of their paths once their imports are ready, so this one runs
// before those that allocate much.
package early

import "aviion/internal/hugepage"

func init() { hugepage.Make[byte](hugepage.Large) }
