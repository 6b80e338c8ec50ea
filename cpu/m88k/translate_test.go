package m88k

import (
	"os"
	"regexp"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/internal/jit"
	"aviion/mmu/cmmu"
)

// sum adds 1 to 5000 through a call, a load and a store.
const sum = `
	or	r5,r0,5000
1:	bsr	2f
	subu	r5,r5,1
	bcnd	ne0,r5,1b
	br	3f
2:	ld	r2,r4,0
	addu	r2,r2,r5
	jmp.n	r1
	st	r2,r4,0
3:`

func TestTheTranslatorCopesWithAnyCodeCacheSize(t *testing.T) {
	for name, c := range map[string]struct {
		cacheSize  int
		translates bool
	}{"the default": {0, true}, "a cache that keeps filling": {12 << 10, true}, "none": {-1, false}} {
		r := newRig(t, interpreted)
		r.useTranslator(jit.Options{Eager: true, CacheSize: c.cacheSize})
		for round := range uint32(20) {
			r.SetBreakpoints(nil) // throws the last round's code away
			r.assemble(origin, sum)
			r.start(origin, user, values{4: dataPage})
			_, x := r.exception()
			equal(t, name, x.R[2], (round+1)*5000*5001/2)
		}
		equal(t, name+": translated code ran", r.jit.granted != 0, c.translates && jit.Available)
	}
}

func TestCodeIsHotOnlyIfTheSameTextKeepsRunning(t *testing.T) {
	r := newRig(t, interpreted)
	r.UseTranslator()
	r.assemble(origin, sum)
	reload := func(lastWord uint32) {
		r.start(origin, user, values{4: dataPage})
		r.Run(10_000)
		r.poke(origin, r.peek(origin))
		r.poke(origin+addr.PageSize-4, lastWord)
	}
	for round := range uint32(50) {
		reload(1 + round)
	}
	equal(t, "code that keeps being replaced ran translated", r.jit.granted != 0, false)
	for range 50 {
		reload(0)
	}
	equal(t, "code that keeps being loaded again ran translated", r.jit.granted != 0, jit.Available)
}

func TestNoPageIsWritableAndExecutable(t *testing.T) {
	r := newRig(t, translated)
	r.assemble(origin, sum)
	r.try(user, values{4: dataPage})
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Skip("this host does not list its mappings")
	}
	if both := regexp.MustCompile(`(?m)^\S+ .wx.*`).Find(maps); both != nil {
		t.Errorf("%s", both)
	}
}

// The translator's call stack is bounded, and expects each return to be made.
func TestCallsNeedNotBeShallowOrPaired(t *testing.T) {
	const n = 30_000
	for name, source := range map[string]string{
		"deep recursion": `
			bsr	1f
			br	3f
		1:	subu	r31,r31,8
			st	r1,r31,0
			st	r5,r31,4
			subu	r5,r5,1
			bcnd	eq0,r5,2f
			bsr	1b
		2:	ld	r1,r31,0
			ld	r5,r31,4
			addu	r2,r2,r5
			jmp.n	r1
			addu	r31,r31,8
		3:`,
		"calls that never return": `
		1:	bsr	2f
			.word	0xffffffff
		2:	addu	r2,r2,r5
			subu	r5,r5,1
			bcnd	ne0,r5,1b`,
		"returns with no call": `
			or.u	r1,r0,hi16(1f+3)
			or	r1,r1,lo16(1f+3)
		1:	addu	r2,r2,r5
			subu	r5,r5,1
			bcnd	eq0,r5,2f
			jmp	r1
		2:`,
		"returns past the caller": `
		1:	bsr	2f
			subu	r5,r5,1
			bcnd	ne0,r5,1b
			br	4f
		2:	or	r6,r0,r1
			bsr	3f
			.word	0xffffffff
		3:	or	r1,r0,r6
			jmp.n	r1
			addu	r2,r2,r5
		4:`,
	} {
		t.Run(name, func(t *testing.T) {
			onEachEngine(t, func(t *testing.T, r rig) {
				r.assemble(origin, source)
				v, x := r.try(user, values{5: n, 31: dataPage + 8*n})
				equal(t, "vector", v, 511)
				equal(t, "sum", x.R[2], n*(n+1)/2)
			})
		})
	}
}

func TestEndlessCallsStayWithinTheCallStack(t *testing.T) {
	r := newRig(t, translated)
	r.assemble(origin, "1: bsr 1b")
	r.start(origin, user, nil)
	equal(t, "stop", r.Run(20*jit.MaxBudget), StopBudget)
	equal(t, "instructions", r.clock.Instructions(), 20*jit.MaxBudget)
}

// The engines' own table searches must leave a stale entry as easy to notice.
func TestAStaleEntryIsReportedWhoeverLoadedIt(t *testing.T) {
	onEachEngine(t, func(t *testing.T, r rig) {
		r.assemble(origin, "ld r2,r4,0")
		r.try(user, values{4: dataPage})
		r.remap(dataPage)
		r.poke(cmmu.PageSlot(pageTable, dataPage), uint32(dataPage|cmmu.Used|cmmu.Valid))
		reports := 0
		r.data.OnStale(func(cmmu.Request) { reports++ })
		r.try(user, values{4: dataPage})
		r.poke(cmmu.PageSlot(pageTable, dataPage), 0)
		r.try(user, values{4: dataPage})
		equal(t, "reports", reports, 2)
	})
}
