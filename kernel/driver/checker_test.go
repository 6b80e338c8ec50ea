package driver

import (
	"slices"
	"strings"
	"testing"

	"aviion/addr"
	"aviion/event"
)

func (r *rig) wantWarnings(want ...event.Rule) {
	r.t.Helper()
	var got []event.Rule
	for _, w := range r.warnings {
		got = append(got, w.Rule)
	}
	if !slices.Equal(got, want) {
		r.t.Fatalf("warned of %v, want %v:\n%s%s", got, want, &r.log, r.Halted())
	}
}

// Each case is a driver in which {wrong|right} is a mistake and its fix. The warning must
// point at the label "culprit". There is a page of unwired memory at r14, and a page of
// wired memory at r15.
func checkerCases() map[string]struct {
	rule        event.Rule
	text, words string
} {
	const wire, markAndUnwire = "call vm_wire_memory,r14,0,PAGE\n", "call vm_mark_and_unwire_memory,r14,0,PAGE,SC_WRITE_ACCESS\n"
	const interrupt = "call aviion_attach_interrupt,0,culprit,{r14|r15}\nraise\nbr 1f\n"
	const pair = "into r16,vm_get_wired_memory,16,8\ninto r17,vm_get_wired_memory,16,8\ncall vm_release_wired_memory,r16,16\n"
	const unpair = "\ncall vm_release_wired_memory,r17,16"
	return map[string]struct {
		rule        event.Rule
		text, words string
	}{
		"DMA to an unwired frame":     {event.UnwiredDMA, "st r0,r14,0\nculprit: dma TRANSFER_TO_HOST,{r14|r15},8", "8 bytes to physical"},
		"DMA from an unwired frame":   {event.UnwiredDMA, "st r0,r14,0\nculprit: dma TRANSFER_TO_BOARD,{r14|r15},8", "8 bytes from physical"},
		"DMA to a page with no frame": {event.UnwiredDMA, "culprit: dma TRANSFER_TO_HOST,{r14|r15},8", "unwired, and has no frame"},
		"an unwire during DMA": {event.UnwiredDMA,
			wire + "culprit: start TRANSFER_TO_HOST,r14,PAGE\n{|await}\n" + markAndUnwire + "await", "under way"},
		"no mark": {event.UnmarkedDMA,
			wire + "dma TRANSFER_TO_HOST,r14,8\nculprit: call {vm_unwire_memory|vm_mark_mod_and_ref_and_unwire_memory},r14,0,PAGE", "not marked modified"},
		"the mark for a read": {event.UnmarkedDMA,
			wire + "dma TRANSFER_TO_HOST,r14,8\nculprit: call vm_mark_and_unwire_memory,r14,0,PAGE,{SC_READ_ACCESS|SC_WRITE_ACCESS}", "not marked modified"},
		"the mark for the other direction": {event.UnmarkedDMA,
			wire + "dma {TRANSFER_TO_HOST|TRANSFER_TO_BOARD},r14,8\nculprit: call vm_mark_ref_and_unwire_memory,r14,0,PAGE", "not marked modified"},
		"no mark on either of two wires": {event.UnmarkedDMA,
			wire + wire + "dma TRANSFER_TO_HOST,r14,8\ncall {vm_unwire_memory|vm_mark_mod_and_ref_and_unwire_memory},r14,0,PAGE\nculprit: call vm_unwire_memory,r14,0,PAGE", "not marked modified"},
		"no mark and no store": {event.UnmarkedDMA,
			wire + "dma TRANSFER_TO_HOST,r14,8\n{ld|st} r2,r14,0\nculprit: call vm_unwire_memory,r14,0,PAGE", "not marked modified"},
		"a store only before the wire": {event.UnmarkedDMA,
			"st r0,r14,0\n" + wire + "{ld|st} r2,r14,0\ndma TRANSFER_TO_HOST,r14,8\nculprit: call vm_unwire_memory,r14,0,PAGE", "not paged out"},
		"a transfer past its page": {event.TransferOverrun, "addu r16,r15,4000\nculprit: dma TRANSFER_TO_HOST,r16,{100|96}", "runs past its wired page by 4 bytes"},
		"a handler's load": {event.UnwiredAtInterrupt,
			"st r0,r14,0\n" + interrupt + "culprit: ld r2,r2,0\nlower\njmp r1\n1:", "unwired memory touched at interrupt level"},
		"a handler's routine": {event.UnwiredAtInterrupt,
			"st r0,r14,0\n" + interrupt + "culprit: enter\nbsr aviion_wake_up\nlower\nleave\n1:", "interrupt level"},
		"a store beside live memory": {event.UseAfterRelease, pair + "culprit: st r0,{r16|r17},12" + unpair, "use after release: a write"},
		"a wire of released memory": {event.UseAfterRelease,
			pair + "culprit: call vm_wire_memory,{r16|r17},0,1\ncall vm_unwire_memory,r17,0,1" + unpair, "released at driver_init+"},
		"DMA to released memory": {event.UseAfterRelease, pair + "culprit: dma TRANSFER_TO_HOST,{r16|r17},8" + unpair, "use after release: DMA"},
		"a load from a released page": {event.UseAfterRelease,
			"into r16,vm_get_wired_memory,PAGE,8\ncall vm_release_wired_memory,r16,PAGE\nculprit: ld r2,{r16|r15},0\nexpect 0", "from vm_get_wired_memory at driver_init+"},
		"printing a released page": {event.UseAfterRelease,
			"into r16,vm_get_wired_memory,PAGE,8\ncall vm_release_wired_memory,r16,PAGE\nculprit: call aviion_console_write,{r16|r15},4", "use after release: a read"},
		"memory that is never released": {event.LeakedMemory,
			"culprit: into r16,vm_get_wired_memory,24,8\n{|call vm_release_wired_memory,r16,24}", "24 bytes in 1 allocation"},
		"a wire that is never undone": {event.LeakedWire, "culprit: call vm_wire_memory,word,0,1\n{|call vm_unwire_memory,word,0,1}", "1 wire never undone"},
	}
}

func caseDriver(text string, side int) string {
	var chosen strings.Builder
	for i, part := range strings.Split(strings.ReplaceAll(text, "}", "{"), "{") {
		if i%2 == 1 {
			part = strings.Split(part, "|")[side]
		}
		chosen.WriteString(part)
	}
	return "map_board\ninto r14,vm_get_unwired_memory,PAGE,PAGE\ninto r15,vm_get_wired_memory,PAGE,PAGE\n" + chosen.String() +
		"\nend: call vm_release_unwired_memory,r14,PAGE\ncall vm_release_wired_memory,r15,PAGE\nsucceed"
}

func TestChecker(t *testing.T) {
	for name, c := range checkerCases() {
		t.Run(name, func(t *testing.T) {
			wrong := caseDriver(c.text, 0) + "\ndriver_exit: jmp r1"
			warned := newRig(t, Warn).load(wrong).start().runThrough()
			warned.wantWarnings(c.rule)
			w := warned.warnings[0]
			wantWords(t, w.Symbol, "culprit")
			wantWords(t, warned.log.String(), "test.o: culprit", w.Site.String(), c.words)

			strict := newRig(t, Strict).load(wrong).runThrough()
			wantWords(t, strict.Halted(), "test.o: culprit", c.words)

			unchecked := newRig(t, Unchecked).load(wrong).start().runThrough()
			unchecked.wantWarnings()
			if a, b := warned.config.Clock.Now(), unchecked.config.Clock.Now(); a != b {
				t.Errorf("the run takes %d ticks with the checker, and %d without", a, b)
			}

			newRig(t, Warn).load(caseDriver(c.text, 1)).start().runThrough().wantWarnings()
		})
	}
}

func TestPageFaultAtInterruptLevelHalts(t *testing.T) {
	r := newRig(t, Warn).load(caseDriver("call aviion_attach_interrupt,0,culprit,r14\nraise\nculprit: ld r2,r2,0", 0)).runThrough()
	r.wantWarnings(event.UnwiredAtInterrupt)
	wantWords(t, r.Halted(), "culprit", "page fault at interrupt level")
}

// hoarder gets memory in its init, and wires its caller's buffer in an ioctl.
const hoarder = `
	call	vm_get_wired_memory,8,8
	call	aviion_create_node,name,table,0
	leave
table:	.long	0, 0, 0, ioctl, 0
ioctl:	or	r2,r0,r4
	or	r4,r0,r3
	or	r3,r0,1
	br	vm_wire_memory
`

func TestWhatInitGetsIsNoLeakUnlessThereIsAnExit(t *testing.T) {
	newRig(t, Warn).load(hoarder).runThrough().wantWarnings()
	newRig(t, Warn).load(hoarder + "driver_exit: jmp r1").runThrough().wantWarnings(event.LeakedMemory)
}

func TestWireThatOutlivesItsProcess(t *testing.T) {
	r := newRig(t, Warn).load(hoarder).start()
	p := r.process(7)
	r.want(r.nodes["node"].Ioctl(p, 3*addr.PageSize, uint32(dataStart)), 0, 0)
	r.want(r.nodes["node"].Open(p, 0), 0, 0)
	held := r.config.VM.Stats().HeldFrames
	p.Space.Destroy()
	atExit := r.config.VM.Stats().HeldFrames
	r.nodes["node"].Close(0)
	if atClose := r.config.VM.Stats().HeldFrames; atExit != held || atClose != held-3 {
		t.Errorf("%d frames are held, then %d after the exit and %d after the last close", held, atExit, atClose)
	}
	r.runThrough().wantWarnings(event.LeakedWire)
	wantWords(t, r.log.String(), "test.o: ioctl", "of process 7")
}

func TestRepeatsAreBounded(t *testing.T) {
	r := newRig(t, Warn).load(`
	into	r14,vm_get_unwired_memory,20*PAGE,PAGE
	map_board
	or	r15,r0,40		; each page twice
1:	st	r0,r14,0
	dma	TRANSFER_TO_BOARD,r14,8
	addu	r14,r14,PAGE/2
	subu	r15,r15,1
	bcnd	ne0,r15,1b
	succeed`).start()
	r.wantWarnings(slices.Repeat([]event.Rule{event.UnwiredDMA}, maxRepeats)...)
	wantWords(t, r.log.String(), "the last of these")
}
