//go:build unix

package output

import (
	"io/fs"
	"os"
	"syscall"
)

// copyOwner gives a file the group and the owner of another, as far as the host allows.
func copyOwner(to *os.File, from fs.FileInfo) {
	stat := from.Sys().(*syscall.Stat_t)
	_ = to.Chown(-1, int(stat.Gid))
	_ = to.Chown(int(stat.Uid), -1)
}
