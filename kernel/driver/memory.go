package driver

import (
	"errors"
	"fmt"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// VM returns the routines of memory_allocation(3K), as called from this entry. A
// user address means the calling process's.
func (c *Call) VM() vm.Caller { return c.manager.config.VM.Caller(c.process.Space, c.site) }

// Load reads an aligned word of kernel memory, or of a device mapped there, as
// the processor would. An error from it or from Store, Read or Write is a fault
// in the driver: return it, and the system halts.
func (c *Call) Load(a addr.Logical) (value uint32, err error) {
	err = c.access(a, false, func(data *cmmu.CMMU, r cmmu.Request, t cmmu.Translation) (ok bool) {
		value, ok = data.Load(r, t, bus.Word)
		return ok
	})
	return value, err
}

// Store writes an aligned word.
func (c *Call) Store(a addr.Logical, value uint32) error {
	return c.access(a, true, func(data *cmmu.CMMU, r cmmu.Request, t cmmu.Translation) bool {
		return data.Store(r, t, bus.Word, value)
	})
}

func (c *Call) access(a addr.Logical, write bool, move func(*cmmu.CMMU, cmmu.Request, cmmu.Translation) bool) error {
	data, r := c.manager.config.Data, cmmu.Request{Address: a, Space: addr.Supervisor, Write: write}
	if a%4 != 0 {
		return accessError(r, errors.New("it is misaligned"))
	}
	t := data.Translate(r)
	if t.Fault != event.NoFault {
		if retry, err := c.resolveFault(r); !retry {
			return err
		}
		t = data.Translate(r)
	}
	c.manager.check.checkAccess(r)
	if t.Fault != event.NoFault || !move(data, r, t) {
		return accessError(r, vm.BusError)
	}
	return nil
}

// Read fills data from kernel memory.
func (c *Call) Read(a addr.Logical, data []byte) error { return c.copy(a, data, false) }

// Write copies data to kernel memory.
func (c *Call) Write(a addr.Logical, data []byte) error { return c.copy(a, data, true) }

func (c *Call) copy(a addr.Logical, data []byte, write bool) error {
	kernel := c.manager.config.VM.Kernel()
	move := kernel.CopyIn
	if write {
		move = kernel.CopyOut
	}
	for len(data) > 0 {
		part := data[:min(len(data), int(addr.PageSize-a.Offset()))]
		r := cmmu.Request{Address: a, Space: addr.Supervisor, Write: write}
		present, err := true, error(nil)
		if _, resident := kernel.Translate(a); !resident {
			present, err = c.resolveFault(r)
		}
		if err != nil {
			return err
		}
		if present {
			c.manager.check.checkAccess(r)
			if _, err := move(a, part); err != nil {
				return accessError(r, err)
			}
		} else if !write {
			clear(part)
		}
		a, data = a+addr.Logical(len(part)), data[len(part):]
	}
	return nil
}

// CopyIn fills data from the calling process. Its error is EFAULT or EIO.
func (c *Call) CopyIn(a addr.Logical, data []byte) error {
	return c.copyUser((*vm.Space).CopyIn, a, data)
}

// CopyOut copies data to the calling process. Its error is EFAULT or EIO.
func (c *Call) CopyOut(a addr.Logical, data []byte) error {
	return c.copyUser((*vm.Space).CopyOut, a, data)
}

func (c *Call) copyUser(move func(*vm.Space, addr.Logical, []byte) (int, error), a addr.Logical, data []byte) error {
	if c.process.Space == nil {
		return EFAULT
	}
	switch _, err := move(c.process.Space, a, data); {
	case err == nil:
		return nil
	case errors.Is(err, vm.IOError):
		return EIO
	default:
		return EFAULT
	}
}

// resolveFault handles a page fault, and reports whether to retry the access. For released
// memory it returns false and no error. A real kernel would still have that memory mapped,
// so the driver continues: a store is lost and a load gives zero.
func (c *Call) resolveFault(r cmmu.Request) (retry bool, err error) {
	m := c.manager
	space := m.config.VM.Kernel()
	if r.Space == addr.User {
		space = c.process.Space
		if space == nil {
			return false, accessError(r, errors.New("no process is calling"))
		}
	}
	state, mapped := space.PageState(r.Address)
	if _, released := m.releasedAt(r.Address); released && !mapped && r.Space == addr.Supervisor {
		m.check.checkAccess(r)
		return false, nil
	}
	if c.entry == entryInterrupt && mapped && state&vm.Resident == 0 {
		m.check.checkAccess(r)
		return false, accessError(r, errors.New("a page fault at interrupt level"))
	}
	if c.stack != 0 && r.Space == addr.Supervisor && r.Address.Page() == c.stack {
		return false, accessError(r, fmt.Errorf("the driver's %d KiB stack has overflowed", stackSize>>10))
	}
	if err := space.Resolve(r.Address, r.Write); err != nil {
		return false, accessError(r, err)
	}
	return true, nil
}

// releasedAt returns the most recently released allocation that contained a.
func (m *Manager) releasedAt(a addr.Logical) (found vm.Allocation, ok bool) {
	if _, live := m.config.VM.AllocationAt(a); live || a < vm.HeapStart || a >= vm.HeapEnd {
		return found, false
	}
	for _, released := range m.config.VM.Released() {
		if uint32(a-released.Address) < released.Bytes {
			found, ok = released, true
		}
	}
	return found, ok && found.GotAt != 0
}

func accessError(r cmmu.Request, why error) error {
	if fault, ok := errors.AsType[*vm.Fault](why); ok {
		why = fault.Refusal
	}
	return fmt.Errorf("%s failed: %w", describeAccess(r), why)
}

func describeAccess(r cmmu.Request) string {
	what := "a read of "
	if r.Write {
		what = "a write to "
	}
	if r.Space == addr.User {
		what += "user address "
	}
	return what + r.Address.String()
}
