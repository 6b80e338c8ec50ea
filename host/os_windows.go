package host

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

func poll(*os.File) source { return nil }

// identify goes by name, since a Windows FileInfo holds no file number.
func identify(path Path, _ fs.FileInfo) (identity, uint32) { return identity{path: path}, 1 }

// permissions lets every file be run, as Windows has no bit that says which may be.
func permissions(info fs.FileInfo) fs.FileMode { return info.Mode().Perm()&0o644 | 0o111 }

// openFlags reports nothing, as a Windows shell appends by seeking to the end.
func openFlags(*os.File) Flags { return 0 }

// write carries out an OpWrite.
func (f liveFile) write(r Request) error {
	if r.Flags&Append == 0 {
		_, err := f.WriteAt(r.Data, r.Offset)
		return err
	}
	const endOfFile = 0xffffffff
	var done uint32
	return windows.WriteFile(windows.Handle(f.Fd()), r.Data, &done, &windows.Overlapped{Offset: endOfFile, OffsetHigh: endOfFile})
}

// lock takes a byte far past the end, as a Windows lock also bars reading.
func lock(file *os.File, exclusive bool) error {
	how := uint32(windows.LOCKFILE_FAIL_IMMEDIATELY)
	if exclusive {
		how |= windows.LOCKFILE_EXCLUSIVE_LOCK
	}
	err := windows.LockFileEx(windows.Handle(file.Fd()), how, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return ErrLocked
	}
	return nil
}

func watchWindow(func()) (stop func()) { return func() {} }
