package kernel

import (
	"math"

	"aviion/addr"
	"aviion/kernel/internal/abi"
)

const (
	// A process may have openLimit descriptors, and raise that to maxOpenLimit.
	openLimit    = 64
	maxOpenLimit = 1024
	// maxOpenFiles is for all processes together.
	maxOpenFiles = 4096
	maxOffset    = math.MaxInt32
)

// node is what an open file reads and writes. It is given the caller's
// addresses, and may answer with Call.block.
type node interface {
	read(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error)
	write(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error)
	ioctl(c *Call, command, argument uint32) (uint32, error)
	// poll returns what is ready, and what to wait for if that is not enough.
	poll(k *Kernel, wanted pollEvents) (pollEvents, waits)
	// close is called once, when the last descriptor has gone.
	close(k *Kernel)
}

// inert gives a node the methods that it has no use for.
type inert struct{}

func (inert) ioctl(*Call, uint32, uint32) (uint32, error)  { return 0, abi.ENOTTY }
func (inert) poll(*Kernel, pollEvents) (pollEvents, waits) { return pollIn | pollOut, 0 }
func (inert) close(*Kernel)                                {}

// file is the outcome of one open, which dup and fork share.
type file struct {
	node       node          `state:"node"`
	flags      abi.OpenFlags `state:"flags"`
	offset     int64         `state:"offset"`
	status     status        `state:"status"` // as it was when opened
	references int           `state:"references"`
}

type descriptor struct {
	file        *file `state:"file"` // nil if the descriptor is free
	closeOnExec bool  `state:"closeOnExec"`
}

func (k *Kernel) newFile(n node, flags abi.OpenFlags, s status) *file {
	k.openFiles++
	return &file{node: n, flags: flags &^ (abi.Create | abi.Truncate | abi.Exclusive), status: s, references: 1}
}

func (k *Kernel) drop(f *file) {
	if f.references--; f.references == 0 {
		k.openFiles--
		f.node.close(k)
	}
}

// wouldBlock blocks a read or write, unless the file's flags forbid it.
func (c *Call) wouldBlock(f *file, on waits) (uint32, error) {
	switch {
	case f.flags&abi.NonBlock != 0:
		return 0, abi.EAGAIN
	case f.flags&abi.NoDelay != 0:
		return 0, nil
	default:
		return 0, c.block(on)
	}
}

func (p *process) file(fd int) (*file, error) {
	if fd < 0 || fd >= len(p.descriptors) || p.descriptors[fd].file == nil {
		return nil, abi.EBADF
	}
	return p.descriptors[fd].file, nil
}

// onFile runs a call whose first argument is a descriptor.
func onFile(do func(*Call, *file) (uint32, error)) func(*Call) (uint32, error) {
	return func(c *Call) (uint32, error) {
		f, err := c.p.file(c.signed(0))
		if err != nil {
			return 0, err
		}
		return do(c, f)
	}
}

// freeDescriptor returns the lowest that is free, from the given one up.
func (c *Call) freeDescriptor(from int) (int, error) {
	if c.k.openFiles >= maxOpenFiles {
		return 0, abi.ENFILE
	}
	for fd := from; fd < c.p.openLimit(); fd++ {
		if _, err := c.p.file(fd); err != nil {
			return fd, nil //nolint:nilerr // the error is what is sought
		}
	}
	return 0, abi.EMFILE
}

// install gives a free descriptor one reference to a file.
func (p *process) install(fd int, f *file) uint32 {
	for len(p.descriptors) <= fd {
		p.descriptors = append(p.descriptors, descriptor{})
	}
	p.descriptors[fd] = descriptor{file: f}
	return uint32(fd)
}

func (k *Kernel) closeDescriptor(p *process, fd int) {
	if f, err := p.file(fd); err == nil {
		p.descriptors[fd] = descriptor{}
		k.unlock(recordLock{inode: f.status.inode, pid: p.pid, end: math.MaxInt64})
		k.drop(f)
	}
}

func (c *Call) close(*file) (uint32, error) {
	c.k.closeDescriptor(c.p, c.signed(0))
	return 0, nil
}

func (c *Call) dup(f *file) (uint32, error) { return c.duplicate(f, 0) }

func (c *Call) duplicate(f *file, from int) (uint32, error) {
	fd, err := c.freeDescriptor(from)
	if err != nil {
		return 0, err
	}
	f.references++
	return c.p.install(fd, f), nil
}

func (c *Call) dup2(f *file) (uint32, error) {
	switch fd := c.signed(1); {
	case fd < 0 || fd >= c.p.openLimit():
		return 0, abi.EBADF
	case fd != c.signed(0):
		f.references++
		c.k.closeDescriptor(c.p, fd)
		c.p.install(fd, f)
	}
	return c.Args[1], nil
}

func (c *Call) fcntl(f *file) (uint32, error) {
	const (
		duplicate, getCloseOnExec, setCloseOnExec, getFlags, setFlags = 0, 1, 2, 3, 4
		settable                                                      = abi.NoDelay | abi.Append | abi.Sync | abi.NonBlock
	)
	d := &c.p.descriptors[c.Args[0]]
	switch c.Args[1] {
	case duplicate:
		if from := c.signed(2); from >= 0 && from < c.p.openLimit() {
			return c.duplicate(f, from)
		}
		return 0, abi.EINVAL
	case getCloseOnExec:
		if d.closeOnExec {
			return 1, nil
		}
	case setCloseOnExec:
		d.closeOnExec = c.Args[2]&1 != 0
	case getFlags:
		return uint32(f.flags), nil
	case setFlags:
		f.flags = f.flags&^settable | abi.OpenFlags(c.Args[2])&settable
	case getLock, setLock, setLockWait, freeSpace:
		return 0, c.controlRecord(f)
	default:
		return 0, abi.EINVAL
	}
	return 0, nil
}

func (c *Call) ioctl(f *file) (uint32, error) {
	if c.Args[1] == countInput {
		if s, err := c.k.statusOf(f); err == nil && s.mode.Type() == abi.Regular {
			return 0, c.store(c.address(2), uint32(max(min(s.size, maxOffset)-f.offset, 0)))
		}
	}
	return f.node.ioctl(c, c.Args[1], c.Args[2])
}
