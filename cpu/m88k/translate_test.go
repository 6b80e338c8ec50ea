package m88k

import (
	"os"
	"regexp"
	"testing"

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

func TestTheTranslatorDoesWithWhatMemoryItGets(t *testing.T) {
	for name, c := range map[string]struct {
		cacheSize  int
		translates bool
	}{"the default": {0, true}, "a cache that keeps filling": {4096, true}, "none": {-1, false}} {
		r := newRig(t, interpreted)
		r.useTranslator(jit.Options{CacheSize: c.cacheSize})
		for round := range uint32(4) {
			r.poke(origin, 0) // throws the last round's code away
			r.assemble(origin, sum)
			r.start(origin, user, values{4: dataPage})
			_, x := r.exception()
			equal(t, name, x.R[2], (round+1)*5000*5001/2)
		}
		equal(t, name+": translated code ran", r.fast.R[4] == dataPage, c.translates && jit.Available)
	}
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
