package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/internal/libc"
	"aviion/internal/toolchain"
	"aviion/kernel"
	"aviion/kernel/driver"
	"aviion/machine"
)

// mistake is one edit of testdata/mistakes/disk.c.
type mistake struct {
	name     string
	old, new string
	// The first report must be at the line that holds the text at, and must hold the words.
	at, words string
}

const (
	command     = "board->command = direction"
	sleep       = "aviion_sleep(&unit->interrupts, seen, 0);"
	wireBuffer  = "vm_check_access_and_wire_memory(buffer, 1, count, SC_WRITE_ACCESS)"
	translate   = "vm_get_physical_byte_address(buffer + done, 1, &physical);"
	readPage    = "status = transfer(TRANSFER_TO_HOST, physical, offset + done, n);"
	unwire      = "vm_mark_and_unwire_memory(buffer, 1, count, SC_WRITE_ACCESS);"
	wireLabel   = "status = vm_wire_memory(label, 0, LABEL);"
	readLabel   = "status = transfer(TRANSFER_TO_HOST, physical, 0, LABEL);"
	unwireLabel = "vm_mark_mod_and_ref_and_unwire_memory(label, 0, LABEL);"
	freeLabel   = "vm_release_unwired_memory(label, LABEL);"
	freeBounce  = "vm_release_wired_memory(bounce, PAGE);"
	freeUnit    = "vm_release_wired_memory((void *)unit, sizeof *unit);"
	// startLabel starts the label's transfer, and does not wait for it.
	startLabel = "board->host_address = physical; board->count = LABEL; board->command = TRANSFER_TO_HOST;"
	delay      = "for (i = 0; i < 5000; i++) unit->status++;"
)

func mistakes() []mistake {
	return []mistake{
		{"no wire", wireBuffer, "OK", command, "[unwired-dma]"},
		{"only the first page wired", wireBuffer, "vm_check_access_and_wire_memory(buffer, 1, 1, SC_WRITE_ACCESS)", command, "[unwired-dma]"},
		{"a kernel buffer not wired", wireLabel, "status = label[0] = OK;", command, "[unwired-dma]"},
		{"a pageable bounce buffer", "bounce = vm_get_wired", "bounce = vm_get_unwired", command, "[unwired-dma]"},
		{"an unwire before the transfer", readLabel, unwireLabel + readLabel, command, "an unwired frame|[unwired-dma]"},
		{"an address kept across an unwire", readLabel, unwireLabel + wireLabel + readLabel, command, "is stale|[unwired-dma]"},
		{"an unwire with no wait", readLabel, startLabel, startLabel, "under way|[unwired-dma]"},
		{"a delay for a wait", readLabel, startLabel + delay, startLabel, "under way|[unwired-dma]"},

		{"a logical user address", translate, "physical = (unsigned)buffer + done;", command, "a logical address|[bad-dma-address]"},
		{"a logical kernel address", "vm_get_physical_byte_address(bounce, 0, &physical);", "physical = (unsigned)bounce;", command, "a logical address|[bad-dma-address]"},
		{"is_user clear for a user's buffer", "(buffer + done, 1,", "(buffer + done, 0,", command, "is_user was 0|[bad-dma-address]"},
		{"is_user set for a kernel buffer", "(bounce, 0,", "(bounce, 1,", command, "is_user was not 0|[bad-dma-address]"},
		{"frames taken to be contiguous", translate, "vm_get_physical_byte_address(buffer, 1, &physical); physical += done;", command, "a call of its own|[bad-dma-address]"},
		{"an offset for an address", translate, "vm_get_physical_byte_address((void *)done, 1, &physical);", command, "nothing is mapped|[bad-dma-address]"},
		{"an address shifted", "host_address = physical;", "host_address = physical << 4;", command, "[bad-dma-address]"},
		{"an address with a bus's top bits", "host_address = physical;", "host_address = physical | 0x40000000;", command, "no memory|[bad-dma-address]"},

		{"no sleep", sleep, "", command, "is dropped|[busy-device]"},
		{"a sleep on an old count", "seen = unit->interrupts;", "seen = 0;", command, "[busy-device]"},
		{"the interrupt enabled by a second store", " | TRANSFER_INTERRUPT;", ";\nboard->command |= TRANSFER_INTERRUPT;", "command |=", "is dropped|[busy-device]"},

		{"no mark", unwire, "vm_unwire_memory(buffer, 1, count);", "vm_unwire_memory", "[unmarked-dma]"},
		{"the mark for a read", unwire, "vm_mark_and_unwire_memory(buffer, 1, count, SC_READ_ACCESS);", "SC_READ_ACCESS", "[unmarked-dma]"},
		{"a kernel buffer marked as only referenced", "mark_mod_and_ref", "mark_ref", "mark_ref", "[unmarked-dma]"},

		{"a buffer taken to be page-aligned", "PAGE - (unsigned)(buffer + done) % PAGE", "PAGE", command, "past its wired page|[transfer-overrun]"},
		{"a whole write at once", "count - *moved < PAGE ? count - *moved : PAGE;\n\t\tstatus = aviion_copy_in(buffer + *moved, bounce, n)", "count;\nstatus = OK", command, "[transfer-overrun]"},
		{"a sector into a smaller buffer", "physical, 0, LABEL)", "physical, 0, 512)", command, "past the 64 bytes|[transfer-overrun]"},

		{"the handler's state pageable", "unit = vm_get_wired", "unit = vm_get_unwired", "unit->status = board", "[unwired-at-interrupt]"},

		{"a buffer read after its release", "for (i = 0; status", freeLabel + "for (i = 0; status", "+= label[i]", "[use-after-release]"},
		{"a release before the transfer", "while (status == OK &&", freeBounce + "transfer(TRANSFER_TO_BOARD, physical, 0, 8); while (status == OK &&", command, "[use-after-release]"},
		{"state cleared after its release", freeUnit, freeUnit + "\nunit->status = 0;", "unit->status = 0", "[use-after-release]"},

		{"a request's buffer never released", freeLabel, "", "label = vm_perhaps", "[leaked-memory]"},
		{"the bounce buffer never released", freeBounce, "", "bounce = vm_get", "[leaked-memory]"},
		{"no unwire", unwire, "", wireBuffer, "[leaked-wire]"},
		{"only the first page unwired", unwire, "vm_mark_and_unwire_memory(buffer, 1, 1, SC_WRITE_ACCESS);", wireBuffer, "[leaked-wire]"},

		{"an unwire for each page and for all", readPage, readPage + "vm_mark_and_unwire_memory(buffer + done, 1, n, SC_WRITE_ACCESS);", unwire, "VM_PANIC_BAD_UNWIRE"},
		{"a release while wired", unwireLabel, "", freeLabel, "still wired"},
		{"a release of the wrong size", "unit, sizeof *unit)", "unit, sizeof unit)", "sizeof unit)", "the wrong size"},
		{"the interrupt never cleared", "board->status = 0;", "", "static void service_interrupt", "still asserted"},
	}
}

// diskSource returns the driver with one text replaced.
func diskSource(t *testing.T, old, replacement string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/mistakes/disk.c")
	if err != nil || old != "" && bytes.Count(text, []byte(old)) != 1 {
		t.Fatalf("%q is not in disk.c exactly once (%v)", old, err)
	}
	return strings.Replace(string(text), old, replacement, 1)
}

func buildSource(t *testing.T, target libc.Part, name, text string) []byte {
	t.Helper()
	built, err := toolchain.Build(target, name, []byte(text), &toolchain.HostFiles{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return built
}

func diskUser(t *testing.T) []byte {
	t.Helper()
	text, err := os.ReadFile("testdata/mistakes/user.c")
	if err != nil {
		t.Fatal(err)
	}
	return buildSource(t, libc.DGUX, "user.c", string(text))
}

// atEverySize runs the program with a driver until the checker's first warning.
func atEverySize(t *testing.T, program []byte, source string, check func(memory uint32, stop machine.Stop)) {
	t.Helper()
	drivers := []machine.Driver{{Name: "disk.o", Object: buildSource(t, libc.Driver, "disk.c", source)}}
	for _, memory := range []uint32{1 << 20, 2 << 20, 5 << 20, 32 << 20, 256 << 20} {
		m, err := machine.New(machine.Config{Memory: memory, System: machine.Hosted{
			Config: kernel.Config{Program: "user", Image: program, Args: []string{"user"}}, Drivers: drivers, Checking: driver.Strict,
		}})
		if err != nil {
			t.Fatal(err)
		}
		check(memory, m.Run(20_000_000))
		if err := m.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestCatalogueOfMistakes(t *testing.T) {
	program := diskUser(t)
	atEverySize(t, program, diskSource(t, "", ""), func(memory uint32, stop machine.Stop) {
		if stop != (machine.Stop{Reason: machine.Exited}) {
			t.Errorf("the correct driver, with %dM: %+v", memory>>20, stop)
		}
	})
	for _, m := range mistakes() {
		t.Run(m.name, func(t *testing.T) {
			source := diskSource(t, m.old, m.new)
			before, _, _ := strings.Cut(source, m.at)
			line := fmt.Sprint(strings.Count(before, "\n") + 1)
			atEverySize(t, program, source, func(memory uint32, stop machine.Stop) {
				_, place, _ := strings.Cut(stop.Message, "disk.c:")
				right := strings.HasPrefix(place, line+":") || strings.HasPrefix(place, line+",")
				for words := range strings.SplitSeq(m.words, "|") {
					right = right && strings.Contains(stop.Message, words)
				}
				if !right {
					t.Errorf("with %dM: %+v; want %q at line %s", memory>>20, stop, m.words, line)
				}
			})
		})
	}
}

// diskCase is a directory with the program, a driver and a case, which has been updated.
type diskCase struct {
	*testing.T
	dir string
}

func newDiskCase(t *testing.T, driver, text string) diskCase {
	c := diskCase{t, t.TempDir()}
	c.write("user", string(diskUser(t)))
	c.write("disk.case", text)
	c.rebuild(driver)
	c.expect("test --update .", 0)
	return c
}

func (c diskCase) write(name, text string) {
	check(c, os.WriteFile(filepath.Join(c.dir, name), []byte(text), 0o755))
}

func (c diskCase) rebuild(driver string) {
	c.write("disk.o", string(buildSource(c.T, libc.Driver, "disk.c", driver)))
}

func (c diskCase) expect(line string, status int, words ...string) {
	c.Helper()
	cmd := exec.Command("aviion", strings.Fields(line)...)
	cmd.Dir = c.dir
	out, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status || slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(string(out), w) }) {
		c.Errorf("%s: status %d, want %d and %q:\n%s", line, cmd.ProcessState.ExitCode(), status, words, out)
	}
}

func TestCasesFailOnlyForAReason(t *testing.T) {
	const text = "command: run --memory 1M --trace-events fast --driver disk.o user\ntrace: disk.trace\n"
	// The bounce buffer is static here, so that the driver's symbols matter too.
	static := strings.NewReplacer("static char *bounce;", "static char bounce[2 * PAGE] __attribute__((aligned(PAGE)));",
		"bounce = vm_get_wired_memory(PAGE, VM_PAGE_ALIGNED);", "", freeBounce, "").Replace
	moved := func(source string) string {
		return strings.NewReplacer("#define LABEL 64", "#define LABEL 64\nchar padding[9000] = {1};", "	board->count = count;", "padding[count]++; board->count = count;").Replace(static(source))
	}
	c := newDiskCase(t, static(diskSource(t, "", "")), text)
	c.rebuild(moved(diskSource(t, "", "")))
	c.expect("test .", 1, "ignore: addresses")
	c.expect("trace verify --ignore addresses disk.trace", 0)
	c.write("disk.case", text+"ignore: addresses\n")
	c.expect("test .", 0)

	c.rebuild(moved(diskSource(t, "(bounce, 0,", "(bounce + PAGE, 0,")))
	c.expect("test .", 1, "vm a1: bounce in", "bounce+0x1000 in")
	c.rebuild(moved(diskSource(t, "(label, 0, &physical)", "(label + 8, 0, &physical)")))
	c.expect("test .", 1, "vm a1: allocation 3+0x0 in", "allocation 3+0x8 in")

	c = newDiskCase(t, diskSource(t, "", ""), "command: run --driver disk.o user\n")
	c.rebuild(diskSource(t, freeLabel, ""))
	c.expect("test .", 1, "the stderr differs", "leaked-memory")
}

func TestExploring(t *testing.T) {
	const text = "command: run --memory 32M --driver disk.o user\n"
	newDiskCase(t, diskSource(t, "", ""), text).expect("test --explore --seeds 20 .", 0)
	for _, m := range []struct{ name, flags, old, new, words string }{
		{"lost DMA", "--no-check", unwire, "vm_unwire_memory(buffer, 1, count);", "page-outs: the exit status is 3"},
		{"a lost wake-up", "", sleep, "aviion_sleep(&unit->interrupts, unit->interrupts, 0);", "early interrupts: system halt: deadlock"},
		{"an unchecked allocation", "", "label == VM_INVALID_MEMORY_PTR)\n\t\treturn ENOMEM;", "label[0] = 0) ;", "failing vm_perhaps calls: system halt"},
		{"a return with a wire", "", "break;", "return status;", "[leaked-wire]"},
		{"a transfer left at a signal", "", sleep, "if (aviion_sleep(&unit->interrupts, seen, 1)) return EINTR;", "signals: warning"},
	} {
		t.Run(m.name, func(t *testing.T) {
			c := newDiskCase(t, diskSource(t, m.old, m.new), strings.Replace(text, "run", "run "+m.flags, 1))
			if recorded, _ := os.ReadFile(filepath.Join(c.dir, "disk.case")); !bytes.HasSuffix(recorded, []byte("status: 0\noutput: ok\nstderr: \"\"\n")) {
				t.Fatalf("the plain run did not pass:\n%s", recorded)
			}
			c.expect("test --explore .", 1, m.words, "aviion trace debug disk.seed-")
			traces, _ := filepath.Glob(filepath.Join(c.dir, "*.zst"))
			if len(traces) != 1 {
				t.Fatalf("the traces are %q", traces)
			}
			c.expect("trace verify "+filepath.Base(traces[0]), 0)
			c.expect("trace debug -e backtrace "+filepath.Base(traces[0]), 0, "#0")
		})
	}
}
