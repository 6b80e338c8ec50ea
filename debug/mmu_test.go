package debug_test

import (
	"fmt"
	"strings"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/debug"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/machine"
	"aviion/mmu/cmmu"
)

// bare starts a board whose data CMMU maps logical page 0x5000 to frame 0x30, by the
// descriptor at 0x21014. The tables, the CMMUs' registers and the console map to themselves.
func bare(t *testing.T, body string) *rig {
	t.Helper()
	image, err := asm.Image(assembler(t), asm.Text("bare.s", `
	.include "macros.inc"
SEGMENTS = 0x20000
PAGES = 0x21000
DESCRIPTOR = PAGES+4*5
CMMU = 0xfff00000
	.macro	put address, value
	li	r12,\value
	store	r12,\address
	.endm
	.macro	flush
	put	CMMU+4, 0x37
	.endm
	.text
	.balign	4096
vectors:
	.rept	3
	br	halt
	br	halt
	.endr
	br	handler
	.space	4096-28
	.globl	_start
_start:	li	r2,vectors
	stcr	r2,cr7
	put	SEGMENTS, PAGES+1
	put	SEGMENTS+4*0x40, 0x22001
	put	0x22000, 0x10000001
	put	PAGES+4*0x20, SEGMENTS+0x19
	put	PAGES+4*0x21, PAGES+0x19
	put	DESCRIPTOR, 0x30001
	put	0x30000, 0x1111
	put	0x31000, 0x2222
	put	CMMU+0x200, SEGMENTS+1
	or	r14,r0,0x5000
ready:
`+body+`
	or	r0,r0,r0
halt:	store	r0,0x10000010
handler:
	put	PAGES+4*6, 0x31001
	rte`))
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, machine.Config{Memory: 8 << 20, System: machine.TestM88K{Image: image}}, debug.Options{})
	r.runTo("ready")
	return r
}

func (r *rig) walk(at string, access debug.Access) debug.Walk {
	r.Helper()
	w, err := r.Walk(r.ctx, r.at(at), access)
	r.must(err)
	return w
}

// stepAccess steps through an access, and returns a line for each stage.
func (r *rig) stepAccess() (lines []string) {
	for s := (debug.MMUStep{}); !s.Last; {
		s = r.StepMMU(r.ctx, false)
		if s.Stage != nil {
			s.Lines = []string{s.Stage.Meaning}
		}
		lines = append(lines, s.Name+": "+strings.Join(s.Lines, "; "))
	}
	return lines
}

func TestAWalkNamesEachDescriptorAndItsAddress(t *testing.T) {
	w := bare(t, "").walk("0x5abc", debug.Store)
	var steps []event.Step
	for _, s := range w.Stages {
		steps = append(steps, s.Step)
	}
	equal(t, steps, []event.Step{
		{Stage: event.StageAreaPointer, Found: true, Address: 0xfff00200, Value: 0x20001},
		{Stage: event.StageBATC}, {Stage: event.StagePATC},
		{Stage: event.StageSegment, Found: true, Address: 0x20000, Value: 0x21001},
		{Stage: event.StagePage, Found: true, Address: 0x21014, Value: 0x30001},
	})
	equal(t, w.Physical, 0x30abc)
	contains(t, w.Verdict, "sets U and M")
}

func TestAPageThatIsReadAndThenWrittenBecomesDirty(t *testing.T) {
	r := bare(t, `
	ld	r2,r14,0
	st	r2,r14,0
	put	DESCRIPTOR, 0x30009
	flush
again:	st	r2,r14,0`)
	const search = "segment descriptor: page table at 0x00021000"
	equal(t, r.stepAccess(), []string{
		"area pointer: segment table at 0x00020000", "BATC: miss", "PATC: miss", search, "page descriptor: frame 0x30",
		"write-back: sets U: the page descriptor becomes 0x00030009 (U V)",
		"PATC load: slot 0 takes 0x00030009 (U V)", "access: loaded 0x00001111 from physical 0x00030000",
	})
	equal(t, r.stepAccess()[2:6], []string{
		"PATC: hit, but M is clear: search again", search, "page descriptor: frame 0x30",
		"write-back: sets M: the page descriptor becomes 0x00030019 (M U V)",
	})
	r.runTo("again")
	contains(t, r.stepAccess()[5], "sets M")
	equal(t, r.value("*DESCRIPTOR"), 0x30019)
	story, err := r.Why(r.ctx, r.at("0x5000"))
	r.must(err)
	equal(t, strings.Count(fmt.Sprint(story.Happenings), " set M."), 2)
}

func TestAStaleEntryOutlivesATrapAndIsBlamedOnItsStore(t *testing.T) {
	for name, c := range map[string]struct{ change, difference, cause string }{
		"another frame":    {"put DESCRIPTOR, 0x31019", "but the tables to frame 0x31", "page descriptor at 0x00021014 from 0x00030019 (M U V) to 0x00031019"},
		"M cleared":        {"put DESCRIPTOR, 0x30009", "now have M clear", "page descriptor"},
		"write-protected":  {"put DESCRIPTOR, 0x3001d", "now have WP set", "page descriptor"},
		"unmapped":         {"put DESCRIPTOR, 0", "no longer map", "to 0x00000000 (not valid)"},
		"its segment":      {"put SEGMENTS, PAGES+0x41", "now have CI set", "segment descriptor at 0x00020000"},
		"its area pointer": {"put CMMU+0x200, SEGMENTS+0x201", "now have WT set", "area pointer at 0xfff00200"},
	} {
		t.Run(name, func(t *testing.T) {
			// The loops are long enough to be translated, and the first outgrows the PATC.
			r := bare(t, `
	or	r15,r0,0x100
1:	mak	r2,r15,0<2>
	or.u	r2,r2,hi16(PAGES)
	li	r3,0x40019
	st	r3,r2,lo16(PAGES)
	addu	r15,r15,1
	cmp	r2,r15,0x180
	bb1	lt,r2,1b
	st	r0,r14,4
	or	r16,r0,5000
2:	mask	r2,r16,0x7f
	addu	r2,r2,0x100
	mak	r2,r2,0<12>
	ld	r2,r2,0
	ld	r2,r14,0
	subu	r16,r16,1
	bcnd	ne0,r16,2b
	flush
	ld	r2,r14,0
	load	r2,DESCRIPTOR
	`+c.change+`
changed:
	tb0	0,r0,3			; the handler returns
use:	ld	r2,r14,0
	flush
flushed:`)
			r.runTo("changed")
			changed := r.Count()
			r.runTo("use")
			w := r.walk("0x5000", debug.Load)
			equal(t, w.Via, event.ViaPATC)
			contains(t, w.Stale.Difference, c.difference)
			contains(t, w.Stale.Cause, "the store at ready+", c.cause)
			equal(t, w.Stale.CauseCount, changed)

			stop := r.Until(r.ctx, addr.Logical(r.value("flushed")))
			equal(t, r.value("$r2"), 0x1111)
			equal(t, stop.Stale[0].Page, 0x5000)
			equal(t, stop.Stale[0].CauseCount, changed)
			equal(t, r.walk("0x5000", debug.Load).Stale, nil)

			r.add(debug.Point{Kind: debug.Catch, Event: "stale", At: r.at("0x5000"), Length: 1})
			equal(t, r.ReverseContinue(r.ctx).Location.Symbol, "use")
			equal(t, r.ReverseContinue(r.ctx).Reason, debug.NoHistory)
		})
	}
}

// A stale entry must be seen even if generated code made it, and never asked the CMMU.
func TestAStaleEntryIsFoundInAHotLoop(t *testing.T) {
	r := bare(t, `
	or	r16,r0,20000
1:	ld	r2,r14,0
	cmp	r3,r16,100
	bb1	ne,r3,2f
	put	DESCRIPTOR, 0x31009
2:	subu	r16,r16,1
	bcnd	ne0,r16,1b`)
	r.add(debug.Point{Kind: debug.Catch, Event: "stale"})
	equal(t, r.Continue(r.ctx).Reason, debug.Hit)
	equal(t, r.value("$r16"), 99)
}

func TestStepMMUGoesThroughAGuestsHandler(t *testing.T) {
	r := bare(t, `
	ldcr	r2,cr1
	clr	r2,r2,1<0>
	stcr	r2,cr1
	ld.b	r2,r14,0x1001
after:`)
	lines := r.stepAccess()
	equal(t, lines[4], "page descriptor: not valid")
	contains(t, lines[5], "page fault: PFSR code 5, PFAR 0x00021018", "exception 3", "DMA0 0x00006000")
	contains(t, lines[6], "handler: the store at handler+", "is now 0x00031001 (V)")
	equal(t, r.Location().Symbol, "after")
}

func TestStepMMUShowsTheKernelsFaultHandling(t *testing.T) {
	r := user(t, `
	li	r14,cell
	st	r14,r14,0
	st	r14,r0,0
	.bss
	.balign	PAGE
cell:	.space	4`)
	contains(t, strings.Join(r.stepAccess(), "\n"), "fault: segment fault", "kernel: page 0x00010000", "will be tried again")
	contains(t, strings.Join(r.stepAccess(), "\n"), "access: fetched")
	contains(t, strings.Join(r.stepAccess(), "\n"), "filled with zeros")
	contains(t, strings.Join(r.stepAccess(), "\n"), "sets U and M", "access: stored")
	contains(t, strings.Join(r.stepAccess(), "\n"), "kernel: [2] signal SIGSEGV")
}

func TestTheLostByteLeadsBackToTheDriver(t *testing.T) {
	for driver, lost := range map[string]bool{"lost-dma-driver.s": true, "dma-driver.s": false} {
		r := newRig(t, source(t, `.include "dma.s"`, `.include "`+driver+`"`), debug.Options{})
		r.runTo("transfer_done")
		frame := r.Frame(addr.Physical(r.value("phys(buffer)")).Frame())
		equal(t, frame.WiredBy, []string{"wire_buffer+0x10"})
		equal(t, frame.Mappings, []debug.Place{{Address: r.value("buffer") &^ 0xfff, Space: debug.User, PID: 2}})
		r.Continue(r.ctx)
		story, err := r.Why(r.ctx, r.at("buffer"))
		r.must(err)
		equal(t, strings.Contains(story.Conclusion, "unwired it at unwire_buffer+0xc"), lost)
		equal(t, strings.Contains(fmt.Sprint(story.Happenings), "written to swap"), !lost)
		// Each count is the first at which the thing has happened.
		for _, h := range story.Happenings {
			if strings.Contains(h.Text, "dropped") {
				r.Goto(r.ctx, h.Count-1)
				equal(t, r.value("*(char*)buffer"), 'A')
				r.Step(r.ctx, 1)
				equal(t, r.value("*(char*)buffer"), 0)
			}
		}
	}
}

func TestAChildHasItsParentsHistory(t *testing.T) {
	r := user(t, `
	li	r14,cell
	st	r14,r14,0
	system	BCS, FORK
	bcnd	ne0,r2,1f
	st	r0,r14,0
child:	quit
1:	or	r3,r0,0
	or	r4,r0,0
	system	BCS, WAITPID
	quit
	.bss
	.balign	PAGE
cell:	.space	4`)
	r.runTo("child")
	story, err := r.Why(r.ctx, r.at("cell"))
	r.must(err)
	contains(t, fmt.Sprint(story.Happenings), "filled with zeros", "Process 2 forked process 3", "copied on write")

	// The parent's tables are not the ones in view.
	parents := r.at("cell")
	parents.PID = 2
	w, err := r.Walk(r.ctx, parents, debug.Store)
	r.must(err)
	equal(t, w.Fault, event.WriteViolation)
	equal(t, cmmu.Descriptor(w.Stages[4].Value)&cmmu.Modified, cmmu.Modified)
	data, err := r.Read(parents, 4)
	r.must(err)
	equal(t, fmt.Sprintf("%x", data), fmt.Sprintf("%08x", parents.Address))
}

func TestAPageOutlivesTheUnmappingOfTheProgramBefore(t *testing.T) {
	r := newRig(t, program(t, "process", 1<<20), debug.Options{})
	r.add(debug.Point{Kind: debug.Catch, Event: "exec"})
	r.Continue(r.ctx)
	story, err := r.Why(r.ctx, r.at("$sp"))
	r.must(err)
	_, since, found := strings.Cut(fmt.Sprint(story.Happenings), "It was mapped by execve")
	equal(t, found && !strings.Contains(since, "unmapped"), true)
}

func TestMemoryIsReadWhereverItIs(t *testing.T) {
	r := user(t, `
	li	r14,cell
	st	r14,r14,0
	bsr	squeeze_memory
done:	quit
	.bss
	.balign	PAGE
	.space	PAGE
cell:	.space	PAGE`)
	r.runTo("done")
	before := r.state()
	equal(t, r.Absence(r.at("cell")), "in swap")
	equal(t, r.value("*cell"), r.value("cell"))
	_, err := r.Read(r.at("0x70000000"), 4)
	contains(t, fmt.Sprint(err), "not mapped in process 2")
	equal(t, r.state().Equal(before), true)

	r = newRig(t, program(t, "vm-dgux", 0), debug.Options{})
	unread := r.Disassemble(r.at("main"), 4)
	contains(t, r.Absence(r.at("main")), "in the file")
	r.runTo("main")
	for i, l := range r.Disassemble(r.at("main"), 4) {
		equal(t, unread[i].Word, l.Word)
	}
}

func TestAMapShowsCaching(t *testing.T) {
	r := bare(t, "put CMMU+0x200, SEGMENTS+0x41\nput SEGMENTS, PAGES+0x201\ndone:")
	r.runTo("done")
	m, err := r.Map(debug.Place{Space: debug.Supervisor})
	r.must(err)
	flags := map[addr.Logical]string{}
	for _, region := range m.Regions {
		flags[region.Start] = region.Protection
	}
	equal(t, []string{flags[0x5000], flags[0x10000000]}, []string{"WT CI V", "CI V"})

	r = user(t, "quit")
	kernel := r.Machine().VM().Caller(nil, 0)
	at := kernel.PerhapsGetUnwiredMemory(2*addr.PageSize, vm.PageAligned)
	kernel.MapPhysicalMemory(at, 0x80000000, addr.PageSize, vm.Read, vm.MapShared, vm.KernelAddressSpace)
	kernel.MapPhysicalMemory(at+addr.PageSize, 0x80001000, addr.PageSize, vm.Read, vm.MapShared, vm.KernelAddressSpace|vm.WriteThrough)
	m, err = r.Map(debug.Place{Space: debug.Supervisor})
	r.must(err)
	equal(t, []string{m.Regions[0].Caching, m.Regions[1].Caching, m.Regions[2].Caching}, []string{"", "cache-inhibited", "write-through"})
}
