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
	from   Address `state:"from"`
	data   []byte  `state:"data"`
	rights Rights  `state:"rights"`
}

// Envelope is what is received beside the data.
type Envelope struct {
	From   Address // only a datagram has a sender
	Rights Rights  // which the receiver must release
	// Truncated tells that the rest of a message did not fit, and is lost.
	Truncated bool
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
	e, err := s.Receive(io, FlagsOf(f))
	e.Rights.Release()
	return err
}

func (s *Socket) Write(io *vfs.IO, f *vfs.File) error { return s.Send(io, nil, nil, FlagsOf(f)) }

// Receive is recvmsg(2).
func (s *Socket) Receive(io *vfs.IO, flags Flags) (e Envelope, err error) {
	switch {
	case len(s.datagrams) > 0:
		return s.receiveDatagram(io, flags)
	case len(s.data)+len(s.controls) > 0:
		e.Rights, err = s.receiveStream(io, flags)
		if err != nil || io.Remaining() == 0 || flags&(WaitAll|Peek) != WaitAll || len(e.Rights)+len(s.controls) > 0 {
			return e, err
		}
	}
	switch {
	case s.pending != 0 && io.Call.Moved == 0:
		return e, s.TakeError()
	case s.kind != Datagram && !s.connected:
		return e, unix.ENOTCONN
	case s.readShut, s.kind == Stream && io.Remaining() == 0:
		return e, nil
	}
	return e, block(&io.Caller, flags, s.Options.ReceiveTimeout)
}

func (s *Socket) receiveDatagram(io *vfs.IO, flags Flags) (Envelope, error) {
	d := s.datagrams[0]
	e := Envelope{From: d.from, Truncated: len(d.data) > int(io.Remaining())}
	if flags&Peek == 0 {
		e.Rights, s.datagrams = d.rights, slices.Delete(s.datagrams, 0, 1)
		s.charged -= len(d.data) + datagramOverhead
		s.wake()
	}
	_, err := io.Deliver(d.data[:min(len(d.data), int(io.Remaining()))])
	return e, err
}

// receiveStream stops before data that came with rights, unless it starts there.
func (s *Socket) receiveStream(io *vfs.IO, flags Flags) (rights Rights, _ error) {
	later, end := s.controls, len(s.data)
	if len(later) > 0 && later[0].offset == 0 {
		rights, later = later[0].rights, later[1:]
	}
	if len(later) > 0 {
		end = later[0].offset
	}
	n, err := io.Deliver(s.data[:min(end, int(io.Remaining()))])
	if flags&Peek != 0 {
		return nil, err
	}
	s.charged -= datagramOverhead * (len(s.controls) - len(later))
	s.data, s.controls = s.data[n:], later
	for i := range later {
		later[i].offset -= n
	}
	s.wake()
	return rights, err
}

// room returns the bytes that the receive queue can still take.
func (s *Socket) room() int { return BufferSize - len(s.data) - s.charged }

// Send is sendmsg(2). The destination may be nil, and only a datagram socket heeds it.
func (s *Socket) Send(io *vfs.IO, to *Address, rights Rights, flags Flags) error {
	switch {
	case len(rights) > 0 && s.local.Family != Unix:
		return unix.EINVAL
	case s.pending != 0 && io.Call.Moved == 0:
		return s.TakeError()
	case s.writeShut:
		return unix.EPIPE
	case s.kind == Datagram:
		return s.sendDatagram(io, to, rights, flags)
	case !s.connected:
		return unix.ENOTCONN
	case s.kind == SeqPacket:
		return s.sendDatagram(io, nil, rights, flags)
	case s.peer == nil: // TCP learns that its peer has closed only by sending to it
		s.writeShut = io.Remaining() > 0
		io.Advance(min(int(io.Remaining()), BufferSize))
		s.wake()
		return nil
	}
	return s.sendStream(io, rights, flags)
}

func (s *Socket) sendStream(io *vfs.IO, rights Rights, flags Flags) error {
	p := s.peer
	if p.room() <= 0 && int(io.Remaining())+len(rights) > 0 {
		return block(&io.Caller, flags, s.Options.SendTimeout)
	}
	data := make([]byte, max(min(int(io.Remaining()), p.room()), 0))
	if _, err := io.CopyIn(data); err != nil {
		return err
	}
	if len(rights) > 0 && io.Call.Moved == 0 {
		p.controls = append(p.controls, control{len(p.data), rights.retained()})
		p.charged += datagramOverhead
	}
	p.data = append(p.data, data...)
	io.Advance(len(data))
	s.wake()
	if io.Remaining() == 0 {
		return nil
	}
	return block(&io.Caller, flags, s.Options.SendTimeout)
}

func (s *Socket) sendDatagram(io *vfs.IO, to *Address, rights Rights, flags Flags) error {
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
	case target.room() > 0:
		target.datagrams = append(target.datagrams, datagram{s.source(), data, rights.retained()})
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
	case s.peer == nil || s.kind == Datagram && !s.peer.receivesFrom(s):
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
	if len(s.data)+len(s.controls)+len(s.datagrams)+len(s.incoming) > 0 || s.readShut {
		ready |= unix.PollIn
	}
	if !s.Listening() && (s.peer == nil || s.writeShut || s.peer.room() > 0) {
		ready |= unix.PollOut
	}
	if s.readShut && s.writeShut || s.kind != Datagram && !s.connected && !s.Listening() {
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
