// Package unix holds the types and constants that the parts of the kernel share.
// The numbers are those of the 88open BCS; any other ABI translates them.
package unix

import (
	"errors"
	"strconv"

	"aviion/host"
	"aviion/kernel/vm"
)

// Errno is why a system call failed.
type Errno uint32

// The errors.
const (
	EPERM        Errno = 1
	ENOENT       Errno = 2
	ESRCH        Errno = 3
	EINTR        Errno = 4
	EIO          Errno = 5
	ENXIO        Errno = 6
	E2BIG        Errno = 7
	ENOEXEC      Errno = 8
	EBADF        Errno = 9
	ECHILD       Errno = 10
	EAGAIN       Errno = 11
	ENOMEM       Errno = 12
	EACCES       Errno = 13
	EFAULT       Errno = 14
	ENOTBLK      Errno = 15
	EBUSY        Errno = 16
	EEXIST       Errno = 17
	EXDEV        Errno = 18
	ENODEV       Errno = 19
	ENOTDIR      Errno = 20
	EISDIR       Errno = 21
	EINVAL       Errno = 22
	ENFILE       Errno = 23
	EMFILE       Errno = 24
	ENOTTY       Errno = 25
	ETXTBSY      Errno = 26
	EFBIG        Errno = 27
	ENOSPC       Errno = 28
	ESPIPE       Errno = 29
	EROFS        Errno = 30
	EMLINK       Errno = 31
	EPIPE        Errno = 32
	EDOM         Errno = 33
	ERANGE       Errno = 34
	ENOMSG       Errno = 35
	EIDRM        Errno = 36
	EDEADLK      Errno = 45
	ENOLCK       Errno = 46
	ENOSTR       Errno = 60
	ENAMETOOLONG Errno = 78
	ENOSYS       Errno = 89
	ELOOP        Errno = 90
	EOPNOTSUPP   Errno = 137
	ENOTEMPTY    Errno = 158
)

// The errors of sockets.
const (
	ENOTSOCK        Errno = 130
	EDESTADDRREQ    Errno = 131
	EMSGSIZE        Errno = 132
	EPROTOTYPE      Errno = 133
	ENOPROTOOPT     Errno = 134
	EPROTONOSUPPORT Errno = 135
	ESOCKTNOSUPPORT Errno = 136
	EAFNOSUPPORT    Errno = 139
	EADDRINUSE      Errno = 140
	EADDRNOTAVAIL   Errno = 141
	ENETUNREACH     Errno = 143
	ECONNRESET      Errno = 146
	ENOBUFS         Errno = 147
	EISCONN         Errno = 148
	ENOTCONN        Errno = 149
	ECONNREFUSED    Errno = 153
)

// Error returns the error's name, such as "ENOENT".
func (e Errno) Error() string {
	names := [...]string{
		EPERM: "EPERM", ENOENT: "ENOENT", ESRCH: "ESRCH", EINTR: "EINTR", EIO: "EIO",
		ENXIO: "ENXIO", E2BIG: "E2BIG", ENOEXEC: "ENOEXEC", EBADF: "EBADF", ECHILD: "ECHILD",
		EAGAIN: "EAGAIN", ENOMEM: "ENOMEM", EACCES: "EACCES", EFAULT: "EFAULT", ENOTBLK: "ENOTBLK",
		EBUSY: "EBUSY", EEXIST: "EEXIST", EXDEV: "EXDEV", ENODEV: "ENODEV", ENOTDIR: "ENOTDIR",
		EISDIR: "EISDIR", EINVAL: "EINVAL", ENFILE: "ENFILE", EMFILE: "EMFILE", ENOTTY: "ENOTTY",
		ETXTBSY: "ETXTBSY", EFBIG: "EFBIG", ENOSPC: "ENOSPC", ESPIPE: "ESPIPE", EROFS: "EROFS",
		EMLINK: "EMLINK", EPIPE: "EPIPE", EDOM: "EDOM", ERANGE: "ERANGE", ENOMSG: "ENOMSG",
		EIDRM: "EIDRM", EDEADLK: "EDEADLK", ENOLCK: "ENOLCK", ENOSTR: "ENOSTR", ENAMETOOLONG: "ENAMETOOLONG",
		ENOSYS: "ENOSYS", ELOOP: "ELOOP", EOPNOTSUPP: "EOPNOTSUPP", ENOTEMPTY: "ENOTEMPTY",
		ENOTSOCK: "ENOTSOCK", EDESTADDRREQ: "EDESTADDRREQ", EMSGSIZE: "EMSGSIZE", EPROTOTYPE: "EPROTOTYPE",
		ENOPROTOOPT: "ENOPROTOOPT", EPROTONOSUPPORT: "EPROTONOSUPPORT", ESOCKTNOSUPPORT: "ESOCKTNOSUPPORT", EAFNOSUPPORT: "EAFNOSUPPORT",
		EADDRINUSE: "EADDRINUSE", EADDRNOTAVAIL: "EADDRNOTAVAIL", ENETUNREACH: "ENETUNREACH", ECONNRESET: "ECONNRESET",
		ENOBUFS: "ENOBUFS", EISCONN: "EISCONN", ENOTCONN: "ENOTCONN", ECONNREFUSED: "ECONNREFUSED",
	}
	if e < Errno(len(names)) && names[e] != "" {
		return names[e]
	}
	return "errno " + strconv.FormatUint(uint64(e), 10)
}

// ErrnoOf returns the errno for any error from the kernel, the VM layer or the host.
func ErrnoOf(err error) Errno {
	if errno, ok := errors.AsType[Errno](err); ok {
		return errno
	}
	if errors.Is(err, vm.NoMemory) {
		return ENOMEM
	}
	if _, ok := errors.AsType[*vm.Fault](err); ok {
		return EFAULT
	}
	hostError, _ := errors.AsType[host.Error](err)
	if errno, ok := map[host.Error]Errno{
		host.ErrNotFound: ENOENT, host.ErrPermission: EACCES, host.ErrExists: EEXIST,
		host.ErrNotDir: ENOTDIR, host.ErrIsDir: EISDIR, host.ErrNotEmpty: ENOTEMPTY,
		host.ErrReadOnly: EROFS, host.ErrNoSpace: ENOSPC, host.ErrTooBig: EFBIG,
		host.ErrTooMany: ENFILE, host.ErrNameTooLong: ENAMETOOLONG, host.ErrLoop: ELOOP,
		host.ErrCrossDevice: EXDEV, host.ErrInvalid: EINVAL, host.ErrSpecial: ENXIO,
		host.ErrBrokenPipe: EPIPE,
	}[hostError]; ok {
		return errno
	}
	return EIO
}
