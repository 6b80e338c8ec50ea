package vm_test

import (
	"fmt"
	"testing"

	"aviion/addr"
	"aviion/kernel/vm"
)

// batch is how many things a benchmark cycles through, spread evenly over all
// that there are. With more at the larger scale it would measure the host's caches.
const batch = 1000

// atTwoScales runs a benchmark among 1,000 things and among 10,000.
func atTwoScales(b *testing.B, things string, run func(b *testing.B, r *rig, count int)) {
	for _, count := range []int{1000, 10000} {
		b.Run(fmt.Sprintf("%s=%d", things, count), func(b *testing.B) { run(b, newRig(b, 128<<20), count) })
	}
}

// sizeOf spreads sizes from a few bytes to two pages.
func sizeOf(i int) uint32 {
	hash := uint32(i) * 2654435761
	return 1 + hash>>8%(2*page>>(hash>>29))
}

func BenchmarkGetAndRelease(b *testing.B) {
	atTwoScales(b, "allocations", func(b *testing.B, r *rig, count int) {
		live := make([]addr.Logical, count)
		for i := range live {
			live[i] = r.wired(sizeOf(i))
		}
		for i := 0; b.Loop(); i = (i + 7*count/batch) % count {
			if r.driver.ReleaseWiredMemory(live[i], sizeOf(i)) != nil {
				b.Fatal("a release failed")
			}
			live[i] = r.driver.PerhapsGetWiredMemory(sizeOf(i), vm.DefaultAlignment)
		}
	})
}

func BenchmarkWireAndUnwire(b *testing.B) {
	atTwoScales(b, "allocations", func(b *testing.B, r *rig, count int) {
		live := make([]addr.Logical, count)
		for i := range live {
			live[i] = r.unwired(sizeOf(i))
			r.write(r.Kernel(), live[i], 1)
		}
		for i := 0; b.Loop(); i = (i + 7*count/batch) % count {
			if r.driver.CheckAccessAndWireMemory(live[i], false, sizeOf(i), vm.WriteAccess) != vm.OK ||
				r.driver.MarkAndUnwireMemory(live[i], false, sizeOf(i), vm.WriteAccess) != nil {
				b.Fatal("a wire failed")
			}
		}
	})
}

// One operation is a load that misses, the fault, the zero fill, and the load again.
func BenchmarkZeroFillFault(b *testing.B) {
	atTwoScales(b, "regions", func(b *testing.B, r *rig, count int) {
		s := r.process(1)
		for range count {
			r.mmap(s, 1, vm.Region{Protection: readWrite})
		}
		at := func(i int) addr.Logical { return vm.MapBase + addr.Logical(i*count/batch)*page }
		for i := 0; b.Loop(); i = (i + 1) % batch {
			if _, err := r.load(s, at(i)); err != nil {
				b.Fatal("a fault failed")
			}
			if i == batch-1 {
				b.StopTimer()
				r.must(s.Purge(vm.MapBase, uint32(count)*page, nil))
				b.StartTimer()
			}
		}
	})
}

func BenchmarkForkOf16MiB(b *testing.B) {
	r := newRig(b, 32<<20)
	s := r.process(16 << 20 / page)
	r.must(s.Poke(dataStart, make([]byte, 16<<20)))
	for b.Loop() {
		r.fork(s).Destroy()
	}
	b.ReportMetric(float64(r.Stats().Copies)/float64(b.N), "pages-copied/op")
}

// One operation is a page out and a page in.
func BenchmarkSwap(b *testing.B) {
	const pages = 16 << 20 / page
	r := newRig(b, 4<<20)
	s := r.process(pages)
	for n := addr.Logical(0); b.Loop(); n = (n + 1) % pages {
		if r.store(s, dataStart+n*page, 1) != nil {
			b.Fatal("a fault failed")
		}
	}
}
