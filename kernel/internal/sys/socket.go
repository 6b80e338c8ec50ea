package sys

import (
	"errors"

	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// SocketFile is an open file that is a socket.
type SocketFile struct {
	*socket.Socket
	flags socket.Flags
}

// Blocks reports whether calls on the file may wait.
func (s SocketFile) Blocks() bool { return s.flags&socket.DontWait == 0 }

// SocketAt returns the socket that a descriptor is open on.
func (t *Task) SocketAt(fd int) (SocketFile, error) {
	f, err := t.File(fd)
	if err != nil {
		return SocketFile{}, err
	}
	s, ok := f.Ops.(*socket.Socket)
	if !ok {
		return SocketFile{}, unix.ENOTSOCK
	}
	return SocketFile{s, socket.FlagsOf(f)}, nil
}

func (t *Task) socketOwner() socket.Owner {
	return socket.Owner{UID: t.UID.Effective, GID: t.GID.Effective, PID: t.PID}
}

func (t *Task) installSocket(fd int, s *socket.Socket) {
	v := t.Kernel.VFS.Anonymous(vfs.Owner{UID: t.UID.Effective, GID: t.GID.Effective, Mode: unix.Socket | 0o777})
	t.Install(fd, t.Kernel.VFS.NewFile(v, s, unix.ReadWrite))
}

// Socket is socket(2).
func (t *Task) Socket(family socket.Family, kind socket.Type) (int, error) {
	fd, err := t.NewDescriptor()
	if err != nil {
		return 0, err
	}
	s, err := t.Kernel.Sockets.New(family, kind, t.socketOwner())
	if err != nil {
		return 0, err
	}
	t.installSocket(fd, s)
	return fd, nil
}

// Socketpair is socketpair(2), in the Unix domain.
func (t *Task) Socketpair(kind socket.Type) (first, second int, _ error) {
	first, second, err := t.twoDescriptors()
	if err != nil {
		return 0, 0, err
	}
	a, b, err := t.Kernel.Sockets.Pair(kind, t.socketOwner())
	if err != nil {
		return 0, 0, err
	}
	t.installSocket(first, a)
	t.installSocket(second, b)
	return first, second, nil
}

// Bind is bind(2). In the Unix domain it makes the socket's file.
func (t *Task) Bind(s SocketFile, a socket.Address) error {
	const reservedPorts = 1024
	switch err := s.MayBind(a.Family); {
	case err != nil:
		return err
	case a.Port != 0 && a.Port < reservedPorts && !t.Privileged():
		return unix.EACCES
	case a.Family == socket.Unix:
		at, err := t.Resolve(a.Path, vfs.NameOnly)
		if err != nil {
			return err
		}
		a.Inode, err = t.MakeSocket(at)
		if err != nil {
			return err
		}
	}
	s.Owner = t.socketOwner()
	return s.Bind(a)
}

// locate finds the file that a Unix-domain address names.
func (t *Task) locate(s SocketFile, a *socket.Address) error {
	if a == nil || a.Family != socket.Unix || s.Local().Family != socket.Unix {
		return nil
	}
	at, err := t.Lookup(a.Path, vfs.FollowLast)
	if err != nil {
		return err
	}
	a.Inode = at.Inode
	return t.Check(at, unix.MayWrite)
}

// Connect is connect(2).
func (t *Task) Connect(s SocketFile, to socket.Address) error {
	if to.Family == socket.Unspecified {
		return s.Disconnect()
	}
	if err := t.locate(s, &to); err != nil {
		return err
	}
	s.Owner = t.socketOwner()
	return s.Connect(t.caller(), to, s.flags)
}

// Accept is accept(2).
func (t *Task) Accept(s SocketFile) (fd int, from socket.Address, _ error) {
	fd, err := t.NewDescriptor()
	if err != nil {
		return 0, from, err
	}
	accepted, err := s.Accept(t.caller(), s.flags)
	if err != nil {
		return 0, from, err
	}
	t.installSocket(fd, accepted)
	from, err = accepted.Remote()
	return fd, from, err
}

// SendTo is send(2), sendto(2) and sendmsg(2). The destination may be nil.
func (t *Task) SendTo(s SocketFile, to *socket.Address, descriptors []uint32, flags socket.Flags, vectors ...vfs.Vector) (uint32, error) {
	if err := t.locate(s, to); err != nil {
		return 0, err
	}
	var rights socket.Rights
	for _, fd := range descriptors {
		f, err := t.File(int(int32(fd)))
		if err != nil {
			return 0, err
		}
		if _, isQueue := f.Ops.(*EventQueue); isQueue { // its descriptors mean nothing to another process
			return 0, unix.EINVAL
		}
		rights = append(rights, f)
	}
	io, err := t.beginIO(vectors)
	if err != nil {
		return 0, err
	}
	count, err := t.endIO(s.Send(io, to, rights, flags|s.flags))
	if errors.Is(err, unix.EPIPE) && flags&socket.NoSignal == 0 {
		t.Post(unix.SIGPIPE)
	}
	return count, err
}

// Received is the result of ReceiveFrom.
type Received struct {
	Count       uint32
	From        socket.Address
	Descriptors []int // the new ones
	// Truncated tells that data did not fit, and RightsLost that descriptors did not.
	Truncated, RightsLost bool
}

// ReceiveFrom is recv(2), recvfrom(2) and recvmsg(2). It takes up to room descriptors.
func (t *Task) ReceiveFrom(s SocketFile, room int, flags socket.Flags, vectors ...vfs.Vector) (Received, error) {
	io, err := t.beginIO(vectors)
	if err != nil {
		return Received{}, err
	}
	e, err := s.Receive(io, flags|s.flags)
	defer e.Rights.Release()
	r := Received{From: e.From, Truncated: e.Truncated}
	r.Count, err = t.endIO(err)
	if err != nil {
		return r, err
	}
	for _, f := range e.Rights[:min(len(e.Rights), max(room, 0))] {
		if fd, err := t.Dup(f, 0); err == nil {
			r.Descriptors = append(r.Descriptors, fd)
		}
	}
	r.RightsLost = len(r.Descriptors) < len(e.Rights)
	return r, nil
}
