package vm_test

import (
	"fmt"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

func newSystem() (*vm.System, *bus.Bus) {
	const memory = 1 << 20
	events := &event.Stream{}
	b := bus.New(memory, events)
	data, code := cmmu.New(b, events, event.DataUnit, 0), cmmu.New(b, events, event.CodeUnit, 1)
	return vm.New(b, events, data, code, vm.DefaultConfig(memory)), b
}

// A device writes to two buffers. One is marked when it is unwired, and the
// other loses its data to the pager.
func Example_dma() {
	system, b := newSystem()
	driver := system.Caller(nil, 0)
	for _, performed := range []vm.Access{vm.WriteAccess, vm.NoAccess} {
		buffer, _ := driver.GetUnwiredMemory(4096, vm.PageAligned)
		driver.CheckAccessAndWireMemory(buffer, false, 4096, vm.WriteAccess)
		b.DMAWrite("disk", driver.GetPhysicalByteAddress(buffer, false), []byte("data"))
		_ = driver.MarkAndUnwireMemory(buffer, false, 4096, performed)

		ballast, _ := driver.GetUnwiredMemory(4<<20, vm.PageAligned)
		_, _ = system.Kernel().CopyOut(ballast, make([]byte, 4<<20))

		got := make([]byte, 4)
		_, _ = system.Kernel().CopyIn(buffer, got)
		fmt.Printf("%q\n", got)
	}
	// Output:
	// "data"
	// "\x00\x00\x00\x00"
}

func ExampleCaller_GetWiredMemory() {
	system, _ := newSystem()
	driver := system.Caller(nil, 0x1234)
	memory, _ := driver.GetWiredMemory(100, vm.DefaultAlignment)
	state, _ := system.Kernel().PageState(memory)
	fmt.Println(memory, "has wire count", state.Holds())

	fmt.Println(driver.PerhapsGetWiredMemory(64<<20, vm.PageAligned) == vm.InvalidMemoryPtr)
	_, halt := driver.GetWiredMemory(64<<20, vm.PageAligned)
	fmt.Println(halt)
	// Output:
	// 0x10000000 has wire count 1
	// true
	// VM_PANIC_GET_WIRED_MEMORY: vm_get_wired_memory at 0x00001234: cannot allocate 67108864 bytes: there is not enough wired memory
}

func ExampleCaller_ReleaseUnwiredMemory() {
	system, _ := newSystem()
	memory := system.Caller(nil, 0x1000).PerhapsGetUnwiredMemory(100, vm.WordAligned)
	fmt.Println(system.Caller(nil, 0x2000).ReleaseUnwiredMemory(memory, 64))
	fmt.Println(system.Caller(nil, 0x2000).ReleaseUnwiredMemory(memory, 100))
	// Output:
	// VM_PANIC_BAD_RELEASE: vm_release_unwired_memory at 0x00002000: 64 is the wrong size for the 100 bytes at 0x10000000 from vm_perhaps_get_unwired_memory at 0x00001000
	// <nil>
}

func ExampleCaller_CheckAccessAndWireMemory() {
	system, _ := newSystem()
	process := system.NewSpace(1)
	_ = process.Map(vm.Region{Start: 0x10000, End: 0x12000, Protection: vm.Read})
	driver := system.Caller(process, 0)
	fmt.Println(driver.CheckAccessAndWireMemory(0x10ff0, true, 32, vm.WriteAccess))
	fmt.Println(driver.CheckAccessAndWireMemory(0x10ff0, true, 32, vm.ReadAccess), system.Stats().HeldFrames)
	fmt.Println(driver.MarkRefAndUnwireMemory(0x10ff0, true, 32), system.Stats().HeldFrames)
	// Output:
	// VM_EFAULT_ACCESS_DENIED
	// OK 2
	// <nil> 0
}

func ExampleCaller_MapPhysicalMemory() {
	system, b := newSystem()
	const registers addr.Physical = 0xfe000000
	b.Map(registers, 4096, bus.Memory("DMA1"))

	driver := system.Caller(nil, 0)
	window, _ := driver.GetUnwiredMemory(4096, vm.PageAligned)
	status := driver.MapPhysicalMemory(window, registers, 4096, vm.Read|vm.Write, vm.MapShared, vm.KernelAddressSpace)
	id, _ := system.Kernel().LoadWord(window)
	fmt.Printf("%v %#x\n", status, id)

	status = driver.UnmapPhysicalMemory(window, 4096, vm.KernelAddressSpace)
	id, _ = system.Kernel().LoadWord(window)
	fmt.Printf("%v %#x\n", status, id)
	// Output:
	// OK 0x444d4131
	// OK 0x0
}

func ExampleSpace_Fork() {
	system, _ := newSystem()
	parent := system.NewSpace(1)
	_ = parent.Map(vm.Region{Start: 0x10000, End: 0x11000, Protection: vm.Read | vm.Write})
	_ = parent.StoreWord(0x10000, 1)
	child, _ := parent.Fork(2)
	fmt.Println("copies:", system.Stats().Copies)

	_ = child.StoreWord(0x10000, 2)
	word, _ := parent.LoadWord(0x10000)
	fmt.Println("copies:", system.Stats().Copies, "and the parent still has", word)
	// Output:
	// copies: 0
	// copies: 1 and the parent still has 1
}
