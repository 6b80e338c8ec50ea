// Package socket is Unix-domain sockets, and TCP and UDP on a loopback interface. They
// live inside the machine: data goes straight into the receiver's queue, with no packets.
package socket

import (
	"slices"

	"aviion/clock"
	"aviion/host"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

const (
	// MaxSockets counts connections that have yet to be accepted too.
	MaxSockets = 1024
	// BufferSize is what a socket's receive queue holds.
	BufferSize = 64 << 10
	maxBacklog = 128
)

// Type is how a socket carries data.
type Type uint8

// The types.
const (
	Stream   Type = 1
	Datagram Type = 2
	// SeqPacket has connections like a stream, and keeps messages apart like datagrams.
	SeqPacket Type = 5
)

// Table is all of a machine's sockets.
type Table struct {
	waker    wait.Waker `state:"-"`
	sockets  []*Socket  `state:"sockets"`
	nextPort uint16     `state:"nextPort"` // counted from firstEphemeralPort

	host      *host.Host      `state:"-"`
	forwards  []Forward       `state:"-"`
	relays    []*relay        `state:"relays"`
	lastRelay host.Connection `state:"lastRelay"`
}

// NewTable returns an empty one. The host is needed only for forwarded ports.
func NewTable(waker wait.Waker, h *host.Host) *Table { return &Table{waker: waker, host: h} }

// Len returns how many sockets there are.
func (t *Table) Len() int { return len(t.sockets) }

// Options are what setsockopt sets.
type Options struct {
	ReuseAddress   bool        `state:"ReuseAddress"`
	ReusePort      bool        `state:"ReusePort"`
	ReceiveTimeout clock.Ticks `state:"ReceiveTimeout"` // 0 for none
	SendTimeout    clock.Ticks `state:"SendTimeout"`
	// These are only remembered, as there is no network for them to act on.
	KeepAlive     bool   `state:"KeepAlive"`
	Broadcast     bool   `state:"Broadcast"`
	NoDelay       bool   `state:"NoDelay"`
	Linger        bool   `state:"Linger"`
	LingerSeconds uint32 `state:"LingerSeconds"`
}

// Owner is the process that last made, bound or connected a socket.
type Owner struct {
	UID uint32 `state:"UID"`
	GID uint32 `state:"GID"`
	PID int    `state:"PID"`
}

// Socket is one endpoint.
type Socket struct {
	vfs.DefaultOps `state:"-"`

	Options Options `state:"Options"`
	Owner   Owner   `state:"Owner"`

	table     *Table     `state:"table"`
	kind      Type       `state:"kind"`
	local     Address    `state:"local"`
	remote    Address    `state:"remote"`
	connected bool       `state:"connected"`
	peer      *Socket    `state:"peer"` // nil for UDP, and once the peer has closed
	peerOwner Owner      `state:"peerOwner"`
	pending   unix.Errno `state:"pending"` // SO_ERROR
	readShut  bool       `state:"readShut"`
	writeShut bool       `state:"writeShut"`

	backlog  int       `state:"backlog"`  // 0 unless it listens
	incoming []*Socket `state:"incoming"` // connections that wait for accept

	data      []byte     `state:"data"`
	controls  []control  `state:"controls"`
	datagrams []datagram `state:"datagrams"`
	charged   int        `state:"charged"` // the room that the datagrams and controls take
}

// New is socket(2).
func (t *Table) New(family Family, kind Type, owner Owner) (*Socket, error) {
	if len(t.sockets) >= MaxSockets {
		return nil, unix.ENOBUFS
	}
	s := &Socket{table: t, kind: kind, Owner: owner, local: Address{Family: family}}
	t.sockets = append(t.sockets, s)
	return s, nil
}

// Pair is socketpair(2).
func (t *Table) Pair(kind Type, owner Owner) (a, b *Socket, _ error) {
	if len(t.sockets)+2 > MaxSockets {
		return nil, nil, unix.ENOBUFS
	}
	a, _ = t.New(Unix, kind, owner) // there is room for both
	b, _ = t.New(Unix, kind, owner)
	join(a, b)
	return a, b, nil
}

func join(a, b *Socket) {
	a.connected, a.peer, a.remote, a.peerOwner = true, b, b.local, b.Owner
	b.connected, b.peer, b.remote, b.peerOwner = true, a, a.local, a.Owner
}

func (s *Socket) wake() { s.table.waker.Wake(wait.Socket) }

// Type returns the socket's type.
func (s *Socket) Type() Type { return s.kind }

// Listening reports whether the socket accepts connections.
func (s *Socket) Listening() bool { return s.backlog > 0 }

// Local is getsockname(2).
func (s *Socket) Local() Address { return s.local }

// Remote is getpeername(2).
func (s *Socket) Remote() (Address, error) {
	if !s.connected {
		return Address{}, unix.ENOTCONN
	}
	return s.remote, nil
}

// PeerOwner returns whose the other end of a Unix-domain connection was when it was made.
func (s *Socket) PeerOwner() (Owner, error) {
	switch {
	case s.local.Family != Unix:
		return Owner{}, unix.EOPNOTSUPP
	case s.peerOwner.PID == 0:
		return Owner{}, unix.ENOTCONN
	}
	return s.peerOwner, nil
}

// TakeError returns and clears the pending error, which is 0 if there is none.
func (s *Socket) TakeError() (errno unix.Errno) {
	errno, s.pending = s.pending, 0
	return errno
}

// Listen is listen(2).
func (s *Socket) Listen(backlog int) error {
	switch {
	case s.kind == Datagram:
		return unix.EOPNOTSUPP
	case s.connected, s.local.Family == Unix && !s.local.Named():
		return unix.EINVAL
	case s.local.Named() && s.inUse(s.local):
		return unix.EADDRINUSE
	}
	s.autobind()
	s.backlog = min(max(backlog, 0), maxBacklog) + 1
	s.wake()
	return nil
}

// Connect is connect(2). A connection is complete as soon as the listener has room for it.
func (s *Socket) Connect(c *vfs.Caller, to Address, flags Flags) error {
	if s.kind != Datagram && (s.connected || s.Listening()) {
		return unix.EISCONN
	}
	to, target, err := s.route(to)
	switch {
	case err != nil:
		return err
	case s.kind == Datagram:
		s.autobind()
		s.local, s.remote, s.connected = s.source(), to, true
		if to.Family == Unix {
			s.peer = target
		}
		return nil
	case target == nil:
		return s.connectOut(to)
	case len(target.incoming) >= target.backlog:
		return block(c, flags, s.Options.SendTimeout)
	}
	return s.connectTo(target, to)
}

func (s *Socket) connectTo(listener *Socket, at Address) error {
	server, err := s.connectNew(at, listener.Owner)
	if err != nil {
		return err
	}
	server.Options = listener.Options
	listener.incoming = append(listener.incoming, server)
	s.wake()
	return nil
}

// connectNew makes the other end of a connection.
func (s *Socket) connectNew(at Address, owner Owner) (*Socket, error) {
	server, err := s.table.New(at.Family, s.kind, owner)
	if err != nil {
		return nil, err
	}
	s.autobind()
	s.local, server.local = s.source(), at
	join(s, server)
	return server, nil
}

// Disconnect makes a datagram socket forget its peer.
func (s *Socket) Disconnect() error {
	if s.kind != Datagram {
		return unix.EAFNOSUPPORT
	}
	s.connected, s.peer = false, nil
	s.wake()
	return nil
}

// Accept is accept(2).
func (s *Socket) Accept(c *vfs.Caller, flags Flags) (*Socket, error) {
	switch {
	case s.kind == Datagram:
		return nil, unix.EOPNOTSUPP
	case !s.Listening():
		return nil, unix.EINVAL
	case len(s.incoming) == 0:
		return nil, block(c, flags, s.Options.ReceiveTimeout)
	}
	accepted := s.incoming[0]
	s.incoming = slices.Delete(s.incoming, 0, 1)
	s.wake()
	return accepted, nil
}

// Shutdown is shutdown(2).
func (s *Socket) Shutdown(read, write bool) error {
	if !s.connected {
		return unix.ENOTCONN
	}
	s.readShut, s.writeShut = s.readShut || read, s.writeShut || write
	if s.kind != Datagram && s.peer != nil {
		s.peer.readShut = s.peer.readShut || write
		s.peer.writeShut = s.peer.writeShut || read && s.local.Family == Unix
	}
	s.wake()
	return nil
}

// Close resets the connection if data is unread, and any that were never accepted.
func (s *Socket) Close() { s.close(len(s.data) > 0) }

func (s *Socket) close(reset bool) {
	for _, unaccepted := range s.incoming {
		unaccepted.close(true)
	}
	if p := s.peer; p != nil && s.kind != Datagram {
		p.readShut, p.writeShut = true, p.writeShut || reset || s.local.Family == Unix
		if reset {
			p.pending = unix.ECONNRESET
		}
	}
	t := s.table
	t.sockets = slices.DeleteFunc(t.sockets, func(other *Socket) bool { return other == s })
	for _, other := range t.sockets {
		if other.peer == s {
			other.peer = nil
		}
	}
	s.discardRights()
	s.wake()
}

// Tell fails, as a socket has no offset.
func (*Socket) Tell(*vfs.File) error { return unix.ESPIPE }
