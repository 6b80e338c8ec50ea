package vm_test

import (
	"testing"

	"aviion/addr"
	"aviion/event"
	"aviion/kernel/vm"
)

func (r *rig) holds(s *vm.Space, a addr.Logical) (holds [4]int) {
	r.t.Helper()
	for n := range holds {
		holds[n] = r.state(s, a+addr.Logical(n)*page).Holds()
	}
	return holds
}

// dma writes a byte as a device does, past the CMMUs.
func (b *board) dma(c vm.Caller, a addr.Logical, isUser bool, value byte) {
	b.bus.DMAWrite("test", c.GetPhysicalByteAddress(a, isUser), []byte{value})
}

func Test_vm_check_access_and_wire_memory(t *testing.T) {
	r := newRig(t, 256<<10)
	s := r.process(4)
	c := r.Caller(s, 0x2222)
	equal(r, c.CheckAccessAndWireMemory(dataStart+2*page-1, true, 2, vm.WriteAccess), vm.OK)
	equal(r, c.CheckAccessAndWireMemory(dataStart+page, true, page, vm.ReadAccess), vm.OK)
	equal(r, c.CheckAccessAndWireMemory(dataStart+1, true, 0, vm.ReadAccess), vm.OK)
	r.forcePageOut()
	equal(r, r.holds(s, dataStart), [4]int{0, 2, 1, 0})
	equal(r, r.state(s, dataStart+2*page), vm.Resident|1<<8)
	equal(r, r.Wired()[0].Caller, 0x2222)
	equal(r, c.CheckAccessAndWireMemory(vm.StackTop-5*page, true, 1, vm.WriteAccess), vm.OK)
}

func TestAWiredPageStaysPutAcrossFork(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	r.write(s, dataStart, 1)
	older, c := r.fork(s), r.Caller(s, 0)
	equal(r, c.CheckAccessAndWireMemory(dataStart, true, 1, vm.ReadAccess), vm.OK)
	at := c.GetPhysicalByteAddress(dataStart, true)
	younger := r.fork(s)
	r.write(s, dataStart+1, 1)
	r.dma(c, dataStart, true, 2)
	equal(r, c.GetPhysicalByteAddress(dataStart, true), at)
	equal(r, [3]byte{r.read(s, dataStart), r.read(older, dataStart), r.read(younger, dataStart)}, [3]byte{2, 1, 1})
	equal(r, r.state(younger, dataStart).Holds(), 0)

	wires := recordEvents[event.Wire](r)
	s.Destroy()
	equal(r, (*wires)[0].Action, event.Abandoned)
	r.FreeAbandoned(1, 2)
	equal(r, r.Stats().HeldFrames, 1)
	r.FreeAbandoned(0, 1)
	equal(r, r.Stats().HeldFrames, 0)
}

func TestWireOutlivesItsMapping(t *testing.T) {
	for _, kind := range []string{"private", "shared", "file", "truncated file"} {
		t.Run(kind, func(t *testing.T) {
			r, region := newRig(t, 256<<10), vm.Region{Protection: readWrite, Shared: kind != "private"}
			if kind == "file" || kind == "truncated file" {
				region.Object = r.open(lettered(page))
			}
			s := r.process(1)
			a, c := r.mmap(s, 1, region), r.Caller(s, 0x1111)
			if region.Object != nil {
				region.Object.Release()
			}
			equal(r, c.WireMemory(a, true, 1), vm.OK)
			at := c.GetPhysicalByteAddress(a+5, true)
			if kind == "truncated file" {
				r.FileResized(theFile, 0)
			} else {
				r.must(s.Replace(vm.Region{Start: a, End: a + page, Protection: readWrite}))
				r.write(s, a, 1)
			}

			r.forcePageOut()
			r.must(r.Check())
			equal(r, c.GetPhysicalByteAddress(a+5, true), at)
			equal(r, len(r.Frame(at.Frame()).Mappings), 0)
			equal(r, r.Wired()[0], vm.WiredPage{Place: vm.Place{Owner: s.Owner(), Page: a}, Frame: at.Frame(), Wires: 1, Caller: 0x1111})
			r.must(c.MarkAndUnwireMemory(a, true, 1, vm.WriteAccess))
			equal(r, r.Frame(at.Frame()).Use, vm.Free)
			equal(r, c.UnwireMemory(a, true, 1) != nil, true)
		})
	}
}

func Test_vm_wire_memory(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	r.must(s.Protect(dataStart, 1, 0))
	equal(r, r.Caller(s, 0).WireMemory(dataStart, true, 1), vm.OK)
	equal(r, r.state(s, dataStart), vm.Resident|1<<8)
	a := r.wired(4 * page)
	equal(r, r.driver.WireMemory(a+page+1, false, page), vm.OK)
	equal(r, r.holds(r.Kernel(), a), [4]int{1, 2, 2, 1})
}

// afterDMA has a device write to a clean page of each kind, unwires it, and
// checks the marks and then what survives paging.
func afterDMA(t *testing.T, unwire func(vm.Caller, addr.Logical, bool, uint32) error, want vm.PageState) {
	r := newRig(t, 256<<10)
	s := r.process(1)
	c, object := r.Caller(s, 0), r.open(lettered(2*page))
	r.write(s, dataStart, 'd')
	for _, buffer := range []struct {
		space   *vm.Space
		address addr.Logical
		old     byte
	}{
		{r.Kernel(), r.unwired(100), 0},
		{s, dataStart, 'd'},
		{s, r.mmap(s, 1, vm.Region{Protection: vm.AnyAccess, Object: object}), 'a'},
		{s, r.mmap(s, 1, vm.Region{Protection: vm.AnyAccess, Object: object, Offset: page, Shared: true}), 'b'},
	} {
		r.forcePageOut()
		a, isUser := buffer.address, buffer.space == s
		equal(r, c.CheckAccessAndWireMemory(a, isUser, 1, vm.WriteAccess), vm.OK)
		r.dma(c, a, isUser, '!')
		equal(r, r.state(buffer.space, a), vm.Resident|1<<8)
		r.must(unwire(c, a, isUser, 1))
		equal(r, r.state(buffer.space, a), want)
		equal(r, r.read(buffer.space, a), '!')
		r.forcePageOut()
		if want&vm.Modified != 0 {
			buffer.old = '!'
		}
		equal(r, r.read(buffer.space, a), buffer.old)
	}
}

func Test_vm_unwire_memory(t *testing.T) { afterDMA(t, vm.Caller.UnwireMemory, vm.Resident) }

func Test_vm_mark_ref_and_unwire_memory(t *testing.T) {
	afterDMA(t, vm.Caller.MarkRefAndUnwireMemory, touched)
}

func Test_vm_mark_mod_and_ref_and_unwire_memory(t *testing.T) {
	afterDMA(t, vm.Caller.MarkModAndRefAndUnwireMemory, touched|vm.Modified)
}

func Test_vm_mark_and_unwire_memory(t *testing.T) {
	for access, want := range map[vm.Access]vm.PageState{
		vm.NoAccess: vm.Resident, vm.ReadAccess: touched, vm.ExecuteAccess: touched,
		vm.WriteAccess: touched | vm.Modified, vm.AccessMask: touched | vm.Modified,
	} {
		afterDMA(t, func(c vm.Caller, a addr.Logical, isUser bool, bytes uint32) error {
			return c.MarkAndUnwireMemory(a, isUser, bytes, access)
		}, want)
	}
}

func Test_VM_PANIC_BAD_UNWIRE(t *testing.T) {
	r := newRig(t, 1<<20)
	wired, unwired := r.wired(8), r.unwired(4*page)
	r.halted(r.driver.UnwireMemory(wired, false, 8), vm.PanicBadUnwire, "below its initial 1", "vm_get_wired_memory")
	equal(r, r.driver.WireMemory(unwired, false, page), vm.OK)
	r.halted(r.driver.MarkModAndRefAndUnwireMemory(unwired, false, page+1), vm.PanicBadUnwire, "below its initial 0")
	equal(r, r.state(r.Kernel(), unwired), vm.Resident|1<<8)
	r.halted(r.driver.UnwireMemory(0xffffffff, false, 0xffffffff), vm.PanicBadUnwire)
	r.halted(r.driver.UnwireMemory(dataStart, true, 1), vm.PanicBadUnwire, "no process")
}

func Test_VM_EFAULT_INVALID_ADDRESS(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	c, pastEnd := r.Caller(s, 0), r.mmap(s, 2, vm.Region{Protection: vm.Read, Object: r.open(lettered(page))})
	equal(r, c.CheckAccessAndWireMemory(dataStart, true, page+1, vm.ReadAccess), vm.FaultInvalidAddress)
	equal(r, c.CheckAccessAndWireMemory(pastEnd, true, 2*page, vm.ReadAccess), vm.FaultInvalidAddress)
	equal(r, c.WireMemory(dataStart, true, 0xffffffff), vm.FaultInvalidAddress)
	equal(r, c.WireMemory(dataStart, false, 1), vm.FaultInvalidAddress)
	equal(r, r.Stats().HeldFrames, 0)
}

func Test_VM_STATUS_PROCESS_HAS_NO_VM(t *testing.T) {
	r := newRig(t, 1<<20)
	r.Activate(r.process(1))
	equal(r, r.driver.CheckAccessAndWireMemory(dataStart, true, 1, vm.ReadAccess), vm.ProcessHasNoVM)
	equal(r, r.driver.WireMemory(dataStart, true, 1), vm.ProcessHasNoVM)
	equal(r, r.driver.MapPhysicalMemory(dataStart, card, page, vm.Read, vm.MapShared, 0), vm.ProcessHasNoVM)
	equal(r, r.driver.UnmapPhysicalMemory(dataStart, page, 0), vm.ProcessHasNoVM)
}

func Test_VM_EFAULT_ACCESS_DENIED(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(4)
	c := r.Caller(s, 0)
	r.must(s.Protect(dataStart+page, 1, vm.Read))
	r.must(s.Protect(dataStart+2*page, 1, 0))
	equal(r, c.MapPhysicalMemory(dataStart+3*page, card, page, vm.Read, vm.MapShared, 0), vm.OK)
	equal(r, c.CheckAccessAndWireMemory(textStart, true, 1, vm.WriteAccess), vm.FaultAccessDenied)
	equal(r, c.CheckAccessAndWireMemory(dataStart, true, 2*page, vm.WriteAccess), vm.FaultAccessDenied)
	equal(r, c.CheckAccessAndWireMemory(dataStart, true, 2*page, vm.ExecuteAccess), vm.FaultAccessDenied)
	equal(r, c.CheckAccessAndWireMemory(dataStart, true, 3*page, vm.ReadAccess), vm.FaultAccessDenied)
	equal(r, c.CheckAccessAndWireMemory(dataStart+3*page, true, 1, vm.WriteAccess), vm.FaultAccessDenied)
	equal(r, r.holds(s, dataStart), [4]int{})
}

func Test_VM_EFAULT_UNWIRE_AND_VALIDATE_REGIONS(t *testing.T) {
	r := newRig(t, 1<<20, func(c *vm.Config) { c.WiredLimit = 3 * page })
	a := r.unwired(4 * page)
	equal(r, r.driver.WireMemory(a, false, 2*page), vm.OK)
	equal(r, r.driver.CheckAccessAndWireMemory(a+page, false, 3*page, vm.ReadAccess), vm.FaultUnwireAndValidateRegions)
	equal(r, r.holds(r.Kernel(), a), [4]int{1, 1, 0, 0})
	r.must(r.driver.UnwireMemory(a, false, 1))
	equal(r, r.driver.CheckAccessAndWireMemory(a+page, false, 3*page, vm.ReadAccess), vm.OK)
}

func Test_VM_EIO_PAGE_IN_FAILED(t *testing.T) {
	r := newRig(t, 256<<10)
	s := r.process(4)
	c, mapped := r.Caller(s, 0), r.mmap(s, 1, vm.Region{Protection: vm.Read, Object: r.open(lettered(page))})
	r.write(s, dataStart+2*page, 1)
	r.forcePageOut()
	r.Inject(vm.Failure{Transfer: vm.SwapRead, Count: 1})
	r.Inject(vm.Failure{Transfer: vm.FileRead, Count: 1})
	equal(r, c.WireMemory(dataStart, true, 4*page), vm.PageInFailed)
	equal(r, c.CheckAccessAndWireMemory(mapped, true, 1, vm.ReadAccess), vm.PageInFailed)
	equal(r, r.Stats().HeldFrames, 0)
	equal(r, c.WireMemory(dataStart, true, 4*page), vm.OK)
	equal(r, r.read(s, dataStart+2*page), 1)
}

// The parent's driver marks the parent's page later, but nobody will mark the child's copy.
func TestForksCopyOfAPinnedPageKeepsWhatADeviceWrote(t *testing.T) {
	r := newRig(t, 256<<10)
	parent := r.process(2)
	c := r.Caller(parent, 0)
	equal(r, c.WireMemory(dataStart, true, 1), vm.OK)
	r.must(parent.Lock(dataStart+page, 1, vm.FlatLocks, nil))
	r.dma(c, dataStart, true, 'w')
	r.dma(c, dataStart+page, true, 'l')
	child := r.fork(parent)
	r.forcePageOut()
	equal(r, [2]byte{r.read(child, dataStart), r.read(child, dataStart+page)}, [2]byte{'w', 'l'})
}
