package vm_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/addr"
	"aviion/event"
	"aviion/kernel/vm"
)

// Each routine, status and panic of memory_allocation(3K) has a test of its
// name, here or in wire_test.go or physical_test.go.

func (r *rig) wired(bytes uint32) addr.Logical {
	r.t.Helper()
	a, err := r.driver.GetWiredMemory(bytes, vm.DefaultAlignment)
	r.must(err)
	return a
}

func (r *rig) unwired(bytes uint32) addr.Logical {
	r.t.Helper()
	a, err := r.driver.GetUnwiredMemory(bytes, vm.DefaultAlignment)
	r.must(err)
	return a
}

func (r *rig) halted(err error, code vm.Panic, words ...string) {
	r.t.Helper()
	if halt, ok := errors.AsType[*vm.Halt](err); !ok || halt.Code != code {
		r.t.Fatalf("got %v, want a halt with %v", err, code)
	}
	for _, want := range words {
		if !strings.Contains(err.Error(), want) {
			r.t.Errorf("%q does not say %q", err, want)
		}
	}
}

func Test_vm_get_wired_memory(t *testing.T) {
	r := newRig(t, 256<<10)
	a := r.wired(2*page + 1)
	r.write(r.Kernel(), a, 7)
	at := r.driver.GetPhysicalByteAddress(a, false)
	r.forcePageOut()
	equal(r, r.driver.GetPhysicalByteAddress(a, false), at)
	equal(r, r.state(r.Kernel(), a+2*page), vm.Resident|1<<8)
	equal(r, r.read(r.Kernel(), a), 7)
	equal(r, r.Frame(at.Frame()).WiredBy[0], 0x1111)
}

func Test_vm_get_unwired_memory(t *testing.T) {
	r := newRig(t, 256<<10)
	a := r.unwired(1 << 20)
	equal(r, r.Stats().UsedFrames, 0)
	r.write(r.Kernel(), a, 7)
	r.forcePageOut()
	equal(r, r.state(r.Kernel(), a), 0)
	equal(r, r.read(r.Kernel(), a), 7)
	r.refused(r.store(r.Kernel(), a+1<<20, 1), vm.Unmapped)
}

func Test_vm_perhaps_get_wired_memory(t *testing.T) {
	r := newRig(t, 256<<10, func(c *vm.Config) { c.WiredLimit = 10 * page })
	equal(r, r.driver.PerhapsGetWiredMemory(10*page+1, vm.PageAligned), vm.InvalidMemoryPtr)
	equal(r, r.Stats().UsedFrames, 0)
	a := r.driver.PerhapsGetWiredMemory(10*page, vm.PageAligned)
	equal(r, r.state(r.Kernel(), a).Holds(), 1)
	equal(r, r.driver.PerhapsGetWiredMemory(1, vm.ByteAligned), vm.InvalidMemoryPtr)
	r.must(r.driver.ReleaseWiredMemory(a, 10*page))
	equal(r, r.driver.PerhapsGetWiredMemory(1, vm.ByteAligned), a)
}

func Test_vm_perhaps_get_unwired_memory(t *testing.T) {
	r := newRig(t, 256<<10, swap(52))
	for _, bytes := range []uint32{0, 101 * page, 1 << 31, 1<<32 - 1} {
		equal(r, r.driver.PerhapsGetUnwiredMemory(bytes, vm.PageAligned), vm.InvalidMemoryPtr)
	}
	a := r.driver.PerhapsGetUnwiredMemory(100*page, vm.PageAligned)
	for n := range addr.Logical(100) {
		r.write(r.Kernel(), a+n*page, 1)
	}
	equal(r, r.driver.PerhapsGetUnwiredMemory(1, vm.ByteAligned), vm.InvalidMemoryPtr)
}

func Test_VM_PANIC_GET_WIRED_MEMORY(t *testing.T) {
	r := newRig(t, 256<<10, swap(0))
	_, err := r.driver.GetWiredMemory(1<<20, vm.PageAligned)
	r.halted(err, vm.PanicGetWiredMemory, "VM_PANIC_GET_WIRED_MEMORY", "vm_get_wired_memory at 0x00001111", "1048576 bytes")

	// The request is within the limit, but the frames run out half way.
	s := r.process(40)
	r.must(s.Poke(dataStart, make([]byte, 40*page)))
	_, err = r.driver.GetWiredMemory(16*page, vm.PageAligned)
	r.halted(err, vm.PanicGetWiredMemory)
	equal(r, r.Stats().HeldFrames+len(r.Allocations()), 0)
}

func Test_VM_PANIC_GET_UNWIRED_MEMORY(t *testing.T) {
	r := newRig(t, 256<<10)
	_, err := r.driver.GetUnwiredMemory(1<<30, vm.PageAligned)
	r.halted(err, vm.PanicGetUnwiredMemory, "VM_PANIC_GET_UNWIRED_MEMORY")
	_, err = r.driver.GetUnwiredMemory(0, vm.PageAligned)
	r.halted(err, vm.PanicGetUnwiredMemory, "positive")
	_, err = r.driver.GetUnwiredMemory(8, 3)
	r.halted(err, vm.PanicGetUnwiredMemory, "0x3 is not an alignment")
	_, err = r.driver.GetUnwiredMemory(page+1, vm.DefaultAlignmentNoPageCross)
	r.halted(err, vm.PanicGetUnwiredMemory, "cross a page")
}

func TestEveryAlignment(t *testing.T) {
	r, random := newRig(t, 1<<20), rand.New(rand.NewPCG(1, 2))
	for range 200 {
		for _, alignment := range []vm.Alignment{
			vm.ByteAligned, vm.WordAligned, vm.DoubleWordAligned, vm.DefaultAlignment, 64, vm.PageAligned, vm.DefaultAlignmentNoPageCross,
		} {
			bytes := 1 + random.Uint32N(page>>random.UintN(8))
			a := r.driver.PerhapsGetUnwiredMemory(bytes, alignment)
			equal(r, uint32(a)%uint32(alignment&0xffff), 0)
			equal(r, a.Page(), (a + addr.Logical(bytes) - 1).Page())
		}
	}
}

func TestSmallAllocationsSharePagesAndSpaceIsReused(t *testing.T) {
	r := newRig(t, 1<<20)
	a, b, c := r.wired(1000), r.wired(24), r.wired(3000)
	equal(r, [3]addr.Logical{a.Page(), b.Page(), c.Page()}, [3]addr.Logical{a, a, a})
	equal(r, r.state(r.Kernel(), c).Holds(), 1)
	equal(r, r.unwired(8).Page() == a, false)
	r.must(r.driver.ReleaseWiredMemory(a, 1000))
	r.must(r.driver.ReleaseWiredMemory(b, 24))
	equal(r, r.wired(1024), a)
}

func Test_vm_release_wired_memory(t *testing.T) {
	r := newRig(t, 1<<20)
	small, large := r.wired(100), r.wired(3*page)
	r.write(r.Kernel(), large, 1)
	r.must(r.Caller(nil, 0x2222).ReleaseWiredMemory(large, 3*page))
	r.refused(r.store(r.Kernel(), large, 1), vm.Unmapped)
	equal(r, r.Released()[0], vm.Allocation{
		Address: large, Bytes: 3 * page, Wired: true, Routine: "vm_get_wired_memory", GotAt: 0x1111, ReleasedAt: 0x2222,
	})
	equal(r, r.Allocations()[0].Address, small)
	r.must(r.driver.ReleaseWiredMemory(small, 100))
	equal(r, r.Stats().UsedFrames, 0)
}

func Test_vm_release_unwired_memory(t *testing.T) {
	r := newRig(t, 256<<10)
	a := r.unwired(100 * page)
	r.must(r.Kernel().Poke(a, make([]byte, 100*page)))
	equal(r, r.driver.MapPhysicalMemory(a, card, page, vm.Read, vm.MapShared, vm.KernelAddressSpace), vm.OK)
	r.must(r.driver.ReleaseUnwiredMemory(a, 100*page))
	equal(r, r.Stats().UsedFrames+r.Stats().UsedSwapSlots, 0)
	for range 300 {
		r.must(r.driver.ReleaseUnwiredMemory(r.unwired(8), 8))
	}
	r.must(r.driver.ReleaseUnwiredMemory(r.unwired(9), 9))
	equal(r, len(r.Released()), 256)
	equal(r, r.Released()[255].Bytes, 9)
}

func Test_VM_PANIC_BAD_RELEASE(t *testing.T) {
	r := newRig(t, 1<<20)
	r.SetSymbolizer(func(a addr.Logical) string { return fmt.Sprintf("site_%x", uint32(a)) })
	a, neighbour, other := r.unwired(100), r.unwired(100), r.Caller(nil, 0x2222)
	bad := func(err error, why string) {
		t.Helper()
		r.halted(err, vm.PanicBadRelease, why, "_memory at site_2222", "vm_get_unwired_memory at site_1111")
	}
	bad(other.ReleaseUnwiredMemory(a, 99), "wrong size")
	bad(other.ReleaseUnwiredMemory(a+8, 92), "not the start")
	bad(other.ReleaseWiredMemory(a, 100), "wrong kind")

	equal(r, r.Caller(nil, 0x3333).WireMemory(a, false, 100), vm.OK)
	bad(other.ReleaseUnwiredMemory(a, 100), "still wired by the call at site_3333")
	bad(other.ReleaseWiredMemory(a, 100), "wrong kind")
	r.must(other.ReleaseUnwiredMemory(neighbour, 100))
	bad(other.ReleaseUnwiredMemory(neighbour, 100), "already released at site_2222")
	r.must(other.UnwireMemory(a+page-1, false, 1))
	r.must(other.ReleaseUnwiredMemory(a, 100))
	r.halted(other.ReleaseUnwiredMemory(0, 100), vm.PanicBadRelease, "not returned by any get")
}

func TestCallsEmitEvents(t *testing.T) {
	r := newRig(t, 1<<20)
	calls, wires := recordEvents[event.VMCall](r), recordEvents[event.Wire](r)
	caller := r.Caller(r.process(1), 0x2222)
	caller.WireMemory(dataStart, true, 1)
	f := caller.GetPhysicalByteAddress(dataStart, true).Frame()
	r.must(caller.MarkModAndRefAndUnwireMemory(dataStart, true, 1))
	r.halted(caller.UnwireMemory(dataStart, true, 1), vm.PanicBadUnwire)

	arguments := []uint32{uint32(dataStart), 1, 1}
	if diff := cmp.Diff([]event.VMCall{
		{Name: "vm_wire_memory", Owner: 1, Caller: 0x2222, Arguments: arguments},
		{Name: "vm_get_physical_byte_address", Owner: 1, Caller: 0x2222, Arguments: arguments[:2], Result: uint32(f.Address())},
		{Name: "vm_mark_mod_and_ref_and_unwire_memory", Owner: 1, Caller: 0x2222, Arguments: arguments},
		{Name: "vm_unwire_memory", Owner: 1, Caller: 0x2222, Arguments: arguments, Result: uint32(vm.PanicBadUnwire), Halted: true},
	}, *calls) + cmp.Diff([]event.Wire{
		{Action: event.Wired, Owner: 1, Page: dataStart, Frame: f, Wires: 1, Caller: 0x2222},
		{Action: event.Unwired, Owner: 1, Page: dataStart, Frame: f, Modified: true, Caller: 0x2222},
	}, *wires); diff != "" {
		t.Error(diff)
	}
}

// The header gives the names, so none can be left out of the tests or the docs.
func TestHeaderTestsAndDocsAgree(t *testing.T) {
	read := func(names ...string) (text string) {
		for _, name := range names {
			data, err := os.ReadFile(name)
			if err != nil {
				t.Fatal(err)
			}
			text += string(data)
		}
		return text
	}
	header := read("../../testdata/guests/include/i_vm.h")
	tests, docs := read("routines_test.go", "wire_test.go", "physical_test.go"), read("../../docs/reference/kernel-memory.md")

	var names []string
	for _, m := range regexp.MustCompile(`#define (\w+) (0x8001\w+)`).FindAllStringSubmatch(header, -1) {
		if value, _ := strconv.ParseUint(m[2], 0, 32); vm.Status(value).String() != m[1] {
			t.Errorf("%s is %v, not %s", m[2], vm.Status(value), m[1])
		}
		names = append(names, m[1])
	}
	names = append(names, regexp.MustCompile(`\bvm_\w+`).FindAllString(header, -1)...)
	for code := vm.PanicGetUnwiredMemory; code <= vm.PanicBadUnwire; code++ {
		names = append(names, code.String())
	}
	if len(names) != 16+15+4 {
		t.Errorf("found %d names", len(names))
	}
	for _, name := range names {
		if !strings.Contains(tests, "func Test_"+name+"(") || !strings.Contains(docs, "| `"+name) {
			t.Errorf("%s lacks a test or a row in the docs", name)
		}
	}
}

func TestEveryReleasedByteCanBeAllocatedAgain(t *testing.T) {
	for _, bytes := range []uint32{24, 600, 1400, 2100} {
		r := newRig(t, 256<<10)
		get := func() addr.Logical { return r.driver.PerhapsGetWiredMemory(bytes, vm.DefaultAlignment) }
		var all []addr.Logical
		for a := get(); a != vm.InvalidMemoryPtr; a = get() {
			all = append(all, a)
		}
		for i := 0; i < len(all); i += 3 {
			r.must(r.driver.ReleaseWiredMemory(all[i], bytes))
		}
		for i := 0; i < len(all); i += 3 {
			equal(r, get() != vm.InvalidMemoryPtr, true)
		}
	}
}
