//go:build !unix

package iso

import (
	"io/fs"
	"os"
)

// setModTime leaves a symbolic link alone, since Chtimes would follow it.
func setModTime(path string, from fs.FileInfo) error {
	if from.Mode()&fs.ModeSymlink != 0 {
		return nil
	}
	return os.Chtimes(path, from.ModTime(), from.ModTime())
}
