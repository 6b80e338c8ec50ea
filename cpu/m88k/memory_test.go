package m88k

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

func TestAccesses(t *testing.T) {
	const first, second, r2, r3 = 0x8192a3b4, 0x15263748, 0xaabbccdd, 0x11223344
	onEachEngine(t, func(t *testing.T, r rig) {
		for _, c := range []struct {
			source string
			psr    PSR
			want   [4]uint32 // r2, r3 and the two words
		}{
			{"ld.b r2,r4,1", 0, [4]uint32{0xffffff92, r3, first, second}},
			{"ld.bu r2,r4[r5]", 0, [4]uint32{0x92, r3, first, second}},
			{"ld.h r2,r4[r5]", 0, [4]uint32{0xffffa3b4, r3, first, second}},
			{"ld.hu r2,r4,2", 0, [4]uint32{0xa3b4, r3, first, second}},
			{"ld r2,r4[r5]", 0, [4]uint32{second, r3, first, second}},
			{"ld r2,r6,0x8000", 0, [4]uint32{first, r3, first, second}},
			{"ld.d r2,r4,r0", 0, [4]uint32{first, second, first, second}},
			{"ld.d r1,r4,0", 0, [4]uint32{second, r3, first, second}},
			{"ld.d r31,r4,0\nor r2,r31,r0\nor r3,r0,r0", 0, [4]uint32{first, 0, first, second}},
			{"ld.d r0,r4,0\nor r2,r1,r0", 0, [4]uint32{second, r3, first, second}},
			{"st.b r2,r4,r5", 0, [4]uint32{r2, r3, 0x81dda3b4, second}},
			{"st.h r2,r4[r5]", 0, [4]uint32{r2, r3, 0x8192ccdd, second}},
			{"st.d r2,r4,0", 0, [4]uint32{r2, r3, r2, r3}},
			{"or r31,r2,r0\nst.d r31,r4,0", 0, [4]uint32{r2, r3, r2, 0}},
			{"xmem r2,r4[r5]", 0, [4]uint32{second, r3, first, r2}},
			{"xmem.bu r2,r4,0", 0, [4]uint32{0x81, r3, 0xdd92a3b4, second}},
			{"xmem r0,r4,0", 0, [4]uint32{r2, r3, 0, second}},
			{"ld.d r2,r4,7", MXM, [4]uint32{first, second, first, second}},
			{"st.h r2,r4,3", MXM, [4]uint32{r2, r3, 0x8192ccdd, second}},
			{"ld r2,r4,0", BO, [4]uint32{0xb4a39281, r3, first, second}},
			{"ld.h r2,r4,0", BO, [4]uint32{0xffff9281, r3, first, second}},
			{"st.d r2,r4,0", BO, [4]uint32{r2, r3, 0x44332211, 0xddccbbaa}},
		} {
			r.assemble(origin, c.source)
			r.poke(dataPage, first, second)
			v, x := r.try(user|c.psr, values{2: r2, 3: r3, 4: dataPage, 5: 1, 6: dataPage - 0x8000})
			equal(t, c.source+": vector", v, done)
			equal(t, c.source, [4]uint32{x.R[2], x.R[3], r.peek(dataPage), r.peek(dataPage + 4)}, c.want)
		}
	})
}

func TestWhatAFaultLeavesInTheDMTs(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		r.unmap(dataPage)
		for source, want := range map[string][2]uint32{
			"ld.b r2,r4,1": {0x4151}, "ld.bu r2,r4,3": {0x4105}, "ld.h r2,r4,2": {0x414d}, "ld.hu r2,r4,0": {0x4131},
			"ld r2,r4,0": {0x413d}, "ld.usr r2,r4,r0": {0x013d}, "st.b r2,r4,0": {0x4123},
			"ld.d r2,r4,0": {0x613d, 0x41bd}, "st.d r2,r4,0": {0x613f, 0x41bf}, "xmem r2,r4,0": {0x513d, 0x513f},
		} {
			r.assemble(origin, source)
			v, x := r.try(supervisor, values{2: 22, 3: 33, 4: dataPage})
			equal(t, source, v, DataAccess)
			equal(t, source+": DMTs", [2]uint32{r.Control(DMT0), r.Control(DMT1)}, want)
			equal(t, source+": DMA0, DMD0, r2", [3]uint32{r.Control(DMA0), r.Control(DMD0), x.R[2]}, [3]uint32{dataPage, 22, 22})
			equal(t, source+": a write", r.FaultedAccess().Write, source[0] != 'l')
			switch second := [2]uint32{r.Control(DMA1), r.Control(DMD1)}; source[:4] {
			case "st.d":
				equal(t, source, second, [2]uint32{dataPage + 4, 33})
			case "xmem":
				equal(t, source, second, [2]uint32{dataPage, 22})
			case "ld.h":
				equal(t, source, r.FaultedAccess().Address, addr.Logical(dataPage+r.peek(origin)&3))
			}
		}
	})
}

func TestUsrHasTheUsersRights(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		r.mapPage(dataPage, dataPage|cmmu.Valid|cmmu.SupervisorOnly)
		r.assemble(origin, "ld r2,r4,r0\nld.usr r2,r4,r0")
		v, x := r.try(supervisor, values{4: dataPage})
		equal(t, "vector", v, DataAccess)
		equal(t, "SXIP", x.SXIP, valid(1))
		equal(t, "PFSR", cmmu.FaultIn(r.peek(r.data.Base()+cmmu.PFSR)), event.SupervisorViolation)
		equal(t, "the other CMMU's PFSR", r.peek(r.code.Base()+cmmu.PFSR), 0)
	})
}

func TestBusErrors(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		r.mapPage(dataPage, ramSize|cmmu.Valid)
		for source, unit := range map[string]*cmmu.CMMU{"ld r2,r4,0": r.data, "st r2,r4,0": r.data, "jmp r4": r.code} {
			r.assemble(origin, source)
			v, _ := r.try(user, values{4: dataPage + 8})
			equal(t, source, v == InstructionAccess, unit == r.code)
			equal(t, source, [2]uint32{r.peek(unit.Base() + cmmu.PFSR), r.peek(unit.Base() + cmmu.PFAR)}, [2]uint32{3 << 16, ramSize + 8})
		}
	})
}

func TestCodeThatChanges(t *testing.T) {
	const orR2 = 0x58400000 // or r2,r0,0
	onEachEngine(t, func(t *testing.T, r rig) {
		result := func() uint32 {
			_, x := r.try(user, values{3: orR2 | 5, 4: dataPage})
			return x.R[2]
		}
		r.assemble(origin, "or r2,r0,1")
		equal(t, "at first", result(), 1)
		r.bus.DMAWrite("test", origin+3, []byte{2})
		equal(t, "after DMA", result(), 2)
		r.poke(0x30000, orR2|3, r.peek(origin+4))
		r.mapPage(origin, 0x30000|cmmu.Valid)
		equal(t, "after a remap", result(), 3)
		r.bus.Copy(event.ByKernel, 0x30000, origin, addr.PageSize)
		equal(t, "after a kernel copy", result(), 2)

		// Through another mapping, each pass changes the very next instruction.
		r.remap(origin)
		r.mapPage(dataPage, origin|cmmu.Valid)
		r.assemble(origin, "1: st r3,r4,4\nor r2,r0,0\naddu r5,r5,r2\naddu r3,r3,1\ncmp r6,r2,100\nbb1 lt,r6,1b\nor r2,r5,r0")
		equal(t, "after its own stores", result(), 100*101/2-10)
	})
}

func TestAStaleEntrySurvivesATrapAndReturn(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		r.poke(dataPage, 1)
		r.poke(0x30000, 2)
		r.assemble(origin, "ld r2,r4,0\ntb0 0,r0,200\nld r3,r4,0")
		_, x := r.try(user, values{4: dataPage})
		r.poke(cmmu.PageSlot(pageTable, dataPage), 0x30001)
		r.Resume(&x)
		_, x = r.exception()
		equal(t, "r3", x.R[3], 1)
	})
}

func TestEvents(t *testing.T) {
	r := newRig(t, interpreted)
	r.assemble(origin, "st.d r2,r4,0\nld.d r6,r4,0\nld r2,r4,1")
	r.try(user, values{4: dataPage})
	var got []string
	r.events.Listen(event.KindInstruction|event.KindAccess|event.KindException, func(e event.Event) {
		got = append(got, fmt.Sprintf("%d %v", r.clock.Instructions()%3, e))
	})
	r.start(origin, user, values{2: 1, 3: 2, 4: dataPage})
	r.exception()
	want := []string{
		"0 &{0x00020000 0x00020000 user patc 8 true 4294967298}",
		"0 &{0x00010000 0x00010000 user patc 541327360 []}",
		"1 &{0x00020000 0x00020000 user patc 8 false 4294967298}",
		"1 &{0x00010004 0x00010004 user patc 281280512 [{6 1} {7 2}]}",
		"2 &{4 65546 65550 65554 1008}",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestBreakpoints(t *testing.T) {
	const alias = 0x40000
	onEachEngine(t, func(t *testing.T, r rig) {
		r.assemble(origin, "1: addu r2,r2,1\ncmp r3,r2,2000\nbb1.n lt,r3,1b\nor r0,r0,r0\nor r4,r0,1")
		r.try(user, nil)
		r.SetBreakpoints([]addr.Logical{alias + 16})
		v, _ := r.try(user, nil)
		equal(t, "under another address", v, done)

		r.unmap(alias)
		r.start(alias+16, user, nil)
		v, _ = r.exception()
		equal(t, "before the page is mapped", v, InstructionAccess)

		r.start(alias, user, nil)
		r.mapPage(alias, origin|cmmu.Valid)
		equal(t, "stop", r.Run(1e6), StopBreakpoint)
		last, next, _ := r.Pipeline()
		equal(t, "where", [4]uint32{uint32(last), uint32(next), r.Register(2), r.Register(4)}, [4]uint32{alias + 12, alias + 16, 2000, 0})
		equal(t, "again", r.Run(1e6), StopBreakpoint)
		r.PassBreakpoint()
		equal(t, "passed", r.Run(1e6), StopException)
	})
}

func TestRunningAllocatesNothing(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		// The loop outgrows the PATC, so it searches the tables too.
		r.assemble(origin, "1: addu r2,r2,0x1000\nmask.u r3,r2,7\nmask r5,r2,0xf000\nor r3,r3,r5\nst r2,r4,r3\nflt.ds r6,r2\nfdiv.ddd r8,r6,r10\nldcr r9,cr0\nbr 1b")
		r.start(origin, supervisor, values{4: 0x80000, 10: 0x40080000})
		r.Run(100_000)
		equal(t, "allocations", testing.AllocsPerRun(5, func() { equal(t, "stop", r.Run(20_000), StopBudget) }), 0)
	})
}
