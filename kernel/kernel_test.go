package kernel_test

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"aviion/event"
	"aviion/internal/state"
	"aviion/internal/testenv"
	"aviion/kernel"
	"aviion/kernel/dgux"
	"aviion/machine"
)

var update = flag.Bool("update", false, "rewrite docs/reference/system-calls.md")

func scripts(t testing.TB, dir string) (all []txtar.File) {
	names, err := filepath.Glob(dir + "/*.txtar")
	check(t, err)
	for _, name := range names {
		archive, err := txtar.ParseFile(name)
		check(t, err)
		all = append(all, archive.Files...)
	}
	return all
}

// TestScripts runs each script twice: straight through, and cut into budgets
// with a move to a new machine after each. The two must give the same events and state.
func TestScripts(t *testing.T) {
	for _, script := range scripts(t, "testdata") {
		t.Run(script.Name, func(t *testing.T) {
			whole := newRig(t, string(script.Data))
			if whole.succeed(); t.Failed() {
				return
			}
			const cuts = 8
			cut, random := newRig(t, string(script.Data)), rand.New(rand.NewPCG(1, 2))
			for range cuts {
				cut.Run(random.Uint64N(2 * whole.Clock.Instructions() / cuts))
				cut.migrate()
			}
			cut.succeed()
			if diff := cmp.Diff(whole.events, cut.events); diff != "" || !whole.save().Equal(cut.save()) {
				t.Errorf("snapshots changed the run, or its final state:\n%s", diff)
			}
		})
	}
}

func TestEveryCallIsInAScript(t *testing.T) {
	var all []byte
	for _, script := range append(scripts(t, "testdata"), scripts(t, "testdata/terminal")...) {
		all = append(all, script.Data...)
	}
	const opus = 3840 // whose calls are in TestOpusExtensions
	// These have tests of their own, beside their manual pages.
	memory := strings.Fields("memctl plock shmsys mmap munmap mprotect memcntl stkprotect page_state")
	for _, row := range kernel.Rows(dgux.System()) {
		name := row.Name
		if row.Trap == 128 {
			name = "dg." + name
		}
		used := regexp.MustCompile(`(?m)(^|\s)` + regexp.QuoteMeta(name) + `(\s|$)`).Match(all)
		if !used && row.Do != nil && row.Vendor != opus && !slices.Contains(memory, row.Name) {
			t.Errorf("no script calls %s", name)
		}
	}
}

func TestReferenceIsInStep(t *testing.T) {
	const marker = "<!-- The rest is made from the tables, by: go test ./kernel -run Reference -update -->\n"
	name := filepath.Join(testenv.Root(t), "docs", "reference", "system-calls.md")
	page, err := os.ReadFile(name)
	check(t, err)
	head, _, _ := strings.Cut(string(page), marker)
	want := head + marker + kernel.Reference(machine.Systems()...)
	if *update {
		check(t, os.WriteFile(name, []byte(want), 0o644))
	} else if diff := cmp.Diff(want, string(page)); diff != "" {
		t.Errorf("run go test ./kernel -run Reference -update:\n%s", diff)
	}
}

func TestAFatalFaultIsExplained(t *testing.T) {
	for script, want := range map[string]string{
		"x = *0x70000004": `SIGSEGV at 0x\w+ <\w+\+0x\w+>: ld r2,r2,0: load from 0x70000004: nothing is mapped there; ` +
			`segment fault: the segment descriptor at 0x\w+700 is 0x00000000 \(not valid\)`,
		"put 0x10200 1":  `store to 0x00010200: .*write violation: the page descriptor at 0x\w+040 is 0x\w+ \(U WP V\)`,
		"asm jmp r0":     `SIGSEGV at 0x00000000: fetch from 0x00000000: nothing is mapped there; page fault: the page descriptor`,
		"x = *0x10202":   `SIGBUS .* misaligned access to 0x00010202`,
		"asm tb0 0,r0,7": `SIGILL .* privilege violation`,
	} {
		r := newRig(t, script)
		if stop := r.Run(100); stop.Reason != kernel.Killed || !regexp.MustCompile(want).Match(r.log.Bytes()) {
			t.Errorf("%s: stopped with %+v and said %s", script, stop, &r.log)
		}
	}
}

func TestAPauseAtAFaultFindsTheProcessWhole(t *testing.T) {
	r := newRig(t, "x = *0x70000000")
	r.Events.Listen(event.KindProcess, func(e event.Event) {
		if e.(*event.Process).Change == event.Signalled {
			r.Clock.Pause()
		}
	})
	stop := r.Run(100)
	if p, _ := r.Current(); stop.Reason != kernel.Paused || p.Space == nil || p.Context.R[2] != 0x70000000 {
		t.Fatalf("stopped with %+v in %+v", stop, p)
	}
	r.Clock.Resume()
	r.finish(kernel.Stop{Reason: kernel.Killed, Code: 11})
}

func TestAMachineMayHaveNoSockets(t *testing.T) {
	newRig(t, "dg.socket 2 1 0 -> ENOSYS\nlisten 0 1 -> ENOSYS\nsysconf 34 -> 0", func(r *rig) { r.config.Sockets = false }).succeed()
}

func TestACallWeLackWarnsOnce(t *testing.T) {
	r := newRig(t, "dg.dg_process_info -> ENOSYS\ndg.dg_process_info -> ENOSYS")
	r.succeed()
	if log := r.log.String(); strings.Count(log, "dg_process_info") != 1 {
		t.Error(log)
	}
}

func TestADeadlockHalts(t *testing.T) {
	// The alarm goes off for ever, but cannot help.
	r := newRig(t, "dg.sigignore SIGALRM\nsetitimer 0 [1 0 1 0] 0\nfrom to = pipe\nchild = fork {\ndg.pause\n}\nread from buf 1")
	r.finish(kernel.Stop{
		Reason:  kernel.Halted,
		Message: `deadlock: nothing can ever run again: process 2 ("self") is waiting in read, process 3 ("self") is waiting in pause`,
	})
}

func TestSleepingForEverCannotWrapTheClock(t *testing.T) {
	r := newRig(t, "until 0 {\nselect 0 0 0 0 [0x7fffffff 0]\n}")
	if stop := r.Run(100_000); stop.Reason != kernel.Halted {
		t.Errorf("stopped with %+v at tick %d", stop, r.Clock.Now())
	}
}

func TestAForkBombMeetsTheLimit(t *testing.T) {
	r := newRig(t, `
		bomb = fork {
			setsid
			asm again: or r9,r0,11
			asm tb0 0,r0,450
			asm br full
			asm br again
			asm full:
			dg.pause
		}
		poll 0 0 10000
		fork -> EAGAIN
		kill -1 SIGKILL
		waitpid bomb 0 0 -> bomb SIGKILL
		child = fork {
		}
		waitpid child 0 0 -> child 0`, func(r *rig) { r.memory = 16 << 20 })
	r.succeed()
}

func TestAGreedyChildHarmsOnlyItself(t *testing.T) {
	r := newRig(t, `
		child = fork {
			brk 0x70000000
			at = buf
			until 0 {
				put at 1
				at = at+4096
			}
		}
		waitpid child 0 0 -> child SIGKILL
		brk 0x90000000 -> ENOMEM`, func(r *rig) { r.limits.Swap = 1 << 20 })
	r.succeed()
	if !strings.Contains(r.log.String(), "memory and swap are full") {
		t.Error(&r.log)
	}
}

func TestSetIDBitsNeverReachTheHost(t *testing.T) {
	r := newRig(t, "open \"a\" 0x101 06755\nchmod \"self\" 07755\nstat \"self\" buf\nis *buf+8 0107755")
	r.succeed()
	for _, name := range []string{"a", "self"} {
		info, err := os.Stat(filepath.Join(r.config.Mounts[0].Host, name))
		if check(t, err); info.Mode() != 0o755 {
			t.Errorf("%s has mode %v on the host", name, info.Mode())
		}
	}
}

func TestAHostProgramLosesItsSetIDBitsWhenWritten(t *testing.T) {
	var name string
	newRig(t, "fd = open \"su\" 1\nwrite fd buf 1", func(r *rig) {
		name = filepath.Join(r.config.Mounts[0].Host, "su")
		check(t, os.WriteFile(name, nil, 0o755))
		check(t, os.Chmod(name, 0o755|os.ModeSetuid|os.ModeSetgid))
	}).succeed()
	info, err := os.Stat(name)
	if check(t, err); info.Mode() != 0o755 {
		t.Errorf("the host has mode %v", info.Mode())
	}
}

func TestRedirectedStreamsAreRegularFiles(t *testing.T) {
	var in, out *os.File
	newRig(t, `
		fstat 0 buf
		is *buf+8 0100644
		is *buf+28 100000
		stat "in" buf+512
		is *buf *buf+512
		is *buf+4 *buf+516
		poll [0 0x10000] 1 0 -> 1
		lseek 0 0 1 -> 2
		ioctl 0 0x4004667f buf
		is *buf 99998
		read 0 buf 131072 -> 99998
		read 0 buf 1 -> 0
		lseek 0 -99997 2 -> 3
		read 0 buf 2 -> 2
		holds buf "34"
		write 1 "abc" 3
		write 2 "def" 3
		lseek 1 -5 1 -> 1
		write 1 "B" 1
		fstat 2 buf
		is *buf+28 6
		tty = open "/dev/tty" 0
		fstat tty buf
		is *buf+8 020666`, func(r *rig) {
		name := filepath.Join(r.config.Mounts[0].Host, "in")
		check(t, os.WriteFile(name, []byte(strings.Repeat("0123456789", 10000)), 0o644))
		var err error
		in, err = os.Open(name)
		check(t, err)
		_, err = in.Seek(2, io.SeekStart)
		check(t, err)
		out, err = os.Create(name + ".out")
		check(t, err)
		r.host.Stdin, r.host.Stdout, r.host.Stderr = in, out, out
	}).succeed()
	defer in.Close()
	defer out.Close()
	written, _ := os.ReadFile(out.Name())
	if left, _ := in.Seek(0, io.SeekCurrent); string(written) != "aBcdef" || left != 5 {
		t.Errorf("wrote %q, and left the input at %d", written, left)
	}
}

func TestAHugeFileHasTheLargestSize(t *testing.T) {
	newRig(t, `
		fd = open "huge" 2
		fstat fd buf
		is *buf+28 0x7fffffff
		lseek fd -2 2 -> 0x7ffffffd
		read fd buf 10 -> 2
		write fd buf 10 -> EFBIG`, func(r *rig) {
		name := filepath.Join(r.config.Mounts[0].Host, "huge")
		check(t, os.WriteFile(name, nil, 0o644))
		check(t, os.Truncate(name, 5<<30))
	}).succeed()
}

func TestSlowInputLetsOthersRun(t *testing.T) {
	in, feed := io.Pipe()
	r := newRig(t, `
		child = fork {
			read 0 buf 1 -> 1
			write 1 buf 1
			read 0 buf 1 -> 0
		}
		poll 0 0 1
		write 1 "first " 6
		waitpid child 0 0 -> child 0`, func(r *rig) { r.host.Stdin = in })
	r.Events.Listen(event.KindConsole, func(event.Event) {
		time.AfterFunc(time.Millisecond, func() { fmt.Fprint(feed, "x"); feed.Close() })
	})
	if r.succeed(); r.output.String() != "first x" {
		t.Errorf("printed %q", &r.output)
	}
}

func TestProcessesCanBeLookedAtWithoutChange(t *testing.T) {
	r := newRig(t, "ended = fork {\n}\nbusy = fork {\nasm or r20,r0,77\nuntil 0 {\n}\n}\nwaitpid busy 0 0")
	r.Run(1000)
	before := r.save()
	var got []string
	for _, p := range r.Processes() {
		got = append(got, fmt.Sprint(p.PID, " ", p.State, " ", p.InProcessor, " ", p.Context.R[20]))
	}
	if diff := cmp.Diff([]string{"2 waiting in waitpid false 0", "3 a zombie false 0", "4 running true 77"}, got); diff != "" {
		t.Error(diff)
	}
	current, _ := r.Current()
	if _, named := current.Symbols.Lookup("_start"); !named || r.CurrentPID() != 4 {
		t.Errorf("the current process is %+v", current)
	}
	if !before.Equal(r.save()) {
		t.Error("looking changed the machine")
	}
}

func TestOneCallMovesOnlySoMuch(t *testing.T) {
	newRig(t, `
		null = open "/dev/null" 1
		write null buf 0x7fffffff -> 0x10000000
		dg.writev null [buf 5 buf 0x30000000 buf 0x30000000 buf 9] 4 -> 0x10000000
		dg.writev null [buf 5 buf 0x7fffffff] 2 -> EINVAL
		dg.writev null [buf 0x10000000 buf 9] 2 -> 0x10000000`).succeed()
}

func TestLinksCannotMakeAPathOfAnyLength(t *testing.T) {
	dots := strings.Repeat("./", 500)
	newRig(t, `
		symlink "`+dots+`" "far"
		access "far/far/self" 0
		access "far/far/far/self" 0 -> ENAMETOOLONG`).succeed()
}

func TestFilesThatComeAndGoLeaveNothing(t *testing.T) {
	r := newRig(t, `
		until 0 {
			fd = open "a" 0x102 04777
			close fd
			fd = open "b" 0x102 04777
			close fd
			rename "a" "b"
			unlink "b"
			mkdir "d" 01777
			rmdir "d"
			fd = open "c" 0x102 0777
			unlink "c"
			close fd
		}`)
	r.Run(2000)
	before := state.Size(r.save())
	if r.Run(60_000); state.Size(r.save()) > before+1000 {
		t.Errorf("the state grew from %d bytes to %d", before, state.Size(r.save()))
	}
}

func TestAFixedDateLeavesTheModeOfAMountAlone(t *testing.T) {
	newRig(t, `
		child = fork {
			setuid 7
			open "anyone's" 0x102 0666
		}
		waitpid child 0 0 -> child 0`).succeed()
}
