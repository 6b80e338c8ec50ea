package sockets

import (
	"aviion/clock"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
)

// The options of level SOL_SOCKET.
const (
	solSocket = 0xffff

	soAcceptConn      = 0x2
	soReuseAddr       = 0x4
	soKeepAlive       = 0x8
	soBroadcast       = 0x20
	soReusePort       = 0x200
	soLinger          = 0x80
	soSendBuffer      = 0x1001
	soReceiveBuffer   = 0x1002
	soSendTimeout     = 0x1005
	soReceiveTimeout  = 0x1006
	soError           = 0x1007
	soType            = 0x1008
	soPeerCredentials = 0x1022
)

// optionFields returns where the option that a call names is kept, if it is a flag or a timeout.
func optionFields(c *abi.Call, s sys.SocketFile) (flag *bool, timeout *clock.Ticks) {
	const tcpNoDelay = 1
	o, level, name := &s.Options, c.Args[1], c.Args[2]
	switch {
	case level == solSocket:
		return map[uint32]*bool{soReuseAddr: &o.ReuseAddress, soReusePort: &o.ReusePort, soKeepAlive: &o.KeepAlive, soBroadcast: &o.Broadcast}[name],
			map[uint32]*clock.Ticks{soSendTimeout: &o.SendTimeout, soReceiveTimeout: &o.ReceiveTimeout}[name]
	case level == protocolTCP && name == tcpNoDelay && s.Type() == socket.Stream && s.Local().Family == socket.Internet:
		return &o.NoDelay, nil
	}
	return nil, nil
}

// isAdvice reports whether an option only tunes buffers or packets, of which there are none.
func isAdvice(level, name uint32) bool {
	const ipTypeOfService, ipTimeToLive = 3, 4
	return level == solSocket && (name == soSendBuffer || name == soReceiveBuffer) || level == protocolIP && (name == ipTypeOfService || name == ipTimeToLive)
}

func (f Format) setsockopt(c *abi.Call, s sys.SocketFile) (uint32, error) {
	flag, timeout := optionFields(c, s)
	linger, count := c.Args[1] == solSocket && c.Args[2] == soLinger, 1
	switch {
	case timeout != nil:
		count = f.Time.Size()
	case linger:
		count = 2
	case flag == nil && !isAdvice(c.Args[1], c.Args[2]):
		return 0, unix.ENOPROTOOPT
	}
	if c.Int(4) < 4*count {
		return 0, unix.EINVAL
	}
	words, err := c.Load(3, count)
	switch {
	case err != nil:
		return 0, err
	case flag != nil:
		*flag = words[0] != 0
	case timeout != nil:
		span, err := f.Time.Span(words)
		if err != nil {
			return 0, unix.EDOM
		}
		*timeout = span
	case linger:
		s.Options.Linger, s.Options.LingerSeconds = words[0] != 0, words[1]
	}
	return 0, nil
}

func (f Format) getsockopt(c *abi.Call, s sys.SocketFile) (uint32, error) {
	words, err := f.optionValue(c, s)
	if err != nil {
		return 0, err
	}
	return 0, storeSized(c, c.Address(3), c.Address(4), abi.AppendWords(nil, words...))
}

func (f Format) optionValue(c *abi.Call, s sys.SocketFile) ([]uint32, error) {
	flag, timeout := optionFields(c, s)
	switch name := c.Args[2]; {
	case flag != nil:
		return []uint32{abi.Truth(*flag)}, nil
	case timeout != nil:
		return f.Time.Words(*timeout), nil
	case c.Args[1] != solSocket:
	case name == soLinger:
		return []uint32{abi.Truth(s.Options.Linger), s.Options.LingerSeconds}, nil
	case name == soSendBuffer, name == soReceiveBuffer:
		return []uint32{socket.BufferSize}, nil
	case name == soAcceptConn:
		return []uint32{abi.Truth(s.Listening())}, nil
	case name == soError:
		return []uint32{f.Errno(s.TakeError())}, nil
	case name == soPeerCredentials && f.BSD44:
		peer, err := s.PeerOwner()
		return []uint32{peer.UID, peer.GID, uint32(peer.PID)}, err
	case name == soType:
		return []uint32{uint32(s.Type())}, nil
	}
	return nil, unix.ENOPROTOOPT
}
