package bcs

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

	soAcceptConn     = 0x2
	soReuseAddr      = 0x4
	soKeepAlive      = 0x8
	soBroadcast      = 0x20
	soLinger         = 0x80
	soSendBuffer     = 0x1001
	soReceiveBuffer  = 0x1002
	soSendTimeout    = 0x1005
	soReceiveTimeout = 0x1006
	soError          = 0x1007
	soType           = 0x1008
)

// optionFields returns where the option that a call names is kept, if it is a flag or a timeout.
func optionFields(c *abi.Call, s sys.SocketFile) (flag *bool, timeout *clock.Ticks) {
	const tcpNoDelay = 1
	o, level, name := &s.Options, c.Args[1], c.Args[2]
	switch {
	case level == solSocket:
		return map[uint32]*bool{soReuseAddr: &o.ReuseAddress, soKeepAlive: &o.KeepAlive, soBroadcast: &o.Broadcast}[name],
			map[uint32]*clock.Ticks{soSendTimeout: &o.SendTimeout, soReceiveTimeout: &o.ReceiveTimeout}[name]
	case level == protocolTCP && name == tcpNoDelay && s.Type() == socket.Stream && s.Local().Family == socket.Internet:
		return &o.NoDelay, nil
	}
	return nil, nil
}

func setsockopt(c *abi.Call, s sys.SocketFile) (uint32, error) {
	flag, timeout := optionFields(c, s)
	name, count := c.Args[2], 1
	if flag == nil && timeout == nil && (c.Args[1] != solSocket || name != soLinger && name != soSendBuffer && name != soReceiveBuffer) {
		return 0, unix.ENOPROTOOPT
	}
	if timeout != nil || name == soLinger {
		count = 2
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
	case timeout != nil && (int32(words[0]) < 0 || words[1] >= 1e6):
		return 0, unix.EDOM
	case timeout != nil:
		*timeout = clock.Ticks(words[0])*clock.Second + clock.Ticks(words[1])*unix.Microsecond
	case name == soLinger:
		s.Options.Linger, s.Options.LingerSeconds = words[0] != 0, words[1]
	}
	return 0, nil
}

func getsockopt(c *abi.Call, s sys.SocketFile) (uint32, error) {
	words, err := optionValue(c, s)
	if err != nil {
		return 0, err
	}
	return 0, storeSized(c, c.Address(3), c.Address(4), abi.AppendWords(nil, words...))
}

func optionValue(c *abi.Call, s sys.SocketFile) ([]uint32, error) {
	truth := map[bool]uint32{true: 1}
	flag, timeout := optionFields(c, s)
	switch name := c.Args[2]; {
	case flag != nil:
		return []uint32{truth[*flag]}, nil
	case timeout != nil:
		return []uint32{uint32(*timeout / clock.Second), uint32(*timeout % clock.Second / unix.Microsecond)}, nil
	case c.Args[1] != solSocket:
	case name == soLinger:
		return []uint32{truth[s.Options.Linger], s.Options.LingerSeconds}, nil
	case name == soSendBuffer, name == soReceiveBuffer:
		return []uint32{socket.BufferSize}, nil
	case name == soAcceptConn:
		return []uint32{truth[s.Listening()]}, nil
	case name == soError:
		return []uint32{uint32(s.TakeError())}, nil
	case name == soType:
		return []uint32{uint32(s.Type())}, nil
	}
	return nil, unix.ENOPROTOOPT
}
