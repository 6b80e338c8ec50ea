// Package sockets is the socket calls, for each ABI that has them. It is not an ABI itself.
package sockets

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
)

// Format is what differs between the systems, whose sockets all come from BSD.
type Format struct {
	// BSD44 selects the structures of 4.4BSD over those of 4.3BSD: an address starts with its
	// length, and descriptors travel in control messages. It adds SOCK_SEQPACKET and OpenBSD's flags.
	BSD44 bool
	Time  abi.TimeFormat
	// Errno returns the system's number for an error.
	Errno func(unix.Errno) uint32
}

const (
	protocolIP  = 0
	protocolTCP = 6
	protocolUDP = 17

	// The flags that may be added to a socket's type.
	typeNonBlock    = 0x4000
	typeCloseOnExec = 0x8000
)

// Calls returns the calls, with no numbers.
func (f Format) Calls() []abi.Row {
	const (
		gapUrgent  = "No MSG_OOB."
		gapOptions = "Only SO_REUSEADDR, SO_REUSEPORT and the timeouts have an effect."
	)
	row := func(name, args, gaps string, do abi.Handler) abi.Row {
		return abi.NewRow(name, args, gaps, func(c *abi.Call) (uint32, error) {
			if c.Kernel.Sockets == nil {
				return 0, unix.ENOSYS
			}
			return do(c)
		})
	}
	return []abi.Row{
		row("accept", "fd address:x length:x", "", onSocket(f.accept)),
		row("accept4", "fd address:x length:x flags:x", "", onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) { return f.accept4(c, s, c.Args[3]) })),
		row("bind", "fd address:x length", "A socket's file is an empty file on the host, and a socket for the run only.", f.onAddress((*sys.Task).Bind)),
		row("connect", "fd address:x length", "Any address outside 127.0.0.0/8 gives ENETUNREACH.", f.onAddress((*sys.Task).Connect)),
		row("getpeereid", "fd uid:x gid:x", "", onSocket(getpeereid)),
		row("getpeername", "fd address:x length:x", "", onSocket(f.getpeername)),
		row("getsockname", "fd address:x length:x", "", onSocket(f.getsockname)),
		row("getsockopt", "fd level:x option:x value:x length:x", gapOptions, onSocket(f.getsockopt)),
		row("listen", "fd backlog", "", onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) { return 0, s.Listen(c.Int(1)) })),
		row("recv", "fd buffer:r count:u flags:x", gapUrgent, onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) { return f.recvfrom(c, s, 0) })),
		row("recvfrom", "fd buffer:r count:u flags:x address:x length:x", gapUrgent,
			onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) { return f.recvfrom(c, s, c.Address(4)) })),
		row("recvmsg", "fd message:x flags:x", gapUrgent, onSocket(f.recvmsg)),
		row("send", "fd buffer:b count:u flags:x", gapUrgent,
			onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) {
				return f.send(c, s, plainMessage(c, 0), c.Args[3])
			})),
		row("sendmsg", "fd message:x flags:x", gapUrgent, onSocket(f.sendmsg)),
		row("sendto", "fd buffer:b count:u flags:x address:x length", gapUrgent,
			onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) {
				return f.send(c, s, plainMessage(c, c.Address(4)), c.Args[3])
			})),
		row("setsockopt", "fd level:x option:x value:x length", gapOptions, onSocket(f.setsockopt)),
		row("shutdown", "fd how", "", onSocket(shutdown)),
		row("socket", "family type protocol", "No raw sockets, and no IPv6.", f.socket),
		row("socketpair", "family type protocol fds:x", "", f.socketpair),
	}
}

func onSocket(do func(*abi.Call, sys.SocketFile) (uint32, error)) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		s, err := c.SocketAt(c.Int(0))
		if err != nil {
			return 0, err
		}
		return do(c, s)
	}
}

func (f Format) onAddress(do func(*sys.Task, sys.SocketFile, socket.Address) error) abi.Handler {
	return onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) {
		a, err := f.loadAddress(c, c.Address(1), c.Args[2])
		if err != nil {
			return 0, err
		}
		return 0, do(c.Task, s, a)
	})
}

// kind decodes the first three arguments of socket and socketpair.
func (f Format) kind(c *abi.Call) (socket.Family, socket.Type, error) {
	family, kind, protocol := c.Args[0], c.Args[1], c.Args[2]
	if f.BSD44 {
		kind &^= typeNonBlock | typeCloseOnExec
	}
	isUnix := family == uint32(socket.Unix)
	switch {
	case !isUnix && family != uint32(socket.Internet):
		return 0, 0, unix.EAFNOSUPPORT
	case kind != uint32(socket.Stream) && kind != uint32(socket.Datagram) && (kind != uint32(socket.SeqPacket) || !isUnix || !f.BSD44):
		return 0, 0, unix.ESOCKTNOSUPPORT
	case protocol != 0 && (isUnix || protocol != [...]uint32{socket.Stream: protocolTCP, socket.Datagram: protocolUDP}[kind]):
		return 0, 0, unix.EPROTONOSUPPORT
	}
	return socket.Family(family), socket.Type(kind), nil
}

// applyTypeFlags sets the flags of new descriptors.
func applyTypeFlags(c *abi.Call, flags uint32, fds ...int) {
	for _, fd := range fds {
		c.SetCloseOnExec(fd, flags&typeCloseOnExec != 0)
		if flags&typeNonBlock != 0 {
			file, _ := c.File(fd) // it is open
			file.SetFlags(unix.NonBlock)
		}
	}
}

func (f Format) socket(c *abi.Call) (uint32, error) {
	family, kind, err := f.kind(c)
	if err != nil {
		return 0, err
	}
	fd, err := c.Socket(family, kind)
	if err != nil {
		return 0, err
	}
	applyTypeFlags(c, c.Args[1], fd)
	return uint32(fd), nil
}

func (f Format) socketpair(c *abi.Call) (uint32, error) {
	family, kind, err := f.kind(c)
	if err != nil {
		return 0, err
	}
	if family != socket.Unix {
		return 0, unix.EOPNOTSUPP
	}
	first, second, err := c.Socketpair(kind)
	if err != nil {
		return 0, err
	}
	applyTypeFlags(c, c.Args[1], first, second)
	return 0, c.CloseOnError(c.Store(3, uint32(first), uint32(second)), first, second)
}

// accept passes on the listener's O_NONBLOCK, where 4.4BSD does.
func (f Format) accept(c *abi.Call, s sys.SocketFile) (uint32, error) {
	if f.BSD44 && !s.Blocks() {
		return f.accept4(c, s, typeNonBlock)
	}
	return f.accept4(c, s, 0)
}

func (f Format) accept4(c *abi.Call, s sys.SocketFile, flags uint32) (uint32, error) {
	if flags&^(typeNonBlock|typeCloseOnExec) != 0 {
		return 0, unix.EINVAL
	}
	fd, from, err := c.Accept(s)
	if err != nil {
		return 0, err
	}
	applyTypeFlags(c, flags, fd)
	return uint32(fd), c.CloseOnError(storeSized(c, c.Address(1), c.Address(2), f.encodeAddress(from)), fd)
}

func (f Format) getsockname(c *abi.Call, s sys.SocketFile) (uint32, error) {
	return 0, storeSized(c, c.Address(1), c.Address(2), f.encodeAddress(s.Local()))
}

func (f Format) getpeername(c *abi.Call, s sys.SocketFile) (uint32, error) {
	a, err := s.Remote()
	if err != nil {
		return 0, err
	}
	return 0, storeSized(c, c.Address(1), c.Address(2), f.encodeAddress(a))
}

func getpeereid(c *abi.Call, s sys.SocketFile) (uint32, error) {
	peer, err := s.PeerOwner()
	if err == nil {
		err = c.Store(1, peer.UID)
	}
	if err != nil {
		return 0, err
	}
	return 0, c.Store(2, peer.GID)
}

func shutdown(c *abi.Call, s sys.SocketFile) (uint32, error) {
	const read, write, both = 0, 1, 2
	if c.Args[1] > both {
		return 0, unix.EINVAL
	}
	return 0, s.Shutdown(c.Args[1] != write, c.Args[1] != read)
}
