// Package conformance_test runs guest programs, linked with the guest library,
// that check what the three systems' manuals say of their memory calls.
package conformance_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"aviion/cpu/m88k/asm"
	"aviion/event"
	"aviion/guest"
	"aviion/host"
	"aviion/internal/testenv"
	"aviion/kernel"
	"aviion/kernel/driver"
	"aviion/kernel/vm"
	"aviion/machine"
)

// prelude is what every test may call.
const prelude = `
func failed(result, want word) { return (result == -1) & (errno == want) }
func wait_for(pid word) { if waitpid(pid, &status, 0) != pid { return -1 }; return status }
func holds(a word) { return page_state(a) >> 8 }
func resident(a word) { return page_state(a) & PAGE_RESIDENT }
func modified(a word) { return page_state(a) & PAGE_MODIFIED != 0 }

// pages grows the data area, and returns the first new page.
func pages(count word) {
	if top == 0 { top = (END + PAGE - 1) & -PAGE }
	top = top + count*PAGE
	brk(top) == 0
	return top - count*PAGE
}

// lettered makes a file whose page n is full of the letter 'a' + n.
func lettered(count word) {
	fd := open("letters", O_RDWR|O_CREAT|O_TRUNC, 0644)
	for n := range count {
		for i := range PAGE>>2 { *(SCRATCH + 4*i) = ('a' + n) * 0x01010101 }
		write(fd, SCRATCH, PAGE) == PAGE
	}
	return fd
}

func byte_at(fd, offset word) { lseek(fd, offset, 0); if read(fd, SCRATCH, 1) != 1 { return -1 }; return SCRATCH[0] }
func put(fd, offset, text word) { lseek(fd, offset, 0); write(fd, text, 1) == 1 }
func size_of(fd word) { fstat(fd, SCRATCH) == 0; return *(SCRATCH + 28) }

// squeeze pushes out every idle page that is not locked.
func squeeze() { child(func() { a := pages(600); for n := range 600 { a[n*PAGE] = 1 } }) }

// again runs the program anew, with an argc of 2.
func again(argument word) { *SCRATCH = "self"; *(SCRATCH + 4) = argument; *(SCRATCH + 8) = 0; execve("self", SCRATCH, 0) == 0 }

// These ask the test's Go side for something, by seeking on a descriptor that cannot exist.
func inject(transfer, count word) { errno = 0; lseek(-1, transfer, count) }
func on_host(offset, letter word) { lseek(-2, offset, letter) }
func fsyncs(count word) { lseek(-4, count, 0) }
func interrupt(offset, letter word) { lseek(-3, offset, letter) }
`

const header = `
	.include "macros.inc"
	.include "%s.inc"
SWAP_READ = %d
SWAP_WRITE = %d
FILE_READ = %d
FILE_WRITE = %d
RW = PROT_READ + PROT_WRITE
HOLE = 0x70000000
STACK = 0xeffff000
END = _end
JMP_R1 = 0xf400c001
SET_R2 = 0x58400000
	.bss
	.balign	4
SCRATCH: .space	PAGE
	.text
execute: jmp	r2
sync_caches: tb0 0,r0,502
	jmp	r1
set_fpsr: fstcr	r2,fcr62
get_fpsr: fldcr	r2,fcr62
	jmp	r1
TEXT:
`

func build(t testing.TB, system, functions, body string) []byte {
	t.Helper()
	source, err := compile(prelude+functions, body)
	if err != nil {
		t.Fatal(err)
	}
	program, err := asm.Executable(asm.Options{Files: guest.Files(), IncludeDirs: []string{"include", "lib"}},
		asm.Text("test.s", fmt.Sprintf(header, system, vm.SwapRead, vm.SwapWrite, vm.FileRead, vm.FileWrite)+source),
		asm.Text("library.s", fmt.Sprintf(".include %q", system+".s")))
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// run is one guest, in a directory of its own. The VM invariants are checked after every
// call that it makes.
type run struct {
	*machine.Machine
	t           *testing.T
	root        string
	out, strace bytes.Buffer
	request     []uint32
	interrupted bool
	fsyncs      uint32 // how many the host has been asked for
}

// countingHost counts the requests to flush a file to the host's disk.
type countingHost struct {
	host.Door
	fsyncs *uint32
}

func (h countingHost) Call(r host.Request) host.Reply {
	if r.Op == host.OpSync {
		*h.fsyncs++
	}
	return h.Door.Call(r)
}

// start reads flags like those of aviion run, but with sizes in pages.
func start(t *testing.T, system string, program []byte, args []string) *run {
	const memory = 1 << 20
	r, limits := &run{t: t, root: t.TempDir()}, vm.DefaultConfig(memory)
	h := machine.Hosted{OS: system, VM: &limits, Strace: true}
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	swap, lockLimit := flags.Uint64("swap", limits.Swap/4096, ""), flags.Uint64("lock-limit", limits.LockLimit/4096, "")
	flags.BoolVar(&h.AccPlock, "acc-plock", false, "")
	cache := flags.Bool("cache", false, "")
	flags.DurationVar(&limits.WriteBackAge, "write-back-age", 0, "")
	unplugged := flags.Bool("unplugged", false, "")
	r.must(flags.Parse(args))
	if *unplugged { // nothing answers at this window's physical addresses
		h.Drivers = []machine.Driver{{Name: "unplugged", Go: &driver.Window{Name: "unplugged", Base: 0x70000000, Size: 4096}}}
	}
	limits.Swap, limits.LockLimit = *swap*4096, *lockLimit*4096

	readOnly := t.TempDir()
	h.Program, h.Args = filepath.Join(r.root, "self"), []string{"self"}
	h.Mounts = []kernel.Mount{{Guest: "/", Host: r.root}, {Guest: "/ro", Host: readOnly, ReadOnly: true}}
	r.must(os.WriteFile(h.Program, program, 0o755))
	r.must(os.WriteFile(filepath.Join(readOnly, "file"), []byte("read only"), 0o644))

	var err error
	r.Machine, err = machine.New(machine.Config{Memory: memory, Cache: *cache, System: h, Host: host.Config{Stdout: &r.out, Stderr: &r.strace}})
	r.must(err)
	t.Cleanup(func() { r.Close() })
	r.Host.Interpose(func(live host.Door) host.Door { return countingHost{live, &r.fsyncs} })
	r.Events.Listen(event.KindSyscall, func(e event.Event) {
		call := e.(*event.Syscall)
		if call.Name == "lseek" && int32(call.Args[0]) < 0 {
			r.request = call.Args
			r.Clock.Pause()
		} else if call.Name != "page_state" {
			r.must(r.VM().Check())
		}
	})
	return r
}

func (r *run) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// finish runs the guest to its end, and serves its requests.
func (r *run) finish() machine.Stop {
	for {
		stop := r.Run(1 << 28)
		if stop.Reason != machine.Paused {
			return stop
		}
		switch what, a, b := int32(r.request[0]), r.request[1], r.request[2]; what {
		case -1:
			r.VM().Inject(vm.Failure{Transfer: vm.Transfer(a), Count: int(b)})
		case -2:
			r.expectOnHost(a, b)
		case -3:
			r.interrupted = true
			r.must(r.Close())
			r.expectOnHost(a, b)
			return machine.Stop{Reason: machine.Exited}
		case -4:
			if r.fsyncs != a {
				fmt.Fprintf(&r.out, "the host was asked for %d fsyncs, not %d\n", r.fsyncs, a)
			}
		}
	}
}

// succeed runs a guest that must print nothing, exit with 0 and leave no memory in use.
func (r *run) succeed() {
	r.t.Helper()
	if stop := r.finish(); stop != (machine.Stop{Reason: machine.Exited}) || r.out.Len() > 0 {
		r.t.Fatalf("%s%+v after:\n%s", &r.out, stop, r.strace.Bytes()[max(0, r.strace.Len()-1000):])
	}
	if stats := r.VM().Stats(); !r.interrupted && stats.UsedFrames+stats.UsedSwapSlots > 0 {
		r.t.Errorf("memory has leaked: %+v", stats)
	}
}

func (r *run) expectOnHost(offset, letter uint32) {
	data, err := os.ReadFile(filepath.Join(r.root, "letters"))
	r.must(err)
	if int(offset) >= len(data) || data[offset] != byte(letter) {
		fmt.Fprintf(&r.out, "the host's file lacks %q at %d\n", byte(letter), offset)
	}
}

// TestManuals runs each section of each archive as a program, with the flags on
// its first line. An archive's name starts with its system, and its comment may
// define functions.
func TestManuals(t *testing.T) {
	names, _ := filepath.Glob("testdata/*.txtar")
	for _, name := range names {
		archive, err := txtar.ParseFile(name)
		if err != nil {
			t.Fatal(err)
		}
		page := strings.TrimSuffix(filepath.Base(name), ".txtar")
		system, _, _ := strings.Cut(page, "-")
		for _, test := range archive.Files {
			t.Run(page+"/"+test.Name, func(t *testing.T) {
				flags := regexp.MustCompile(`^// (--.*)|`).FindSubmatch(test.Data)[1]
				start(t, system, build(t, system, string(archive.Comment), string(test.Data)), strings.Fields(string(flags))).succeed()
			})
		}
	}
}

func TestCompiledGuests(t *testing.T) {
	for name, system := range map[string]string{"paging": "dgux", "vm-dgux": "dgux", "vm-cxux": "cxux", "vm-domainos": "domainos"} {
		t.Run(name, func(t *testing.T) {
			program, err := os.ReadFile(testenv.Guest(t, "user/"+name))
			if err != nil {
				t.Fatal(err)
			}
			r := start(t, system, program, nil)
			if stop := r.finish(); stop != (machine.Stop{Reason: machine.Exited}) || !strings.HasSuffix(r.out.String(), " passed, 0 failed\n") {
				t.Errorf("%s%+v", &r.out, stop)
			}
		})
	}
}

func TestAReadOnlySegmentMayBeLargerInMemoryThanOnDisk(t *testing.T) {
	program := build(t, "dgux", "", `
		a := 0x30000
		for n := range 0x1000 { a[-16*n] == 0 }
		killed(SIGSEGV, func() { a[0] = 1 })`)
	const headersAt, memorySizeAt = 28, 20
	binary.BigEndian.PutUint32(program[binary.BigEndian.Uint32(program[headersAt:])+memorySizeAt:], 0x30000)
	start(t, "dgux", program, nil).succeed()
}

func TestForkOf16MiBCopiesNoDataPage(t *testing.T) {
	r := start(t, "dgux", build(t, "dgux", "", `
		a := pages(4096)
		for n := range 4096 { a[n*PAGE] = 1 }
		child(func() { for n = range 4096 { a[n*PAGE] == 1 } })`), nil)
	copies := 0
	r.Events.Listen(event.KindPaging, func(e event.Event) {
		// The program's own variables lie below these, and its stack above.
		if p := e.(*event.Paging); p.Action == event.CopyOnWrite && p.Page >= 0x404000 && p.Page < vm.MapBase {
			copies++
		}
	})
	r.succeed()
	if copies != 0 {
		t.Errorf("%d pages were copied", copies)
	}
}

func TestAFalseClaimIsNoticed(t *testing.T) {
	for _, claim := range []string{"1 == 2", "2 < 1", "fails(getpid(), EPERM)", "fails(close(99), EPERM)", "killed(SIGBUS, HOLE[0])", "child(HOLE[0])"} {
		r := start(t, "dgux", build(t, "dgux", "", claim), nil)
		if stop := r.finish(); stop.Code != 1 || r.out.String() != "not so: "+claim+"\n" {
			t.Errorf("%s gave %q and %+v", claim, &r.out, stop)
		}
	}
}

func TestHeadersAgreeWithTheLibrary(t *testing.T) {
	find := func(pattern, name string) map[string]string {
		data, err := fs.ReadFile(guest.Files(), name)
		found := map[string]string{}
		for _, m := range regexp.MustCompile("(?m)"+pattern).FindAllSubmatch(data, -1) {
			found[string(m[1])] = string(m[2])
		}
		if len(found) == 0 {
			t.Errorf("nothing found in %s: %v", name, err)
		}
		return found
	}
	for _, name := range []string{"bcs", "dgux", "cxux", "domainos"} {
		if diff := cmp.Diff(find(`^#define (\w+) (\w+)$`, "include/"+name+".h"), find(`^(\w+) = (\w+)$`, "include/"+name+".inc")); diff != "" {
			t.Errorf("%s.h and %[1]s.inc differ:\n%s", name, diff)
		}
		system, calls := strings.Replace(name, "bcs", "dgux", 1), ""
		for function := range find(`^\w+ \*?(\w+)\((.*)\);$`, "include/"+name+".h") {
			calls += function + "()\n"
		}
		build(t, system, "", calls)
	}
}

// FuzzMemoryCalls makes calls whose arguments are awkward values and earlier results.
func FuzzMemoryCalls(f *testing.F) {
	systems := []string{"dgux", "cxux", "domainos"}
	calls := map[string][]string{
		"dgux":     {"memcntl", "mprotect", "mlock", "mlockall", "msync", "stkprotect"},
		"cxux":     {"mlock", "munlock", "mlockall", "munlockall", "ftruncate", "shm_open"},
		"domainos": {"mremap", "msync", "mprotect"},
	}
	common := []string{"mmap", "mmap", "munmap", "brk", "memctl", "plock", "shmget", "shmat", "shmdt", "shmctl", "read", "write"}
	values := strings.Fields(`0 0 0 1 2 3 4 5 6 7 0x11 0x12 0x31 0x131 0x3ff -1 PAGE 3*PAGE -PAGE SHMLBA 0x7ffff000 0x80000000 0xf0000000
		STACK TEXT&-PAGE &length &length fd fd x x x+PAGE y y "name"`)
	f.Add([]byte{0, 0, 0, 17, 5, 3, 27, 0, 10, 27, 29, 17, 0, 0, 0, 2, 31, 16, 0, 0, 0, 0})
	f.Add([]byte{1, 0, 0, 17, 5, 3, 27, 0, 12, 29, 17, 0, 0, 0, 0, 16, 27, 0, 0, 0, 0, 0})
	f.Add([]byte{2, 0, 0, 25, 8, 10, 27, 0, 12, 29, 25, 16, 0, 0, 0, 2, 29, 16, 0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, choices []byte) {
		const callSize = 7
		if len(choices) == 0 || len(choices) > 100*callSize {
			return
		}
		system, body := systems[int(choices[0])%len(systems)], "fd := lettered(2)\nlength := 3*PAGE\n"
		names := append(common[:len(common):len(common)], calls[system]...)
		for choices = choices[1:]; len(choices) >= callSize; choices = choices[callSize:] {
			var args []string
			for _, choice := range choices[1:callSize] {
				args = append(args, values[int(choice)%len(values)])
			}
			name := names[int(choices[0])%len(names)]
			if name == "read" || name == "write" {
				args[0], args[2] = "fd", "2*PAGE"
			}
			body += fmt.Sprintf("z := %s(%s)\nif z+1 > PAGE { y = x; x = z }\n", name, strings.Join(args, ", "))
		}
		r := start(t, system, build(t, system, "", body), nil)
		r.Run(1 << 20)
		r.must(r.VM().Check())
	})
}

func TestARestoredMachineNoticesAStoreOfZeroPastTheEndOfAFile(t *testing.T) {
	r := start(t, "domainos", build(t, "domainos", "", `
		fd := lettered(0)
		put(fd, 9, "X")
		length := PAGE
		a := mmap(0, &length, RW, MAP_FILE|MAP_SHARED, fd, 0)
		a[0] = 'Y'
		on_host(9, 'X')
		a[99] = 0
		msync(a, 0) + size_of(fd) == PAGE`), nil)
	r.Run(1 << 28)
	data, err := r.Snapshot()
	r.must(err)
	snapshot, err := machine.ReadSnapshot("snapshot", data)
	r.must(err)
	restored, err := machine.New(snapshot.Config())
	r.must(err)
	defer restored.Close()
	if stop := restored.Run(1 << 28); stop != (machine.Stop{Reason: machine.Exited}) {
		t.Errorf("the restored guest stopped with %+v", stop)
	}
}
