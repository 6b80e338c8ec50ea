package unix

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

	NoControllingTerminal OpenFlags = 0x800

	AccessMode = WriteOnly | ReadWrite
)

// Reads reports whether the flags allow reading.
func (f OpenFlags) Reads() bool { return f&WriteOnly == 0 }

// Writes reports whether the flags allow writing.
func (f OpenFlags) Writes() bool { return f&AccessMode != 0 }

// Blocks reports whether the flags let a call wait.
func (f OpenFlags) Blocks() bool { return f&(NonBlock|NoDelay) == 0 }

// Mode is a file's type and permissions.
type Mode uint32

// The types, and the bits above the permissions.
const (
	FIFO      Mode = 0o010000
	Character Mode = 0o020000
	Directory Mode = 0o040000
	Regular   Mode = 0o100000
	Symlink   Mode = 0o120000
	Socket    Mode = 0o140000

	SetUID Mode = 0o4000
	SetGID Mode = 0o2000
	Sticky Mode = 0o1000

	// Permissions is all but the type.
	Permissions Mode = 0o7777
)

// Type returns m without its permissions.
func (m Mode) Type() Mode { return m & 0o170000 }

// The permissions of one class of user, which are also the argument of access.
const (
	MayExecute Mode = 1
	MayWrite   Mode = 2
	MayRead    Mode = 4
)

// Inode is a file's number. It is unique across all file systems, and never reused.
type Inode uint32

// Times are a file's, in Unix microseconds.
type Times struct {
	Accessed int64 `state:"Accessed"`
	Modified int64 `state:"Modified"`
	Changed  int64 `state:"Changed"`
}

// Stat is a file's status.
type Stat struct {
	Device uint32 `state:"Device"` // its mount's number
	Inode  Inode  `state:"Inode"`
	Mode   Mode   `state:"Mode"`
	Links  uint32 `state:"Links"`
	UID    uint32 `state:"UID"`
	GID    uint32 `state:"GID"`
	Rdev   uint32 `state:"Rdev"` // a device file's own number
	Size   int64  `state:"Size"`
	Times  Times  `state:"Times"`
}

// IsDir reports whether the file is a directory.
func (s *Stat) IsDir() bool { return s.Mode.Type() == Directory }

// PollEvents is a set of the things that a file may be ready for.
type PollEvents uint16

// The events.
const (
	PollIn      PollEvents = 0x01
	PollOut     PollEvents = 0x04
	PollError   PollEvents = 0x08
	PollHangUp  PollEvents = 0x10
	PollInvalid PollEvents = 0x20
	// PollReadNormal is the same as PollIn, since no file has urgent data.
	PollReadNormal PollEvents = 0x40
)

// Whence is what an offset counts from.
type Whence uint32

// The origins.
const (
	SeekSet Whence = iota
	SeekCurrent
	SeekEnd
)
