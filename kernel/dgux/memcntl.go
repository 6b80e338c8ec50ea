package dgux

import (
	"errors"

	"aviion/addr"
	"aviion/kernel"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
)

// The commands.
const (
	mcSync     = 1
	mcLock     = 2
	mcUnlock   = 3
	mcLockAS   = 5
	mcUnlockAS = 6
)

// The flags of MC_SYNC.
const (
	msAsync      = 1
	msInvalidate = 2
)

// attributes select pages: by a mapping type, and by their exact protection.
type attributes uint32

const (
	shared      attributes = 0x10
	private     attributes = 0x20
	protections            = attributes(vm.AnyAccess)
)

func (a attributes) valid() bool {
	return a&^(shared|private|protections) == 0 && a&(shared|private) != shared|private
}

func (a attributes) selects(r vm.Region) bool {
	return a == 0 || r.Shared == (a&shared != 0) && r.Protection == vm.Protection(a&protections)
}

// control is the arguments of memcntl.
type control struct {
	at                        addr.Logical
	length, command, argument uint32
	attributes                attributes
}

func (m control) wholeSpace() bool { return m.command == mcLockAS || m.command == mcUnlockAS }

func (m control) valid() bool {
	if m.at.Offset() != 0 || !m.attributes.valid() || m.wholeSpace() && (m.at != 0 || m.length != 0) {
		return false
	}
	switch m.command {
	case mcSync:
		return m.argument&^(msAsync|msInvalidate) == 0
	case mcLockAS:
		return true // LockAll checks its flags
	case mcLock, mcUnlock, mcUnlockAS:
		return m.argument == 0
	default:
		return false
	}
}

func memcntl(c *kernel.Call) (uint32, error) {
	m, mask := control{addr.Logical(c.Args[0]), c.Args[1], c.Args[2], c.Args[3], attributes(c.Args[4])}, c.Args[5]
	switch {
	case mask != 0 || !m.valid():
		return 0, unix.EINVAL
	case m.command != mcSync && !c.Privileged():
		return 0, unix.EPERM
	case m.length == 0 && !m.wholeSpace():
		return 0, unix.ENOMEM
	}

	var err error
	switch space := c.Space(); m.command {
	case mcSync:
		err = m.sync(c)
	case mcLock:
		err = space.Lock(m.at, m.length, vm.FlatLocks, m.attributes.selects)
	case mcUnlock:
		err = space.Unlock(m.at, m.length, vm.FlatLocks, m.attributes.selects)
	case mcLockAS:
		err = c.LockAll(m.argument, vm.FlatLocks, m.attributes.selects)
	case mcUnlockAS:
		c.UnlockAll()
	}
	return 0, kernel.MappingError(err)
}

// sync always writes the pages before it returns. MS_ASYNC only skips the host's fsync.
func (m control) sync(c *kernel.Call) error {
	write := c.Space().Sync
	if m.argument&msInvalidate != 0 {
		write = c.Space().Purge
	}
	var written []*vm.Object
	err := write(m.at, m.length, func(r vm.Region) bool {
		selected := m.attributes.selects(r)
		if selected && r.Shared {
			written = append(written, r.Object)
		}
		return selected
	})
	switch {
	case errors.Is(err, vm.NoMemory): // swap is full
		return unix.EIO
	case err != nil || m.argument&msAsync != 0:
		return err
	default:
		return c.Commit(written...)
	}
}
