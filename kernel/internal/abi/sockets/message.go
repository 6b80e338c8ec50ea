package sockets

import (
	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// The flags of a message that the socket layer has none for.
const (
	msgDontRoute        = 0x4
	msgEndOfRecord      = 0x8
	msgTruncated        = 0x10
	msgControlTruncated = 0x20
	msgCloseOnExec      = 0x800
)

// A control message has a header of three words. It and its data start on multiples of 16 bytes.
const (
	controlHeaderWords = 4
	scmRights          = 1
	maxControl         = 2048
)

func (f Format) transferFlags(bits uint32) (flags socket.Flags, _ error) {
	if f.BSD44 {
		bits &^= msgEndOfRecord | msgCloseOnExec
	}
	for _, pair := range [...]struct {
		bit  uint32
		flag socket.Flags
	}{{0x2, socket.Peek}, {0x40, socket.WaitAll}, {0x80, socket.DontWait}, {0x400, socket.NoSignal}} {
		if bits&pair.bit != 0 {
			flags, bits = flags|pair.flag, bits&^pair.bit
		}
	}
	if bits&^msgDontRoute != 0 {
		return 0, unix.EOPNOTSUPP
	}
	return flags, nil
}

// message is a struct msghdr. The control data of 4.3BSD is an array of descriptors.
type message struct {
	name          addr.Logical
	nameLength    uint32
	vectors       []vfs.Vector
	control       addr.Logical
	controlLength uint32
}

func plainMessage(c *abi.Call, name addr.Logical) message {
	return message{name: name, nameLength: c.Args[5], vectors: []vfs.Vector{{Address: c.Address(1), Size: c.Args[2]}}}
}

func (f Format) loadMessage(c *abi.Call) (message, error) {
	words, err := c.Load(1, 6)
	if err != nil {
		return message{}, err
	}
	if words[3] > abi.MaxVectors44 || words[3] > abi.MaxVectors && !f.BSD44 {
		return message{}, unix.EMSGSIZE
	}
	if words[4] == 0 {
		words[5] = 0
	}
	vectors, err := c.LoadVectors(addr.Logical(words[2]), int(words[3]))
	return message{addr.Logical(words[0]), words[1], vectors, addr.Logical(words[4]), words[5]}, err
}

// loadRights returns the descriptors that a message passes.
func (f Format) loadRights(c *abi.Call, m message) ([]uint32, error) {
	if m.controlLength > maxControl {
		return nil, unix.EINVAL
	}
	words, err := abi.LoadWords(c.Space, m.control, int(m.controlLength/4))
	if err != nil || !f.BSD44 || m.controlLength == 0 {
		return words, err
	}
	if len(words) < controlHeaderWords || words[0] < 4*controlHeaderWords || words[0] > m.controlLength || words[1] != solSocket || words[2] != scmRights {
		return nil, unix.EINVAL
	}
	return words[controlHeaderWords : words[0]/4], nil
}

func (f Format) send(c *abi.Call, s sys.SocketFile, m message, bits uint32) (uint32, error) {
	flags, err := f.transferFlags(bits)
	if err != nil {
		return 0, err
	}
	rights, err := f.loadRights(c, m)
	if err != nil {
		return 0, err
	}
	if m.name == 0 || m.nameLength == 0 {
		return c.SendTo(s, nil, rights, flags, m.vectors...)
	}
	to, err := f.loadAddress(c, m.name, m.nameLength)
	if err != nil {
		return 0, err
	}
	return c.SendTo(s, &to, rights, flags, m.vectors...)
}

func (f Format) sendmsg(c *abi.Call, s sys.SocketFile) (uint32, error) {
	m, err := f.loadMessage(c)
	if err != nil {
		return 0, err
	}
	return f.send(c, s, m, c.Args[2])
}

func (f Format) recvfrom(c *abi.Call, s sys.SocketFile, name addr.Logical) (uint32, error) {
	flags, err := f.transferFlags(c.Args[3])
	if err != nil {
		return 0, err
	}
	r, err := c.ReceiveFrom(s, 0, flags, plainMessage(c, name).vectors...)
	if err != nil {
		return 0, err
	}
	return r.Count, storeSized(c, name, c.Address(5), f.encodeAddress(r.From))
}

func (f Format) recvmsg(c *abi.Call, s sys.SocketFile) (uint32, error) {
	m, err := f.loadMessage(c)
	if err != nil {
		return 0, err
	}
	flags, err := f.transferFlags(c.Args[2])
	if err != nil {
		return 0, err
	}
	room := int(m.controlLength / 4)
	if f.BSD44 {
		room -= controlHeaderWords
	}
	r, err := c.ReceiveFrom(s, room, flags, m.vectors...)
	if err != nil {
		return 0, err
	}
	for _, fd := range r.Descriptors {
		c.SetCloseOnExec(fd, c.Args[2]&msgCloseOnExec != 0)
	}
	return r.Count, c.CloseOnError(f.storeReceived(c, m, r), r.Descriptors...)
}

// storeReceived fills in a struct msghdr, and what it points to.
func (f Format) storeReceived(c *abi.Call, m message, r sys.Received) error {
	const nameLengthAt, controlLengthAt = 4, 20
	var control []byte
	if f.BSD44 && len(r.Descriptors) > 0 {
		control = abi.AppendWords(nil, 4*uint32(controlHeaderWords+len(r.Descriptors)), solSocket, scmRights, 0)
	}
	for _, fd := range r.Descriptors {
		control = abi.AppendWords(control, uint32(fd))
	}
	tail := abi.AppendWords(nil, uint32(len(control)))
	if f.BSD44 {
		tail = abi.AppendWords(tail, msgTruncated*abi.Truth(r.Truncated)|msgControlTruncated*abi.Truth(r.RightsLost))
	}
	if _, err := c.Space.CopyOut(m.control, control); err != nil {
		return err
	}
	if _, err := c.Space.CopyOut(c.Address(1)+controlLengthAt, tail); err != nil {
		return err
	}
	return storeSized(c, m.name, c.Address(1)+nameLengthAt, f.encodeAddress(r.From))
}
