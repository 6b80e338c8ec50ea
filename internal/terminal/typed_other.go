//go:build !linux

package terminal

import "os"

// typedAhead has nothing to count, since other hosts keep Ctrl-D as it was typed.
func typedAhead(*os.File) int { return 0 }
