//go:build unix

package iso

import (
	"io/fs"

	"golang.org/x/sys/unix"
)

// setModTime does not follow a symbolic link.
func setModTime(path string, from fs.FileInfo) error {
	when := unix.NsecToTimeval(from.ModTime().UnixNano())
	return unix.Lutimes(path, []unix.Timeval{when, when})
}
