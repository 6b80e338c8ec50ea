package sockets

import (
	"bytes"
	"encoding/binary"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/unix"
)

const (
	sockaddrSize     = 16 // and that of a sockaddr_in
	sockaddrUnSize43 = 110
	sockaddrUnSize44 = 106
	pathOffset       = 2
)

func (f Format) loadAddress(c *abi.Call, from addr.Logical, length uint32) (a socket.Address, _ error) {
	if length < pathOffset || length > 255 || length > 128 && !f.BSD44 {
		return a, unix.EINVAL
	}
	data := make([]byte, length)
	if _, err := c.Space.CopyIn(from, data); err != nil {
		return a, err
	}
	a.Family = socket.Family(data[1])
	switch {
	case data[0] != 0 && !f.BSD44, a.Family > socket.Internet:
		return a, unix.EAFNOSUPPORT
	case a.Family == socket.Internet:
		if length < sockaddrSize {
			return a, unix.EINVAL
		}
		a.Port, a.IP = binary.BigEndian.Uint16(data[2:]), binary.BigEndian.Uint32(data[4:])
	case a.Family == socket.Unix:
		path, _, _ := bytes.Cut(data[pathOffset:], []byte{0})
		if f.BSD44 && pathOffset+len(path) >= sockaddrUnSize44 || !f.BSD44 && length > sockaddrUnSize43 {
			return a, unix.EINVAL
		}
		a.Path = string(path)
	}
	return a, nil
}

func (f Format) encodeAddress(a socket.Address) []byte {
	data := []byte{0, byte(a.Family)}
	switch {
	case a.Family == socket.Unspecified:
		return nil
	case a.Family == socket.Internet:
		data = abi.AppendWords(binary.BigEndian.AppendUint16(data, a.Port), a.IP, 0, 0)
	case f.BSD44 && a.Path == "":
		data = append(data, make([]byte, sockaddrSize-pathOffset)...)
	case f.BSD44:
		data = append(data, abi.Padded(a.Path, sockaddrUnSize44-pathOffset)...)
	case a.Path != "":
		data = append(data, a.Path+"\x00"...)
	}
	if f.BSD44 {
		data[0] = byte(len(data))
	}
	return data
}

// storeSized stores as much of a value as the word at lengthAt allows, and its whole length there.
func storeSized(c *abi.Call, to, lengthAt addr.Logical, value []byte) error {
	if to == 0 {
		return nil
	}
	room, err := c.Space.LoadWord(lengthAt)
	if err != nil {
		return err
	}
	if int32(room) < 0 {
		return unix.EINVAL
	}
	if _, err := c.Space.CopyOut(to, value[:min(len(value), int(room))]); err != nil {
		return err
	}
	_, err = c.Space.CopyOut(lengthAt, abi.AppendWords(nil, uint32(len(value))))
	return err
}
