package socket

import (
	"slices"

	"aviion/kernel/internal/unix"
)

// Family is a kind of address.
type Family uint8

// The families. Their numbers are the same on every Unix.
const (
	Unspecified Family = 0
	Unix        Family = 1
	Internet    Family = 2
)

const (
	// Loopback is 127.0.0.1.
	Loopback = 0x7f000001

	firstEphemeralPort = 49152
	ephemeralPorts     = 1<<16 - firstEphemeralPort
)

// Address is a socket's name.
type Address struct {
	Family Family `state:"Family"`
	IP     uint32 `state:"IP"` // 0 for any
	Port   uint16 `state:"Port"`
	Path   string `state:"Path"`
	// Inode is the file that Path led to, which is what identifies a Unix-domain socket.
	Inode unix.Inode `state:"Inode"`
}

// Named reports whether the address is that of a socket which has been bound.
func (a Address) Named() bool { return a.Port != 0 || a.Inode != 0 }

func (a Address) isLocal() bool { return a.IP == 0 || a.IP>>24 == Loopback>>24 }

func (a Address) overlaps(b Address) bool {
	return a.Family == b.Family && a.Inode == b.Inode && a.Port == b.Port && (a.IP == b.IP || a.IP == 0 || b.IP == 0)
}

// MayBind fails unless the socket can be given an address of a family.
func (s *Socket) MayBind(family Family) error {
	switch {
	case family != s.local.Family:
		return unix.EAFNOSUPPORT
	case s.local.Named():
		return unix.EINVAL
	}
	return nil
}

// Bind is bind(2). Port 0 asks for any that is free.
func (s *Socket) Bind(a Address) error {
	switch err := s.MayBind(a.Family); {
	case err != nil:
		return err
	case !a.isLocal():
		return unix.EADDRNOTAVAIL
	case a.Named() && s.inUse(a):
		return unix.EADDRINUSE
	}
	s.local = a
	s.autobind()
	return nil
}

func (s *Socket) inUse(a Address) bool {
	return slices.ContainsFunc(s.table.sockets, func(other *Socket) bool {
		shared := (s.Options.ReuseAddress && other.Options.ReuseAddress || a.Family == Unix) && !other.Listening()
		return other != s && other.kind == s.kind && other.local.overlaps(a) && !shared && (!s.Options.ReusePort || !other.Options.ReusePort)
	})
}

// autobind gives an Internet socket a port if it has none. There are more ports than sockets.
func (s *Socket) autobind() {
	for t := s.table; s.local.Family == Internet && s.local.Port == 0; t.nextPort++ {
		port := firstEphemeralPort + t.nextPort%ephemeralPorts
		if !slices.ContainsFunc(t.sockets, func(other *Socket) bool { return other.local.Port == port }) {
			s.local.Port = port
		}
	}
}

// source returns the address that the socket's data comes from.
func (s *Socket) source() Address { return s.local.specific() }

func (a Address) specific() Address {
	if a.Family == Internet && a.IP == 0 {
		a.IP = Loopback
	}
	return a
}

// route completes a destination, and finds the socket that receives there. An Internet
// address may have none.
func (s *Socket) route(to Address) (_ Address, target *Socket, _ error) {
	switch {
	case to.Family != s.local.Family:
		return to, nil, unix.EAFNOSUPPORT
	case !to.isLocal():
		return to, nil, unix.ENETUNREACH
	}
	to = to.specific()
	for _, other := range s.table.sockets {
		switch {
		case !other.local.Named() || !other.local.overlaps(to):
		case other.kind != s.kind && to.Family == Unix:
			return to, nil, unix.EPROTOTYPE
		case other.kind == s.kind && other.receivesFrom(s) && (target == nil || other.precision() >= target.precision()):
			target = other
		}
	}
	switch {
	case to.Family != Unix:
		return to, target, nil
	case target == nil:
		return to, nil, unix.ECONNREFUSED
	}
	return target.local, target, nil
}

func (s *Socket) receivesFrom(sender *Socket) bool {
	switch {
	case s.kind != Datagram:
		return s.Listening()
	case !s.connected:
		return true
	case s.local.Family == Unix:
		return s.peer == sender
	}
	return s.remote == sender.source()
}

// precision ranks the sockets that share a port.
func (s *Socket) precision() int {
	switch {
	case s.connected:
		return 2
	case s.local.IP != 0:
		return 1
	}
	return 0
}
