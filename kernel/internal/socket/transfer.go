package socket

import (
	"slices"

	"aviion/clock"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

const (
	// MaxDatagram is UDP's limit.
	MaxDatagram = 65507
	// datagramOverhead is charged for each datagram, so that empty ones fill a queue too.
	datagramOverhead = 256
)

// Flags change one transfer.
type Flags uint8

// The flags.
const (
	Peek Flags = 1 << iota
	WaitAll
	DontWait
	NoSignal // for the caller, who sends SIGPIPE
)

// FlagsOf returns those that an open file's flags imply.
func FlagsOf(f *vfs.File) Flags {
	if f.Flags.Blocks() {
		return 0
	}
	return DontWait
}

type datagram struct {
	from Address `state:"from"`
	data []byte  `state:"data"`
}

func block(c *vfs.Caller, flags Flags, timeout clock.Ticks) error {
	if flags&DontWait != 0 || c.Call.Expired(c.Now) {
		return unix.EAGAIN
	}
	if timeout != 0 && c.Call.Deadline == 0 {
		c.Call.Deadline, c.Call.NoRestart = c.Now+timeout, true
	}
	return wait.On(wait.Socket)
}

func (s *Socket) Read(io *vfs.IO, f *vfs.File) error {
	_, err := s.Receive(io, FlagsOf(f))
	return err
}

func (s *Socket) Write(io *vfs.IO, f *vfs.File) error { return s.Send(io, nil, FlagsOf(f)) }

// Receive is recvfrom(2). Only a datagram has a sender. What does not fit of one is lost.
func (s *Socket) Receive(io *vfs.IO, flags Flags) (from Address, _ error) {
	switch {
	case len(s.datagrams) > 0:
		d := s.datagrams[0]
		if flags&Peek == 0 {
			s.datagrams = slices.Delete(s.datagrams, 0, 1)
			s.charged -= len(d.data) + datagramOverhead
			s.wake()
		}
		_, err := io.Deliver(d.data[:min(len(d.data), int(io.Remaining()))])
		return d.from, err
	case len(s.data) > 0:
		n, err := io.Deliver(s.data[:min(len(s.data), int(io.Remaining()))])
		if flags&Peek == 0 {
			s.data = s.data[n:]
			s.wake()
		}
		if err != nil || io.Remaining() == 0 || flags&(WaitAll|Peek) != WaitAll {
			return from, err
		}
	}
	switch {
	case s.pending != 0 && io.Call.Moved == 0:
		return from, s.TakeError()
	case s.kind == Stream && !s.connected:
		return from, unix.ENOTCONN
	case s.readShut, s.kind == Stream && io.Remaining() == 0:
		return from, nil
	}
	return from, block(&io.Caller, flags, s.Options.ReceiveTimeout)
}

// Send is sendto(2). The destination may be nil, and a stream ignores it.
func (s *Socket) Send(io *vfs.IO, to *Address, flags Flags) error {
	switch {
	case s.pending != 0 && io.Call.Moved == 0:
		return s.TakeError()
	case s.writeShut:
		return unix.EPIPE
	case s.kind == Datagram:
		return s.sendDatagram(io, to, flags)
	case !s.connected:
		return unix.ENOTCONN
	case s.peer == nil: // TCP learns that its peer has closed only by sending to it
		s.writeShut = io.Remaining() > 0
		io.Advance(min(int(io.Remaining()), BufferSize))
		s.wake()
		return nil
	}
	data := make([]byte, min(int(io.Remaining()), BufferSize-len(s.peer.data)))
	if _, err := io.CopyIn(data); err != nil {
		return err
	}
	if len(data) > 0 {
		s.peer.data = append(s.peer.data, data...)
		io.Advance(len(data))
		s.wake()
	}
	if io.Remaining() == 0 {
		return nil
	}
	return block(&io.Caller, flags, s.Options.SendTimeout)
}

func (s *Socket) sendDatagram(io *vfs.IO, to *Address, flags Flags) error {
	if io.Size() > MaxDatagram {
		return unix.EMSGSIZE
	}
	target, err := s.destination(to)
	if err != nil {
		return err
	}
	data := make([]byte, io.Size())
	if _, err := io.CopyIn(data); err != nil {
		return err
	}
	switch {
	case target == nil:
		if s.connected && (to == nil || to.specific() == s.remote) {
			s.pending = unix.ECONNREFUSED // ICMP's "port unreachable"
		}
	case target.charged < BufferSize:
		target.datagrams = append(target.datagrams, datagram{s.source(), data})
		target.charged += len(data) + datagramOverhead
	case s.local.Family == Unix: // where UDP drops the datagram
		return block(&io.Caller, flags, s.Options.SendTimeout)
	}
	io.Advance(len(data))
	s.wake()
	return nil
}

// destination returns the socket that a datagram goes to, or nil if UDP has none.
func (s *Socket) destination(to *Address) (*Socket, error) {
	switch {
	case to != nil:
	case !s.connected:
		return nil, unix.EDESTADDRREQ
	case s.local.Family == Internet:
		to = &s.remote
	case s.peer == nil || !s.peer.receivesFrom(s):
		return nil, unix.ECONNREFUSED
	default:
		return s.peer, nil
	}
	s.autobind()
	_, target, err := s.route(*to)
	return target, err
}

// Poll returns what the socket is ready for.
func (s *Socket) Poll(unix.PollEvents) (ready unix.PollEvents, _ wait.Channel) {
	if len(s.data)+len(s.datagrams)+len(s.incoming) > 0 || s.readShut {
		ready |= unix.PollIn
	}
	if !s.Listening() && (s.peer == nil || s.writeShut || len(s.peer.data)+s.peer.charged < BufferSize) {
		ready |= unix.PollOut
	}
	if s.readShut && s.writeShut || s.kind == Stream && !s.connected && !s.Listening() {
		ready |= unix.PollHangUp
	}
	if s.pending != 0 {
		ready |= unix.PollError
	}
	return ready, wait.Socket
}

// Buffered returns the most that one read could take now.
func (s *Socket) Buffered() int {
	if len(s.datagrams) > 0 {
		return len(s.datagrams[0].data)
	}
	return len(s.data)
}
