package host

import (
	"errors"
	"io/fs"
	"syscall"
)

// Error is an error whose text is the same on every host and contains no path.
type Error string

// The errors.
const (
	ErrNotFound    Error = "no such file or directory"
	ErrPermission  Error = "permission denied"
	ErrExists      Error = "file exists"
	ErrNotDir      Error = "not a directory"
	ErrIsDir       Error = "is a directory"
	ErrNotEmpty    Error = "directory not empty"
	ErrReadOnly    Error = "read-only file system"
	ErrNoSpace     Error = "no space left on device"
	ErrTooBig      Error = "file too large"
	ErrTooMany     Error = "too many open files"
	ErrNameTooLong Error = "file name too long"
	ErrLoop        Error = "too many levels of symbolic links"
	ErrCrossDevice Error = "cross-device link"
	ErrInvalid     Error = "invalid argument"
	ErrSpecial     Error = "not a regular file"
	ErrLocked      Error = "in use by another program"
	ErrBrokenPipe  Error = "broken pipe"
	ErrIO          Error = "input/output error"
)

func (e Error) Error() string { return string(e) }

// orNil turns the zero Error into a nil error.
func (e Error) orNil() error {
	if e == "" {
		return nil
	}
	return e
}

func portable(err error) Error {
	if err == nil {
		return ""
	}
	if e, ok := errors.AsType[Error](err); ok {
		return e
	}
	for _, row := range []struct {
		native   error
		portable Error
	}{
		{syscall.ENOTEMPTY, ErrNotEmpty}, // before ErrExist, which matches it too
		{fs.ErrNotExist, ErrNotFound}, {fs.ErrPermission, ErrPermission}, {fs.ErrExist, ErrExists},
		{syscall.ENOTDIR, ErrNotDir}, {syscall.EISDIR, ErrIsDir}, {syscall.EROFS, ErrReadOnly},
		{syscall.ENOSPC, ErrNoSpace}, {syscall.EDQUOT, ErrNoSpace}, {syscall.EFBIG, ErrTooBig},
		{syscall.EMFILE, ErrTooMany}, {syscall.ENFILE, ErrTooMany}, {syscall.ELOOP, ErrLoop},
		{syscall.ENAMETOOLONG, ErrNameTooLong}, {syscall.EXDEV, ErrCrossDevice},
		{syscall.EINVAL, ErrInvalid}, {syscall.EPIPE, ErrBrokenPipe},
	} {
		if errors.Is(err, row.native) {
			return row.portable
		}
	}
	return ErrIO
}
