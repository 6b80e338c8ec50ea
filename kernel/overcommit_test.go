package kernel_test

import (
	"testing"

	"aviion/kernel"
)

func TestTheZeroPageCanBeReadButNotWritten(t *testing.T) {
	const script = `
		is *0 0
		child = fork {
			put 0 1
		}
		waitpid child 0 0 -> child SIGSEGV`
	newRig(t, script, func(r *rig) { r.config.ZeroPage = "on" }).succeed()
	r := newRig(t, "x = *0", func(r *rig) { r.config.ZeroPage = "auto" })
	if stop := r.Run(1000); stop.Reason != kernel.Killed {
		t.Errorf("an ELF program read address 0, and stopped with %+v", stop)
	}
}

// The rig has 4 MiB of memory, so with as much swap 6 MiB can be promised.
func TestReservedSwapRefusesWhatItCannotBack(t *testing.T) {
	newRig(t, `
		brk 0x4000000 -> ENOMEM
		zero = open "/dev/zero" 2
		dg.mmap 0 0x700000 3 2 zero 0 -> ENOMEM
		dg.mmap 0 0x400000 3 2 zero 0 -> 0x80000000
		dg.mmap 0 0x400000 3 2 zero 0 -> ENOMEM
		dg.munmap 0x80000000 0x400000
		dg.mmap 0 0x400000 3 2 zero 0 -> 0x80000000`, func(r *rig) { r.config.ReserveSwap, r.limits.Swap = true, 4<<20 }).succeed()
}
