package driver

import (
	"fmt"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/kernel/vm"
)

// arguments are r2 to r7.
type arguments [6]uint32

func (a arguments) address(n int) addr.Logical { return addr.Logical(a[n]) }

// wireRange returns the first three arguments of the routines that wire and unwire.
func (a arguments) wireRange() (start addr.Logical, isUser bool, bytes uint32) {
	return a.address(0), a[1] != 0, a[2]
}

// routine is a kernel routine that 88100 code can call by name. An Errno is returned to
// the driver as a status. Any other error halts the system.
type routine struct {
	name string
	run  func(c *Call, a arguments) (uint32, error)
}

// routines returns the routines in the order of their stubs. Snapshots depend on that
// order, so add new ones only at the end.
func routines() []routine {
	pointer := func(a addr.Logical, err error) (uint32, error) { return uint32(a), err }
	return []routine{
		{"aviion_return", nil}, // where an entry returns to

		{"vm_get_wired_memory", func(c *Call, a arguments) (uint32, error) {
			return pointer(c.VM().GetWiredMemory(a[0], vm.Alignment(a[1])))
		}},
		{"vm_get_unwired_memory", func(c *Call, a arguments) (uint32, error) {
			return pointer(c.VM().GetUnwiredMemory(a[0], vm.Alignment(a[1])))
		}},
		{"vm_perhaps_get_wired_memory", func(c *Call, a arguments) (uint32, error) {
			return uint32(c.VM().PerhapsGetWiredMemory(a[0], vm.Alignment(a[1]))), nil
		}},
		{"vm_perhaps_get_unwired_memory", func(c *Call, a arguments) (uint32, error) {
			return uint32(c.VM().PerhapsGetUnwiredMemory(a[0], vm.Alignment(a[1]))), nil
		}},
		{"vm_release_wired_memory", func(c *Call, a arguments) (uint32, error) {
			return 0, c.VM().ReleaseWiredMemory(a.address(0), a[1])
		}},
		{"vm_release_unwired_memory", func(c *Call, a arguments) (uint32, error) {
			return 0, c.VM().ReleaseUnwiredMemory(a.address(0), a[1])
		}},
		{"vm_check_access_and_wire_memory", func(c *Call, a arguments) (uint32, error) {
			return uint32(c.VM().CheckAccessAndWireMemory(a.address(0), a[1] != 0, a[2], vm.Access(a[3]))), nil
		}},
		{"vm_wire_memory", func(c *Call, a arguments) (uint32, error) {
			return uint32(c.VM().WireMemory(a.wireRange())), nil
		}},
		{"vm_unwire_memory", func(c *Call, a arguments) (uint32, error) {
			return 0, c.VM().UnwireMemory(a.wireRange())
		}},
		{"vm_mark_and_unwire_memory", func(c *Call, a arguments) (uint32, error) {
			return 0, c.VM().MarkAndUnwireMemory(a.address(0), a[1] != 0, a[2], vm.Access(a[3]))
		}},
		{"vm_mark_ref_and_unwire_memory", func(c *Call, a arguments) (uint32, error) {
			return 0, c.VM().MarkRefAndUnwireMemory(a.wireRange())
		}},
		{"vm_mark_mod_and_ref_and_unwire_memory", func(c *Call, a arguments) (uint32, error) {
			return 0, c.VM().MarkModAndRefAndUnwireMemory(a.wireRange())
		}},
		{"vm_get_physical_byte_address", func(c *Call, a arguments) (uint32, error) {
			return 0, c.Store(a.address(2), uint32(c.VM().GetPhysicalByteAddress(a.address(0), a[1] != 0)))
		}},
		{"vm_map_physical_memory", func(c *Call, a arguments) (uint32, error) {
			return uint32(c.VM().MapPhysicalMemory(a.address(0), addr.Physical(a[1]), a[2], vm.Protection(a[3]), vm.Sharing(a[4]), vm.ControlFlags(a[5]))), nil
		}},
		{"vm_unmap_physical_memory", func(c *Call, a arguments) (uint32, error) {
			return uint32(c.VM().UnmapPhysicalMemory(a.address(0), a[1], vm.ControlFlags(a[2]))), nil
		}},
		{"sc_panic", func(_ *Call, a arguments) (uint32, error) {
			return 0, fmt.Errorf("sc_panic with code %d (%#[1]x)", a[0])
		}},

		{"aviion_console_write", consoleWrite},
		{"aviion_page_state", pageState},
		{"aviion_create_node", createNode},
		{"aviion_attach_interrupt", func(c *Call, a arguments) (uint32, error) { return 0, c.attach(a[0], a.address(1), a[2]) }},
		{"aviion_detach_interrupt", func(c *Call, a arguments) (uint32, error) { return 0, c.detach(a[0]) }},
		{"aviion_disable_interrupts", func(c *Call, _ arguments) (uint32, error) { return c.allowInterrupts(false), nil }},
		{"aviion_restore_interrupts", func(c *Call, a arguments) (uint32, error) { return c.allowInterrupts(a[0] != 0), nil }},
		{"aviion_sleep", sleep},
		{"aviion_wake_up", wakeUp},
		{"aviion_copy_in", func(c *Call, a arguments) (uint32, error) {
			return 0, copyBytes(c.CopyIn, a.address(0), c.Write, a.address(1), a[2])
		}},
		{"aviion_copy_out", func(c *Call, a arguments) (uint32, error) {
			return 0, copyBytes(c.Read, a.address(0), c.CopyOut, a.address(1), a[2])
		}},
	}
}

type copyFunc func(addr.Logical, []byte) error

// copyBytes copies a page at a time, so that a huge count needs no huge buffer on the
// host.
func copyBytes(read copyFunc, from addr.Logical, write copyFunc, to addr.Logical, n uint32) error {
	buffer := make([]byte, min(n, addr.PageSize))
	for n > 0 {
		part := buffer[:min(n, addr.PageSize-from.Offset())]
		if err := read(from, part); err != nil {
			return err
		}
		if err := write(to, part); err != nil {
			return err
		}
		from, to, n = from+addr.Logical(len(part)), to+addr.Logical(len(part)), n-uint32(len(part))
	}
	return nil
}

func consoleWrite(c *Call, a arguments) (uint32, error) {
	toConsole := func(_ addr.Logical, text []byte) error {
		c.Print(text)
		return nil
	}
	return 0, copyBytes(c.Read, a.address(0), toConsole, 0, uint32(max(int32(a[1]), 0)))
}

func pageState(c *Call, a arguments) (uint32, error) {
	if state, mapped := c.manager.config.VM.Kernel().PageState(a.address(0)); mapped {
		return uint32(state), nil
	}
	return ^uint32(0), nil
}

func createNode(c *Call, a arguments) (uint32, error) {
	var name []byte
	for next := []byte{0}; len(name) <= maxNameSize; name = append(name, next[0]) {
		if err := c.Read(a.address(0)+addr.Logical(len(name)), next); err != nil {
			return 0, err
		}
		if next[0] == 0 {
			break
		}
	}
	n := &Node{handle: a[2]}
	for i := range n.entries {
		start, err := c.Load(a.address(1) + 4*addr.Logical(i))
		if err != nil {
			return 0, err
		}
		n.entries[i] = addr.Logical(start)
	}
	return 0, c.createNode(string(name), n)
}

// allowInterrupts enables or disables interrupts, and returns whether they were enabled.
// Handlers do not nest, so interrupts stay disabled in a handler.
func (c *Call) allowInterrupts(allow bool) uint32 {
	wasEnabled := c.context.PSR&m88k.IND == 0
	c.context.PSR |= m88k.IND
	if allow && c.entry != entryInterrupt {
		c.context.PSR &^= m88k.IND
	}
	return boolToWord(wasEnabled)
}

// sleep compares the counter and goes to sleep with no instruction between, so
// no wake-up can be lost.
func sleep(c *Call, a arguments) (uint32, error) {
	now, err := c.Load(a.address(0))
	if err != nil || now != a[1] && c.entry != entryInterrupt {
		return 0, err
	}
	return 0, c.Sleep(a[0], a[2] != 0)
}

func wakeUp(c *Call, a arguments) (uint32, error) {
	count, err := c.Load(a.address(0))
	if err != nil {
		return 0, err
	}
	c.manager.wake(func(other *Call) bool { return other.start != 0 && other.channel == a[0] })
	return 0, c.Store(a.address(0), count+1)
}
