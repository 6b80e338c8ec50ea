package m88k

import (
	"fmt"
	"testing"

	"aviion/addr"
)

func TestWhatEachInstructionRaises(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		for _, c := range []struct {
			source string
			psr    PSR
			want   Vector
		}{
			{"ld r2,r3,2", user, MisalignedAccess}, {"st.h r2,r3,1", user, MisalignedAccess},
			{"ld.d r2,r3,4", user, MisalignedAccess}, {"xmem r2,r3,1", user, MisalignedAccess},
			{"ld r0,r4,1", user, DataAccess},
			{".word 0xffffffff", user, UnimplementedOpcode}, {".word 0xf4000020", user, UnimplementedOpcode},
			{".word 0x88000000", user, 116}, {".word 0x9c000000", user, 126},
			{"ldcr r2,cr0", user, PrivilegeViolation}, {"stcr r2,cr17", user, PrivilegeViolation},
			{"xcr r2,r2,cr17", user, PrivilegeViolation}, {"rte", user, PrivilegeViolation},
			{"ld.usr r2,r3,r0", user, PrivilegeViolation}, {"tb1 0,r0,127", user, PrivilegeViolation},
			{"tb0 0,r0,127", supervisor, 127}, {"tb1 0,r4,128", user, 128}, {"tcnd gt0,r3,450", user, 450},
			{"tbnd r4,0xffff", user, BoundsCheck}, {"tbnd r4,r3", user, BoundsCheck},
			{"divu r2,r3,0", user, IllegalDivide}, {"div r0,r3,r0", user, IllegalDivide},
			{"add r2,r4,1", user, IntegerOverflow}, {"add r0,r4,r4", user, IntegerOverflow},
			{"mul r2,r3,r3", user | SFD1, FloatPrecise}, {"divu r2,r3,0", user | SFD1, FloatPrecise},
		} {
			r.assemble(origin, c.source)
			r.cr[DMT0] = uint32(DMTValid)
			v, x := r.try(c.psr|C, values{2: 99, 3: dataPage, 4: 0x7fffffff})
			equal(t, c.source, v, c.want)
			equal(t, c.source+": r2", x.R[2], 99)
			equal(t, c.source+": shadows", x.shadows(), shadows{valid(0), valid(1), valid(2)})
			equal(t, c.source+": EPSR", x.PSR, c.psr|C)
			equal(t, c.source+": PSR", r.PSR(), ResetPSR|C)
			equal(t, c.source+": PC", r.PC(), addr.Logical(8*c.want))
			equal(t, c.source+": DMT0 is valid", r.Control(DMT0)&1 != 0, v == DataAccess)
		}
	})
}

func TestATrapThatIsNotTakenChangesNothing(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		r.assemble(origin, "tb1 0,r0,255\ntb0 1,r2,128\ntcnd eq0,r2,450\ntbnd r2,2")
		v, x := r.try(user|C, values{2: 2})
		equal(t, "vector", v, 511)
		equal(t, "registers", x.R, [32]uint32{2: 2})
		equal(t, "PSR", x.PSR, user|C)
	})
}

func TestWithShadowsFrozenOnlyTrapsReachTheirVector(t *testing.T) {
	r := newRig(t, interpreted)
	r.SetControl(VBR, 0x5fff)
	for source, want := range map[string]Vector{"tb0 0,r0,496": 496, "tbnd r3,0": BoundsCheck, "ld r2,r0,1": Error, "ld r2,r3,0": Error} {
		r.assemble(origin, "stcr r3,cr2\nstcr r3,cr5\n"+source)
		_, x := r.try(ResetPSR, values{3: 0x40000000})
		equal(t, source, r.PC(), 0x5000+8*addr.Logical(want))
		equal(t, source+": EPSR", x.PSR, BO|AbsentUnits)
		equal(t, source+": SNIP", x.SNIP, 0x40000000)
	}
}

func TestControlRegisters(t *testing.T) {
	r := newRig(t, interpreted)
	equal(t, "PSR after reset", r.PSR(), 0x800003fb)
	for n, want := range map[CR]uint32{PID: 0x17, EPSR: 0xf00003ff, SXIP: 0, VBR: 0xfffff000, DMD2: 0xffffffff, SR3: 0xffffffff, 21: 0, 63: 0} {
		r.assemble(origin, fmt.Sprintf("stcr r3,cr%d\nxcr r3,r3,cr%[1]d", n))
		_, x := r.try(ResetPSR, values{3: 0xffffffff})
		equal(t, fmt.Sprint("cr", n), x.R[3], want)
	}

	r.assemble(origin, "ldcr r2,cr4\nbr.n 1f\nldcr r3,cr5\nor r0,r0,r0\n1:")
	_, x := r.try(supervisor, nil)
	equal(t, "the live SXIP", IP(x.R[2]), valid(0))
	equal(t, "the live SNIP in a slot", IP(x.R[3]), valid(4))
}

func TestRte(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		// Each word sets its own bit of r2.
		r.assemble(origin, "stcr r3,cr5\nstcr r4,cr6\nstcr r0,cr2\nrte\n.irp n,1,2,4,8,16\nor r2,r2,\\n\n.endr")
		for _, c := range []struct {
			snip, sfip IP
			ran        uint32
			fault      IP
		}{
			{valid(4), valid(5), 31, 0},
			{valid(4), valid(7), 1 | 8 | 16, 0},
			{valid(4) &^ V, valid(7), 8 | 16, 0},
			{valid(4), valid(7) &^ V, 1 | 16, 0},
			{valid(4)&^V | E, valid(6)&^V | E, 8 | 16, 0},
			{valid(4) | E, valid(5), 0, valid(4) | E},
			{valid(4), valid(7) | E, 1, valid(7) | E},
		} {
			// The trap leaves the shadows frozen and EPSR in user mode.
			v, x := r.try(ResetPSR, values{3: uint32(c.snip), 4: uint32(c.sfip)})
			name := fmt.Sprintf("SNIP %#x, SFIP %#x", c.snip, c.sfip)
			equal(t, name, x.R[2], c.ran)
			equal(t, name+": mode", x.PSR, user)
			equal(t, name+": faults", v == InstructionAccess, c.fault != 0)
			if c.fault != 0 {
				equal(t, name+": SXIP", x.SXIP, c.fault)
			}
		}
	})
}

func TestWhatAnInterruptFinds(t *testing.T) {
	r := newRig(t, interpreted)
	r.assemble(origin, "or r0,r0,r0\nbr.n 1f\nor r0,r0,r0\nor r0,r0,r0\n1: br 2f\nor r0,r0,r0\nor r0,r0,r0\n2:")
	r.try(user, nil)
	for steps, want := range map[uint64]shadows{
		1: {valid(0), valid(1), valid(2)},
		2: {valid(1), valid(2), valid(4)},
		3: {valid(2), valid(4), valid(5)},
		4: {valid(4), valid(5) &^ V, valid(7)},
	} {
		r.start(origin, user, nil)
		r.Run(steps)
		r.SetInterrupt(true)
		v, x := r.exception()
		r.SetInterrupt(false)
		equal(t, "vector", v, Interrupt)
		equal(t, fmt.Sprint("after ", steps), x.shadows(), want)
	}

	r.SetInterrupt(true)
	v, _ := r.try(user|IND, nil)
	equal(t, "with IND set", v, done)
}

func TestEveryDelayedBranchWithAFaultInItsSlot(t *testing.T) {
	const branch, target = origin + 0xffc, origin + 0x100
	onEachEngine(t, func(t *testing.T, r rig) {
		for source, taken := range map[string]bool{
			"br.n %d": true, "bsr.n %d": true, "jmp.n r4 ; %d": true, "jsr.n r4 ; %d": true,
			"bb0.n 0,r0,%d": true, "bb0.n 0,r4,%d": false, "bb1.n 0,r4,%d": true, "bb1.n 0,r0,%d": false,
			"bcnd.n eq0,r0,%d": true, "bcnd.n ne0,r0,%d": false,
		} {
			for _, at := range []addr.Logical{branch, branch - 8} {
				r.assemble(at, fmt.Sprintf(source, target)+"\nld r2,r3,0")
				r.assemble(target, "")
				r.poke(dataPage, 77)
				after := IP(at+8) | V
				if taken {
					after = target | V
				}
				r.unmap(dataPage)
				r.unmap(branch + 4)
				r.start(at, user, values{3: dataPage, 4: target + 3})

				v, x := r.exception()
				if at == branch {
					equal(t, source+": the slot's page is missing", v, InstructionAccess)
					equal(t, source, x.shadows(), shadows{IP(at+4) | V | E, after, after + 4})
					r.remap(branch + 4)
					x.Retry()
					r.Resume(&x)
					v, x = r.exception()
				}
				equal(t, source+": the slot faults", v, DataAccess)
				equal(t, source, x.shadows(), shadows{IP(at+4) | V, after, after + 4})
				equal(t, source+": r1 is written first", x.R[1] == uint32(at+8), source[1:3] == "sr")

				r.remap(dataPage)
				x.Retry()
				r.Resume(&x)
				_, x = r.exception()
				equal(t, source+": resumed", [2]uint32{x.R[2], uint32(x.SXIP)}, [2]uint32{77, uint32(after)})
			}
		}
	})
}

func TestFlow(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		for source, want := range map[string]uint32{
			// The condition and the target are read before the slot.
			"bcnd.n eq0,r2,1f\nor r2,r0,1\nor r2,r2,2\n1:":                 1,
			"jmp.n r1\nor r1,r0,0\nor r2,r2,2\nor r2,r2,4":                 4,
			"jsr r1\nor r2,r2,1\nor r2,r2,2\nsubu r2,r1,r3":                4,
			"bsr.n 1f\naddu r1,r1,4\n1: subu r2,r1,r3":                     12,
			"br.n 1f\nbr.n 2f\n1: or r2,r2,1\nor r2,r2,2\n2: ":             1,
			"br.n 1f\nbr 2f\n1: or r2,r2,1\n2: or r2,r2,2":                 2,
			"1: addu r2,r2,1\ncmp r4,r2,3000\nbb1.n lt,r4,1b\nor r0,r0,r0": 3000,
		} {
			r.assemble(origin, source)
			_, x := r.try(user, values{1: origin + 12, 3: origin})
			equal(t, source, x.R[2], want)
		}
	})
}

func TestNothingIsFetchedPastATakenBranch(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		r.assemble(origin+0xffc, fmt.Sprint("br ", origin+4))
		r.assemble(origin, fmt.Sprint("br ", origin+0xffc))
		r.unmap(origin + 0x1000)
		v, _ := r.try(user, nil)
		equal(t, "vector", v, done)
		equal(t, "faults", r.code.Stats().Faults, 0)
	})
}
