package debug_test

import (
	"slices"
	"strings"
	"testing"

	"aviion/debug"
	"aviion/event"
)

func TestABreakpointFiresOnceForAnInstructionThatFaults(t *testing.T) {
	r := user(t, `
	li	r3,cell
here:	st	r3,r3,0
	quit
	.bss
	.balign	PAGE
cell:	.space	4`)
	r.add(debug.Point{At: r.at("here")})
	equal(t, len(r.hits()), 1)
}

func TestABreakpointWaitsForItsPageAndFollowsIt(t *testing.T) {
	r := user(t, `
	bsr	far
	bsr	squeeze_memory
	bsr	far
	quit
	.balign	PAGE
	.space	PAGE
far:	jmp	r1
	.space	PAGE`)
	equal(t, r.walk("far", debug.Fetch).Fault, event.SegmentFault)
	r.add(debug.Point{At: r.at("far")})
	var frames []uint32
	for r.Continue(r.ctx).Reason == debug.Hit {
		frames = append(frames, r.value("phys($pc)"))
	}
	if len(frames) != 2 || frames[0] == frames[1] {
		t.Errorf("it fired in the frames %#x", frames)
	}
}

func TestConditionsProcessesAndIgnoredHits(t *testing.T) {
	const program = `
	system	BCS, FORK
	or	r20,r0,r2
	or	r14,r0,5
again:	subu	r14,r14,1
	bcnd	ne0,r14,again
	bcnd	eq0,r20,1f
	or	r2,r0,r20
	or	r3,r0,0
	or	r4,r0,0
	system	BCS, WAITPID
1:	quit`
	for _, c := range []struct {
		point debug.Point
		pid   int
		want  []uint32 // 100 × process + r14
	}{
		{debug.Point{}, 0, []uint32{205, 204, 203, 202, 201, 305, 304, 303, 302, 301}},
		{debug.Point{}, 3, []uint32{305, 304, 303, 302, 301}},
		{debug.Point{Condition: "$r14 == 2"}, 0, []uint32{202, 302}},
		{debug.Point{Condition: "$r14 & 1", Ignore: 4}, 0, []uint32{303, 301}},
		{debug.Point{Once: true}, 0, []uint32{205}},
		{debug.Point{Disabled: true}, 0, nil},
	} {
		r := user(t, program)
		c.point.At = r.at("again")
		c.point.At.PID = c.pid
		r.add(c.point)
		var got, back []uint32
		for r.Continue(r.ctx).Reason == debug.Hit {
			got = append(got, r.value("100*$process + $r14"))
		}
		equal(t, got, c.want)
		for r.ReverseContinue(r.ctx).Reason == debug.Hit {
			back = append(back, r.value("100*$process + $r14"))
		}
		slices.Reverse(back)
		if c.point.Ignore == 0 && !c.point.Once {
			equal(t, back, c.want)
		}
	}
}

// twoViews maps the first page of a file at 0x20000000 and at 0x20010000.
const twoViews = `
	li	r2,name
	li	r3,0x102		; O_RDWR | O_CREAT
	or	r4,r0,0x1a4
	system	BCS, OPEN
	or	r20,r0,r2
	li	r3,name
	or	r4,r0,8
	system	BCS, WRITE
	map	0x20000000, PAGE, 0x11
	map	0x20010000, PAGE, 0x11
	li	r14,0x20000000
	li	r15,0x20010000
	ld	r2,r14,0
	.data
name:	.asciz	"/a-file"
	.text
`

func TestAPhysicalWatchSeesAliasesTheKernelAndDMA(t *testing.T) {
	r := newRig(t, source(t, prologue+twoViews+`
ready:	st	r14,r14,0
alias:	st	r15,r15,0
	li	r2,zero_path
	or	r3,r0,0
	system	BCS, OPEN
	or	r3,r0,r15
	or	r4,r0,16
	system	BCS, READ
	li	r2,dma
	or	r3,r0,0
	system	BCS, OPEN
	or	r3,r0,r14
	or	r4,r0,32
	system	BCS, READ
	quit
	.data
dma:	.asciz	"/dev/dma"`, `.include "dma-driver.s"`), debug.Options{})
	r.runTo("ready")
	at := debug.Place{Address: r.value("phys($r14)"), Space: debug.Physical}
	r.add(debug.Point{Kind: debug.WatchWrite, At: at, Length: 4})
	forwards := r.hits()
	equal(t, len(forwards), 4)
	for i, want := range []string{"the store at ready wrote 4 bytes", "the store at alias wrote 4 bytes", "the kernel wrote 16 bytes", "DMA wrote 32 bytes"} {
		contains(t, forwards[i], want)
	}
	for _, want := range slices.Backward(forwards) {
		equal(t, r.ReverseContinue(r.ctx).Hits[0].Text, want)
	}
	equal(t, r.Location().Symbol, "ready")
}

func TestALogicalWatchFollowsARemapAndIgnoresAnAlias(t *testing.T) {
	r := user(t, twoViews+`
	or	r16,r0,1
	st	r16,r14,0
	st	r14,r15,0
	li	r2,zero_path
	or	r3,r0,2
	system	BCS, OPEN
	or	r20,r0,r2
	map	0x20000000, PAGE, 0x12
	or	r16,r0,2
	st	r16,r14,0
	quit`)
	r.add(debug.Point{Kind: debug.WatchWrite, At: r.at("0x20000000"), Length: 4})
	var changes [][2]string
	for stop := r.Continue(r.ctx); stop.Reason == debug.Hit; stop = r.Continue(r.ctx) {
		changes = append(changes, [2]string{string(stop.Hits[0].Old), string(stop.Hits[0].New)})
	}
	equal(t, changes, [][2]string{{"/a-f", "\x00\x00\x00\x01"}, {"\x00\x00\x00\x00", "\x00\x00\x00\x02"}})
}

func TestAWatchOverTwoPagesFiresOnceForEachAccess(t *testing.T) {
	const program = `
	li	r14,second-8
	st	r0,r14,0
	st	r0,r14,8
ready:	st.d	r14,r14,0
	st.d	r14,r14,8
	ld.d	r2,r14,8
	st.b	r2,r14,16		; just outside
	quit
	.bss
	.balign	PAGE
	.space	PAGE
second:	.space	PAGE`
	for kind, want := range map[debug.PointKind]int{debug.WatchWrite: 2, debug.WatchRead: 1, debug.WatchAccess: 3} {
		r := user(t, program)
		r.runTo("ready")
		from, id := r.Count(), r.add(debug.Point{Kind: kind, At: r.at("second-8"), Length: 16})
		equal(t, len(r.hits()), want)

		r.must(r.Delete(id))
		r.Goto(r.ctx, from)
		for _, at := range []string{"phys(second-8)", "phys(second)"} {
			r.add(debug.Point{Kind: kind, At: debug.Place{Address: r.value(at), Space: debug.Physical}, Length: 8})
		}
		hits := r.hits()
		equal(t, len(hits), want)
		equal(t, strings.Count(strings.Join(hits, ""), " 8 bytes"), want)
	}
}

func TestAWatchDoesNotHideTheFaultOfACopy(t *testing.T) {
	const program = `
	li	r2,zero_path
	or	r3,r0,2
	system	BCS, OPEN
	or	r20,r0,r2
	map	0x20000000, PAGE, 0x12
	st	r2,r2,0
ready:	li	r2,0x20000ffc
	or	r9,r0,13		; fstat, into two pages of which the second is not there
	or	r3,r0,r2
	or	r2,r0,r20
	tb0	0,r0,BCS
	br	call_failed
	quit`
	r := user(t, program)
	r.runTo("ready")
	r.add(debug.Point{Kind: debug.WatchAccess, At: r.at("0x20000ff0"), Length: 32})
	r.add(debug.Point{Kind: debug.WatchAccess, At: debug.Place{Address: r.value("phys(0x20000ff0)"), Space: debug.Physical}, Length: 16})
	if hits := r.hits(); len(hits) > 1 {
		t.Error(hits)
	}
	equal(t, r.out.String(), "a system call failed with errno 14\n")
}

func TestAWatchOnAnUntouchedPageSendsNothingDownTheSlowPath(t *testing.T) {
	searches := func(watched bool) (n uint64, received int) {
		r := newRig(t, program(t, "process", 0), debug.Options{})
		if watched {
			r.add(debug.Point{Kind: debug.WatchAccess, At: r.at("0x60000000"), Length: 4})
			r.add(debug.Point{Kind: debug.WatchAccess, At: debug.Place{Address: 30 << 20, Space: debug.Physical}, Length: 4})
		}
		r.Machine().Events.Listen(event.KindWatchedAccess|event.KindTouch, func(event.Event) { received++ })
		equal(t, r.Continue(r.ctx).Reason, debug.Ended)
		return r.Machine().Data.Stats().Searches, received
	}
	plain, _ := searches(false)
	watched, received := searches(true)
	equal(t, watched, plain)
	equal(t, received, 0)
}

// Each catch stops at the same steps in both directions.
func TestCatches(t *testing.T) {
	for name, c := range map[string]struct {
		names []string
		first string
	}{
		"fault":      {nil, "segment fault on a fetch from"},
		"miss":       {nil, "PATC's slot 0 took supervisor page"},
		"eviction":   {nil, "evicting"},
		"flush":      {nil, "PATC was flushed of"},
		"descriptor": {nil, "a CMMU changed the page descriptor"},
		"dma":        {nil, "DMA by transfer board wrote 3072 bytes"},
		"exception":  {[]string{"450"}, "exception 450"},
		"page-in":    {nil, "filled with zeros"},
		"page-out":   {nil, "since M was clear"},
		"wire":       {nil, "wire"},
		"map":        {nil, "mapped by vm_"},
		"syscall":    {[]string{"read"}, "read(4, "},
		"vm":         {[]string{"unwire_memory"}, "vm_unwire_memory(0x402400, 1, 0x2710) = 0, at unwire_buffer+0xc"},
		"warning":    {nil, "unmarked-dma"},
		"exit":       {nil, "[2] exit 0"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, lostDMA(t), debug.Options{})
			r.add(debug.Point{Kind: debug.Catch, Event: name, Names: c.names})
			var counts []uint64
			var texts string
			for len(counts) < 6 {
				stop := r.Continue(r.ctx)
				if stop.Reason != debug.Hit {
					r.Goto(r.ctx, 1<<40)
					break
				}
				for _, hit := range stop.Hits {
					texts += hit.Text + "\n"
				}
				counts = append(counts, r.Count())
			}
			contains(t, texts, c.first)
			for _, count := range slices.Backward(counts) {
				equal(t, r.ReverseContinue(r.ctx).Location.Count, count-1)
			}
			equal(t, r.ReverseContinue(r.ctx).Reason, debug.NoHistory)
		})
	}
}

func TestTheSearchThatSetsMIsNoMiss(t *testing.T) {
	r := user(t, `
	li	r14,cell
	ld	r2,r14,0
	st	r2,r14,0
	quit
	.bss
	.balign	PAGE
cell:	.space	4`)
	r.add(debug.Point{Kind: debug.Catch, Event: "miss", At: r.at("cell"), Length: 1})
	hits := r.hits()
	equal(t, len(hits), 2) // the fault, and the load's second try
	contains(t, hits[1], "(U V)")
}
