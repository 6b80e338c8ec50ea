//go:build !linux

package host

import (
	"time"
)

// birthTime is not needed on macOS, which does not reuse inode numbers, nor on
// Windows, where a file is known by its name.
func birthTime(string) time.Time { return time.Time{} }
