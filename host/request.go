package host

import "time"

// Door is the host interface: every request that a machine makes of the host goes
// through it. The real one makes system calls, and a recorder or a replayer can wrap
// it. A Door may keep a reply, but must copy a request's Data.
type Door interface {
	Call(Request) Reply
}

// Op is what a request asks for.
type Op string

// The operations. Each is documented at the method of Host that requests it.
const (
	OpDate     Op = "date"
	OpTerminal Op = "terminal"
	OpMode     Op = "mode"
	OpInput    Op = "input"
	OpWait     Op = "wait"
	OpSleep    Op = "sleep"
	OpIdle     Op = "idle"
	OpPrint    Op = "print"
	OpSeek     Op = "seek"
	OpStat     Op = "stat"
	OpList     Op = "list"
	OpOpen     Op = "open"
	OpClose    Op = "close"
	OpRead     Op = "read"
	OpWrite    Op = "write"
	OpTruncate Op = "truncate"
	OpSync     Op = "sync"
	OpMkdir    Op = "mkdir"
	OpRemove   Op = "remove"
	OpRename   Op = "rename"
	OpLink     Op = "link"
	OpSymlink  Op = "symlink"
	OpReadlink Op = "readlink"
	OpChmod    Op = "chmod"
	OpSetTimes Op = "settimes"

	OpSendFrame    Op = "send-frame"
	OpReceiveFrame Op = "receive-frame"

	// These give the Connection as the Offset, and any port as the Length.
	OpAccept     Op = "accept"
	OpDial       Op = "dial"
	OpReceive    Op = "receive"
	OpSend       Op = "send"
	OpDisconnect Op = "disconnect"
	OpBuiltin    Op = "builtin"
)

// Request is one call on the host. Fields that its Op does not use are zero.
type Request struct {
	Op       Op
	Stream   Stream
	Handle   Handle
	Path, To Path
	Flags    Flags
	Perm     uint16
	Offset   int64 // also a new size
	Length   int
	Timeout  time.Duration
	Times    Times
	Data     []byte
}

// Reply is the host's answer. The commonest are the zero Reply: no input yet,
// and any write that succeeded.
type Reply struct {
	Err      Error         `json:",omitzero"`
	Data     []byte        `json:",omitzero"`
	EOF      bool          `json:",omitzero"` // standard input has ended
	Ready    bool          `json:",omitzero"` // a wait was ended by input
	Resized  bool          `json:",omitzero"` // the terminal's window has changed size
	Created  bool          `json:",omitzero"`
	Edited   bool          `json:",omitzero"` // the host has edited a file whose real time the guest does not see
	Waited   time.Duration `json:",omitzero"`
	Date     int64         `json:",omitzero"` // Unix microseconds
	Offset   int64         `json:",omitzero"` // of a standard stream
	Flags    Flags         `json:",omitzero"` // of a standard stream
	Terminal Terminal      `json:",omitzero"`
	Info     Info          `json:",omitzero"`
	Entries  []Entry       `json:",omitzero"`
}

// isZero reports whether the reply holds nothing, so that a journal need only
// count it.
func (r Reply) isZero() bool {
	return r.Err == "" && len(r.Data) == 0 && !r.EOF && !r.Ready && !r.Resized && !r.Created && !r.Edited && r.Waited == 0 &&
		r.Date == 0 && r.Offset == 0 && r.Flags == 0 && r.Terminal == Terminal{} && r.Info == Info{} && len(r.Entries) == 0
}
