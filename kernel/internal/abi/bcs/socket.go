package bcs

import (
	"bytes"
	"encoding/binary"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// The constants and layouts in this file are 4.3BSD's.
const (
	sockaddrInSize = 16
	sockaddrUnSize = 110
	protocolTCP    = 6
	protocolUDP    = 17
)

func socketCalls() []abi.Row {
	const (
		gapUrgent  = "No MSG_OOB."
		gapMessage = gapUrgent + " Descriptors cannot be passed."
		gapOptions = "Only SO_REUSEADDR and the timeouts have an effect."
	)
	row := func(name, args, gaps string, do abi.Handler) abi.Row {
		return abi.Row{Name: name, Args: args, Gaps: gaps, Do: func(c *abi.Call) (uint32, error) {
			if c.Kernel.Sockets == nil {
				return 0, unix.ENOSYS
			}
			return do(c)
		}}
	}
	return []abi.Row{
		row("accept", "fd address:x length:x", "", onSocket(accept)),
		row("bind", "fd address:x length", "A socket's file is an empty file on the host, and a socket for the run only.", onAddress((*sys.Task).Bind)),
		row("connect", "fd address:x length", "Any address outside 127.0.0.0/8 gives ENETUNREACH.", onAddress((*sys.Task).Connect)),
		row("getpeername", "fd address:x length:x", "", onSocket(getpeername)),
		row("getsockname", "fd address:x length:x", "", onSocket(getsockname)),
		row("getsockopt", "fd level:x option:x value:x length:x", gapOptions, onSocket(getsockopt)),
		row("listen", "fd backlog", "", onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) { return 0, s.Listen(c.Int(1)) })),
		row("recv", "fd buffer:r count:u flags:x", gapUrgent, onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) { return recvfrom(c, s, 0) })),
		row("recvfrom", "fd buffer:r count:u flags:x address:x length:x", gapUrgent,
			onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) { return recvfrom(c, s, c.Address(4)) })),
		row("recvmsg", "fd message:x flags:x", gapMessage, onSocket(recvmsg)),
		row("send", "fd buffer:b count:u flags:x", gapUrgent,
			onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) { return send(c, s, plainMessage(c, 0), c.Args[3]) })),
		row("sendmsg", "fd message:x flags:x", gapMessage, onSocket(sendmsg)),
		row("sendto", "fd buffer:b count:u flags:x address:x length", gapUrgent,
			onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) {
				return send(c, s, plainMessage(c, c.Address(4)), c.Args[3])
			})),
		row("setsockopt", "fd level:x option:x value:x length", gapOptions, onSocket(setsockopt)),
		row("shutdown", "fd how", "", onSocket(shutdown)),
		row("socket", "family type protocol", "Its constants and structures are 4.3BSD's. No raw sockets.", newSocket),
		row("socketpair", "family type protocol fds:x", "Its number is our own.", socketpair),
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

func onAddress(do func(*sys.Task, sys.SocketFile, socket.Address) error) abi.Handler {
	return onSocket(func(c *abi.Call, s sys.SocketFile) (uint32, error) {
		a, err := loadAddress(c, c.Address(1), c.Args[2])
		if err != nil {
			return 0, err
		}
		return 0, do(c.Task, s, a)
	})
}

func loadAddress(c *abi.Call, from addr.Logical, length uint32) (a socket.Address, _ error) {
	if length < 2 || length > 128 {
		return a, unix.EINVAL
	}
	data := make([]byte, length)
	if _, err := c.Space.CopyIn(from, data); err != nil {
		return a, err
	}
	switch a.Family = socket.Family(data[1]); {
	case data[0] != 0 || a.Family > socket.Internet:
		return a, unix.EAFNOSUPPORT
	case a.Family == socket.Internet && length < sockaddrInSize, a.Family == socket.Unix && length > sockaddrUnSize:
		return a, unix.EINVAL
	case a.Family == socket.Internet:
		a.Port, a.IP = binary.BigEndian.Uint16(data[2:]), binary.BigEndian.Uint32(data[4:])
	case a.Family == socket.Unix:
		path, _, _ := bytes.Cut(data[2:], []byte{0})
		a.Path = string(path)
	}
	return a, nil
}

func encodeAddress(a socket.Address) []byte {
	switch {
	case a.Family == socket.Unspecified:
		return nil
	case a.Family == socket.Internet:
		return abi.AppendWords(nil, uint32(a.Family)<<16|uint32(a.Port), a.IP, 0, 0)
	case a.Path == "":
		return []byte{0, byte(a.Family)}
	}
	return append([]byte{0, byte(a.Family)}, a.Path+"\x00"...)
}

// storeSized stores as much of a value as the word at lengthAt allows, and its whole length there.
func storeSized(c *abi.Call, to, lengthAt addr.Logical, value []byte) error {
	if to == 0 {
		return nil
	}
	room, err := abi.LoadWords(c.Space, lengthAt, 1)
	if err != nil {
		return err
	}
	if int32(room[0]) < 0 {
		return unix.EINVAL
	}
	if _, err := c.Space.CopyOut(to, value[:min(len(value), int(room[0]))]); err != nil {
		return err
	}
	_, err = c.Space.CopyOut(lengthAt, abi.AppendWords(nil, uint32(len(value))))
	return err
}

func socketKind(c *abi.Call) (socket.Family, socket.Type, error) {
	family, kind, protocol := socket.Family(c.Args[0]), socket.Type(c.Args[1]), c.Args[2]
	switch {
	case c.Args[0] != uint32(socket.Unix) && c.Args[0] != uint32(socket.Internet):
		return 0, 0, unix.EAFNOSUPPORT
	case c.Args[1] != uint32(socket.Stream) && c.Args[1] != uint32(socket.Datagram):
		return 0, 0, unix.ESOCKTNOSUPPORT
	case protocol != 0 && (family != socket.Internet || protocol != [...]uint32{socket.Stream: protocolTCP, socket.Datagram: protocolUDP}[kind]):
		return 0, 0, unix.EPROTONOSUPPORT
	}
	return family, kind, nil
}

func newSocket(c *abi.Call) (uint32, error) {
	family, kind, err := socketKind(c)
	if err != nil {
		return 0, err
	}
	return abi.Result(c.Socket(family, kind))
}

func socketpair(c *abi.Call) (uint32, error) {
	family, kind, err := socketKind(c)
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
	return 0, closeOnError(c, c.Store(3, uint32(first), uint32(second)), first, second)
}

// closeOnError takes back new descriptors that the program will never hear of.
func closeOnError(c *abi.Call, err error, fds ...int) error {
	if err != nil {
		for _, fd := range fds {
			_ = c.Close(fd) // it is open
		}
	}
	return err
}

func accept(c *abi.Call, s sys.SocketFile) (uint32, error) {
	fd, from, err := c.Accept(s)
	if err != nil {
		return 0, err
	}
	return uint32(fd), closeOnError(c, storeSized(c, c.Address(1), c.Address(2), encodeAddress(from)), fd)
}

func getsockname(c *abi.Call, s sys.SocketFile) (uint32, error) {
	return 0, storeSized(c, c.Address(1), c.Address(2), encodeAddress(s.Local()))
}

func getpeername(c *abi.Call, s sys.SocketFile) (uint32, error) {
	a, err := s.Remote()
	if err != nil {
		return 0, err
	}
	return 0, storeSized(c, c.Address(1), c.Address(2), encodeAddress(a))
}

func shutdown(c *abi.Call, s sys.SocketFile) (uint32, error) {
	const read, write, both = 0, 1, 2
	if c.Args[1] > both {
		return 0, unix.EINVAL
	}
	return 0, s.Shutdown(c.Args[1] != write, c.Args[1] != read)
}

func transferFlags(bits uint32) (flags socket.Flags, _ error) {
	const dontRoute = 0x4
	for _, f := range [...]struct {
		bit  uint32
		flag socket.Flags
	}{{0x2, socket.Peek}, {0x40, socket.WaitAll}, {0x80, socket.DontWait}, {0x400, socket.NoSignal}} {
		if bits&f.bit != 0 {
			flags, bits = flags|f.flag, bits&^f.bit
		}
	}
	if bits&^dontRoute != 0 {
		return 0, unix.EOPNOTSUPP
	}
	return flags, nil
}

// message is a struct msghdr.
type message struct {
	name         addr.Logical
	nameLength   uint32
	vectors      []vfs.Vector
	rightsLength uint32
}

func plainMessage(c *abi.Call, name addr.Logical) message {
	return message{name: name, nameLength: c.Args[5], vectors: []vfs.Vector{{Address: c.Address(1), Size: c.Args[2]}}}
}

func loadMessage(c *abi.Call) (message, error) {
	words, err := c.Load(1, 6)
	if err != nil {
		return message{}, err
	}
	if words[3] > abi.MaxVectors {
		return message{}, unix.EMSGSIZE
	}
	vectors, err := c.LoadVectors(addr.Logical(words[2]), int(words[3]))
	return message{addr.Logical(words[0]), words[1], vectors, words[5]}, err
}

func send(c *abi.Call, s sys.SocketFile, m message, bits uint32) (uint32, error) {
	flags, err := transferFlags(bits)
	if err != nil {
		return 0, err
	}
	if m.name == 0 || m.nameLength == 0 {
		return c.SendTo(s, nil, flags, m.vectors...)
	}
	to, err := loadAddress(c, m.name, m.nameLength)
	if err != nil {
		return 0, err
	}
	return c.SendTo(s, &to, flags, m.vectors...)
}

func sendmsg(c *abi.Call, s sys.SocketFile) (uint32, error) {
	m, err := loadMessage(c)
	if err != nil {
		return 0, err
	}
	if m.rightsLength != 0 {
		return 0, unix.EOPNOTSUPP
	}
	return send(c, s, m, c.Args[2])
}

func receive(c *abi.Call, s sys.SocketFile, m message, bits uint32, lengthAt addr.Logical) (uint32, error) {
	flags, err := transferFlags(bits)
	if err != nil {
		return 0, err
	}
	count, from, err := c.ReceiveFrom(s, flags, m.vectors...)
	if err != nil {
		return 0, err
	}
	return count, storeSized(c, m.name, lengthAt, encodeAddress(from))
}

func recvfrom(c *abi.Call, s sys.SocketFile, name addr.Logical) (uint32, error) {
	return receive(c, s, plainMessage(c, name), c.Args[3], c.Address(5))
}

func recvmsg(c *abi.Call, s sys.SocketFile) (uint32, error) {
	const nameLengthAt, rightsLengthAt = 4, 20
	m, err := loadMessage(c)
	if err != nil {
		return 0, err
	}
	if _, err := c.Space.CopyOut(c.Address(1)+rightsLengthAt, make([]byte, 4)); err != nil {
		return 0, err
	}
	return receive(c, s, m, c.Args[2], c.Address(1)+nameLengthAt)
}
