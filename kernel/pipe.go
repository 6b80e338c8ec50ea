package kernel

import (
	"slices"

	"aviion/addr"
	"aviion/host"
	"aviion/kernel/internal/abi"
)

// pipeSize is what a pipe holds. A write of no more is never split.
const pipeSize = 8192

type pipe struct {
	data     []byte     `state:"data"`
	readers  int        `state:"readers"`
	writers  int        `state:"writers"`
	meetings int        `state:"meetings"` // opens that left it with both ends
	fifo     host.Inode `state:"fifo"`     // 0 for a pipe with no name
}

type pipeEnd struct {
	pipe     *pipe `state:"pipe"`
	reads    bool  `state:"reads"`
	writes   bool  `state:"writes"`
	meetings int   `state:"meetings"` // the pipe's, before this end was opened
}

func (p *pipe) open(flags abi.OpenFlags) *pipeEnd {
	end := &pipeEnd{p, flags.Reads(), flags.Writes(), p.meetings}
	if end.count(1); p.readers > 0 && p.writers > 0 {
		p.meetings++
	}
	return end
}

func (e *pipeEnd) count(change int) {
	if e.reads {
		e.pipe.readers += change
	}
	if e.writes {
		e.pipe.writers += change
	}
}

func (c *Call) pipe() (uint32, error) {
	from, err := c.freeDescriptor(0)
	if err != nil {
		return 0, err
	}
	to, err := c.freeDescriptor(from + 1)
	if err != nil {
		return 0, err
	}
	c.k.lastPipe++
	p, s := &pipe{}, c.k.newStatus(abi.FIFO|0o600, c.k.lastPipe)
	return c.two(
		c.p.install(from, c.k.newFile(p.open(0), 0, s)),
		c.p.install(to, c.k.newFile(p.open(abi.WriteOnly), abi.WriteOnly, s)))
}

func (k *Kernel) openFIFO(inode host.Inode, flags abi.OpenFlags) (node, error) {
	p := k.fifos[inode]
	if p == nil {
		p = &pipe{fifo: inode}
	}
	if !flags.Reads() && flags&(abi.NonBlock|abi.NoDelay) != 0 && p.readers == 0 {
		return nil, abi.ENXIO
	}
	k.fifos[inode] = p
	k.wake(waitPipe)
	return p.open(flags), nil
}

// awaitsPartner reports whether the open of a FIFO must wait for its other end.
func (e *pipeEnd) awaitsPartner(flags abi.OpenFlags) bool {
	return flags&(abi.NonBlock|abi.NoDelay) == 0 && e.meetings == e.pipe.meetings
}

func (e *pipeEnd) read(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	p := e.pipe
	if len(p.data) == 0 {
		if p.writers == 0 {
			return 0, nil
		}
		return c.wouldBlock(f, waitPipe)
	}
	n := min(count, uint32(len(p.data)))
	if err := c.copyOut(buffer, p.data[:n]); err != nil {
		return 0, err
	}
	if int(n) == len(p.data) {
		p.data = p.data[:0] // the room is kept
	} else {
		p.data = p.data[n:]
	}
	c.k.wake(waitPipe)
	return n, nil
}

func (e *pipeEnd) write(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	p := e.pipe
	if p.readers == 0 {
		return 0, abi.EPIPE
	}
	count = max(count, c.partial) // another process may have changed a shared iovec
	n := min(count-c.partial, uint32(pipeSize-len(p.data)))
	if n > 0 && (n == count || count > pipeSize) {
		held := len(p.data)
		data := slices.Grow(p.data, int(n))[:held+int(n)]
		if _, err := c.p.space.CopyIn(buffer+addr.Logical(c.partial), data[held:]); err != nil {
			return 0, err
		}
		p.data, c.partial, c.moved = data, c.partial+n, c.moved+n
		c.k.wake(waitPipe)
	}
	if c.partial == count || c.partial > 0 && f.flags&(abi.NonBlock|abi.NoDelay) != 0 {
		return c.partial, nil
	}
	return c.wouldBlock(f, waitPipe)
}

func (e *pipeEnd) ioctl(c *Call, command, argument uint32) (uint32, error) {
	if command != countInput {
		return 0, abi.ENOTTY
	}
	return 0, c.store(addr.Logical(argument), uint32(len(e.pipe.data)))
}

func (e *pipeEnd) poll(*Kernel, pollEvents) (ready pollEvents, _ waits) {
	p := e.pipe
	if e.reads && len(p.data) > 0 {
		ready |= pollIn
	}
	if e.writes && p.readers > 0 && len(p.data) < pipeSize {
		ready |= pollOut
	}
	if e.reads && p.writers == 0 && p.meetings > e.meetings {
		ready |= pollHangUp
	}
	if e.writes && p.readers == 0 {
		ready |= pollError
	}
	return ready, waitPipe
}

func (e *pipeEnd) close(k *Kernel) {
	if e.count(-1); e.pipe.readers+e.pipe.writers == 0 {
		delete(k.fifos, e.pipe.fifo)
	}
	k.wake(waitPipe)
}
