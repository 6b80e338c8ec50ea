package host

import (
	"io/fs"
	"os"
	"syscall"
)

// In a browser, package os reaches a file system in memory that no other program shares.

func poll(*os.File) source { return nil }

func identify(_ Path, info fs.FileInfo) (identity, uint32) {
	stat := info.Sys().(*syscall.Stat_t)
	return identity{inode: stat.Ino}, stat.Nlink
}

func permissions(info fs.FileInfo) fs.FileMode { return info.Mode().Perm() }

func openFlags(*os.File) Flags { return 0 }

// write carries out an OpWrite.
func (f liveFile) write(r Request) error {
	if r.Flags&Append != 0 {
		info, err := f.Stat()
		if err != nil {
			return err
		}
		r.Offset = info.Size()
	}
	_, err := f.WriteAt(r.Data, r.Offset)
	return err
}

func lock(*os.File, bool) error { return nil }

func watchWindow(func()) (stop func()) { return func() {} }
