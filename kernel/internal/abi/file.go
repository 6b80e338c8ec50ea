package abi

// OpenFlags are the second argument of open.
type OpenFlags uint32

// The flags. O_RDONLY is none of them.
const (
	WriteOnly OpenFlags = 0x1
	ReadWrite OpenFlags = 0x2
	NoDelay   OpenFlags = 0x4 // a read or write that would block gives 0
	Append    OpenFlags = 0x8
	Sync      OpenFlags = 0x10
	NonBlock  OpenFlags = 0x40 // a read or write that would block gives EAGAIN
	Create    OpenFlags = 0x100
	Truncate  OpenFlags = 0x200
	Exclusive OpenFlags = 0x400

	AccessMode = WriteOnly | ReadWrite
)

// Reads reports whether the flags allow reading.
func (f OpenFlags) Reads() bool { return f&WriteOnly == 0 }

// Writes reports whether the flags allow writing.
func (f OpenFlags) Writes() bool { return f&AccessMode != 0 }

// Mode is a file's type and permissions.
type Mode uint32

// The types, and the bits above the permissions.
const (
	FIFO      Mode = 0o010000
	Character Mode = 0o020000
	Directory Mode = 0o040000
	Regular   Mode = 0o100000
	Symlink   Mode = 0o120000

	SetUID Mode = 0o4000
	SetGID Mode = 0o2000
	Sticky Mode = 0o1000
)

// Type returns m without its permissions.
func (m Mode) Type() Mode { return m & 0o170000 }

// The permissions of one class of user, which are also the argument of access.
const (
	MayExecute Mode = 1
	MayWrite   Mode = 2
	MayRead    Mode = 4
)
