package driver

import (
	"fmt"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/kernel/vm"
)

// The checker follows each physical address from the call that returned it. Whether a wrong
// address happens to lead to a wired frame depends on the size of memory, but where it came
// from does not.

// translation is the latest result of vm_get_physical_byte_address in one frame.
type translation struct {
	place vm.Place     `state:"place"`
	site  addr.Logical `state:"site"`
	// stale is set if the page has been without a wire at any time since the call.
	stale bool `state:"stale"`
}

func (c *checker) onTranslation(e *event.VMCall) {
	a, isUser, physical := addr.Logical(e.Arguments[0]), e.Arguments[1] != 0, addr.Physical(e.Result)
	if physical == vm.InvalidPhysicalAddress {
		c.invalidCause = c.whyInvalid(a, isUser, e.Caller)
		return
	}
	t := translation{place: vm.Place{Page: a.Page()}, site: e.Caller, stale: !pinned(c.m.config.VM.Frame(physical.Frame()))}
	if isUser {
		t.place.Owner = e.Owner
	}
	c.translations[physical.Frame()] = t
}

// callerSpace returns the space of the process that is calling a driver, or nil.
func (c *checker) callerSpace() *vm.Space {
	if c.m.current == nil {
		return nil
	}
	return c.m.current.process.Space
}

func pageStateIn(space *vm.Space, a addr.Logical) (state vm.PageState, mapped bool) {
	if space == nil {
		return 0, false
	}
	return space.PageState(a)
}

// whyInvalid explains a translation that failed. It returns "" if the page is only absent.
func (c *checker) whyInvalid(a addr.Logical, isUser bool, site addr.Logical) string {
	_, inKernel := pageStateIn(c.m.config.VM.Kernel(), a)
	_, inProcess := pageStateIn(c.callerSpace(), a)
	call := fmt.Sprintf("vm_get_physical_byte_address at %s was given", c.m.describeSite(site))
	switch {
	case isUser && inProcess, !isUser && inKernel:
		return ""
	case inProcess:
		return fmt.Sprintf("%s the user address %v, but is_user was 0", call, a)
	case inKernel:
		return fmt.Sprintf("%s the kernel address %v, but is_user was not 0", call, a)
	case isUser && c.callerSpace() == nil:
		return fmt.Sprintf("%s the user address %v when no process was calling", call, a)
	}
	return fmt.Sprintf("%s %v, where nothing is mapped", call, a)
}

// isWiredLogical reports whether a number is the logical address of a wired page.
func (c *checker) isWiredLogical(a addr.Logical) bool {
	inKernel, _ := pageStateIn(c.m.config.VM.Kernel(), a)
	inProcess, _ := pageStateIn(c.callerSpace(), a)
	return inKernel.Holds()+inProcess.Holds() > 0
}

// checkAddress returns the rule that a transfer's address breaks and the cause, which
// continues describeDMA's sentence. The cause is "" for a good address.
func (c *checker) checkAddress(a addr.Physical) (_ event.Rule, cause string) {
	frame := c.m.config.VM.Frame(a.Frame())
	t, translated := c.translations[a.Frame()]
	_, answers := c.m.config.Bus.Peek(a&^3, bus.Word)
	switch invalid := a == vm.InvalidPhysicalAddress; {
	case invalid && c.invalidCause == "":
		return event.UnwiredDMA, "which is VM_INVALID_PHYSICAL_ADDRESS: the page is unwired, and has no frame"
	case invalid:
		return event.BadDMAAddress, "which is VM_INVALID_PHYSICAL_ADDRESS: " + c.invalidCause
	case answers && pinned(frame) && (frame.Use == vm.NotRAM || translated && !t.stale || !c.sawStart):
		return 0, ""
	case c.isWiredLogical(addr.Logical(a)):
		return event.BadDMAAddress, "which is a logical address: translate it with vm_get_physical_byte_address"
	case !answers:
		return event.BadDMAAddress, "where there is no memory"
	case !translated && c.sawStart:
		return event.BadDMAAddress, "in a frame that vm_get_physical_byte_address has not returned; each page needs a call of its own"
	case pinned(frame):
		return event.UnwiredDMA, fmt.Sprintf("which is stale: %s has been without a wire since it was translated at %s", describePage(t.place), c.m.describeSite(t.site))
	case holdsPage(frame):
		return event.UnwiredDMA, "an unwired frame that holds " + describePage(frame.Mappings[0])
	}
	return event.UnwiredDMA, "an unwired frame that is free, or holds the kernel's tables"
}

func holdsPage(f vm.FrameInfo) bool {
	return (f.Use == vm.AnonymousPage || f.Use == vm.FilePage) && len(f.Mappings) > 0
}

// placeOf returns the logical address that the driver means by a physical one, or 0.
func (c *checker) placeOf(a addr.Physical) (owner int, _ addr.Logical) {
	t, translated := c.translations[a.Frame()]
	if frame := c.m.config.VM.Frame(a.Frame()); !translated && holdsPage(frame) {
		t.place = frame.Mappings[0]
	} else if !translated {
		return event.NoOwner, 0
	}
	return t.place.Owner, t.place.Page + addr.Logical(a.Offset())
}
