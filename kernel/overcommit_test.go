package kernel_test

import (
	"os"
	"path/filepath"
	"strings"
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

func TestReservedSwapCoversEachWayToGainMemory(t *testing.T) {
	const script = `
		zero = open "/dev/zero" 2
		dg.mmap 0 0x700000 1 2 zero 0 -> 0x80000000
		dg.mprotect 0x80000000 0x700000 3 -> ENOMEM
		dg.mprotect 0x80000000 0x100000 3
		shmsys 3 0 0x500000 01600 -> ENOMEM
		id = shmsys 3 0 0x300000 01600
		at = shmsys 0 id 0 0
		shmsys 1 id 0
		shmsys 3 0 0x300000 01600 -> ENOMEM
		execve "/large" 0 0 -> ENOMEM
		shmsys 2 at
		child = fork {
			put 0xefe00000 1
			put 0xefa00000 1
		}
		waitpid child 0 0 -> child SIGSEGV
		put 0xefe00000 1`
	r := newRig(t, script, func(r *rig) { r.config.ReserveSwap, r.limits.Swap = true, 4<<20 })
	large := assembleFor(t, "svr4", "sys 1,1\n.bss\n.space 0x500000")
	check(t, os.WriteFile(filepath.Join(r.config.Mounts[0].Host, "large"), large, 0o755))
	r.succeed()
	if log := r.log.String(); !strings.Contains(log, "store to 0xefa00000: no swap is left") {
		t.Error(log)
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
