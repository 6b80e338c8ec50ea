package driver

import (
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/testenv"
	"aviion/object"
)

func TestCompiledDMADriver(t *testing.T) {
	data, err := os.ReadFile(testenv.Guest(t, "drivers/driver-dma.o"))
	if err != nil {
		t.Fatal(err)
	}
	o, err := object.LoadRelocatable("driver-dma.o", data)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range []*rig{newRig(t, Warn), newRig(t, Warn).withCache()} {
		if err := r.Load("driver-dma.o", o); err != nil {
			t.Fatal(err)
		}
		r.runThrough()
		wantWords(t, r.console.String(), " passed, 0 failed")
		r.wantWarnings(event.UnmarkedDMA, event.LeakedMemory)
		wantWords(t, r.warnings[1].Message, "8192 bytes in 2 allocations")
	}
}

// everyRoutine calls each routine but sc_panic, and checks what it did.
const everyRoutine = `
	into	r14,vm_get_wired_memory,100,VM_DEFAULT_ALIGNMENT
	call	aviion_page_state,r14
	and	r2,r2,0x101
	expect	0x101
	call	vm_release_wired_memory,r14,100
	call	aviion_page_state,r14
	expect	-1
	call	vm_perhaps_get_wired_memory,64<<20,PAGE
	expect	VM_INVALID_MEMORY_PTR
	call	vm_perhaps_get_unwired_memory,1<<31,PAGE
	expect	VM_INVALID_MEMORY_PTR

	into	r14,vm_get_unwired_memory,3*PAGE,VM_PAGE_ALIGNED
	addu	r15,r14,PAGE
	addu	r16,r15,PAGE
	call	vm_check_access_and_wire_memory,r14,0,3*PAGE,SC_WRITE_ACCESS
	expect	OK
	call	vm_wire_memory,r14,0,1
	expect	OK
	call	vm_wire_memory,r14,1,1
	expect	VM_STATUS_PROCESS_HAS_NO_VM
	call	vm_unwire_memory,r14,0,1
	call	aviion_page_state,r14
	expect	0x101
	call	vm_mark_ref_and_unwire_memory,r14,0,1
	call	aviion_page_state,r14
	expect	3
	call	vm_mark_mod_and_ref_and_unwire_memory,r15,0,1
	call	aviion_page_state,r15
	expect	7
	call	vm_mark_and_unwire_memory,r16,0,1,SC_WRITE_ACCESS
	call	aviion_page_state,r16
	expect	7

	call	vm_map_physical_memory,r14,TRANSFER_REGISTERS,PAGE,PROT_READ,MAP_PRIVATE,1
	expect	VM_EINVAL_MMAP_UNSUPPORTED
	call	vm_map_physical_memory,r14,TRANSFER_REGISTERS,PAGE,PROT_READ,MAP_SHARED,1
	ld	r2,r14,0
	expect	TRANSFER_ID
	call	vm_get_physical_byte_address,r14,0,word
	load	r2,word
	expect	TRANSFER_REGISTERS
	call	vm_unmap_physical_memory,r14,PAGE,1
	ld	r2,r14,0
	expect	0
	call	vm_release_unwired_memory,r14,3*PAGE

	call	aviion_console_write,name,4
	call	aviion_create_node,name,table,0
	expect	OK
	call	aviion_create_node,name,table,0
	expect	EEXIST
	call	aviion_copy_in,0x400000,word,4
	expect	EFAULT
	call	aviion_copy_out,word,0x400000,4
	expect	EFAULT

	call	aviion_attach_interrupt,32,handler,0
	expect	EINVAL
	call	aviion_attach_interrupt,0,handler,counter
	call	aviion_attach_interrupt,0,handler,counter
	expect	EBUSY
	into	r14,aviion_disable_interrupts
	raise
	load	r2,counter
	expect	0
	call	aviion_restore_interrupts,r14
	load	r2,counter
	expect	1
	call	aviion_sleep,counter,0,0	; the wake-up came first
	call	aviion_disable_interrupts
	raise
	call	aviion_sleep,counter,1,0	; and now it comes after
	load	r2,counter
	expect	2
	call	aviion_detach_interrupt,0
	expect	OK
	succeed

handler: enter
	or	r14,r0,r2
	lower
	call	aviion_wake_up,r14
	leave
table:	.long	0, 0, 0, 0, 0
`

func TestEveryRoutineByName(t *testing.T) {
	r := newRig(t, Strict).load(everyRoutine).start()
	r.runThrough()
	if r.Halted() != "" || r.console.String() != "node" {
		t.Errorf("printed %q; halt: %s", &r.console, r.Halted())
	}
	for _, routine := range routines()[1:] {
		if !strings.Contains(everyRoutine, routine.name) && routine.name != "sc_panic" { // see TestFaults
			t.Errorf("%s is not called", routine.name)
		}
	}
}

func TestFaultsHaltAndNameTheirSymbol(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"sc_panic":          {"call sc_panic,42", "sc_panic with code 42"},
		"a null pointer":    {"ld r2,r0,4", "a read of 0x00000004 failed: nothing is mapped there"},
		"a user address":    {"st.usr r2,r0,r0", "a write to user address 0x00000000 failed: no process is calling"},
		"a bus error":       {"li r2,0xfff90000\nld r2,r2,0", "nothing answers"},
		"a wild call":       {"jsr r0", "no instruction can be fetched from 0x00000000"},
		"misalignment":      {"ld r2,r31,1", "misaligned access in \"ld"},
		"division by zero":  {"div r2,r2,r0", "illegal integer divide"},
		"a system call":     {"tb0 0,r0,450", "trap 450"},
		"a bad argument":    {"call aviion_console_write,8,1", "a read of 0x00000008 failed"},
		"a demand":          {"call vm_get_wired_memory,64<<20,8", "VM_PANIC_GET_WIRED_MEMORY"},
		"a wrong release":   {"into r14,vm_get_wired_memory,8,8\ncall vm_release_wired_memory,r14,9", "wrong size"},
		"endless recursion": {"enter\nbsr culprit", "stack has overflowed"},
		"a handler's sleep": {"call aviion_attach_interrupt,0,1f,0\nraise\n1: call aviion_sleep,counter,0,0", "sleep at interrupt level"},
		"a stuck interrupt": {"call aviion_attach_interrupt,0,1f,0\nraise\n1: jmp r1", "still asserted"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Warn).load("culprit: " + c.text + "\nsucceed").runThrough()
			wantWords(t, r.Halted(), "test.o: ", "culprit", c.want)
		})
	}
}

func TestKernelFinishesWhatTheChipLeaves(t *testing.T) {
	newRig(t, Strict).load(`
	li	r2,-7
	div	r2,r2,2
	expect	-3
	or	r2,r0,1			; the least denormal
	fadd.sss r2,r2,r2
	expect	2
	succeed`).start()
}

func TestLoadRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"bsr vm_get_lucky":      "vm_get_lucky",
		"bsr aviion_return":     "aviion_return",
		".bss\n.space 0x800000": "do not fit",
	} {
		wantWords(t, fmt.Sprint(newRig(t, Warn).Load("test.o", assemble(t, text))), "test.o", want)
	}
}

func TestFailedInitStopsTheRest(t *testing.T) {
	r := newRig(t, Warn).load("or r2,r0,7\nleave").load("call aviion_console_write,name,4\nsucceed").runThrough()
	if r.InitStatus() != 7 || r.console.Len() != 0 {
		t.Errorf("status %d, and printed %q", r.InitStatus(), &r.console)
	}
}

// mailbox is a node whose reads sleep until a write brings a word.
const mailbox = `
	call	aviion_create_node,name,table,99
	leave
table:	.long	open, close, read_write, ioctl, mmap

open:	expect	99
	jmp.n	r1
	or	r2,r0,r0
close:	li	r2,name
	or	r3,r0,4
	br	aviion_console_write
read_write:
	enter
	or	r14,r0,r4
	or	r15,r0,r7
	bcnd	ne0,r3,write
	load	r16,counter
	call	aviion_sleep,counter,r16,1
	bcnd	ne0,r2,1f
	call	aviion_copy_out,word,r14,4
	br	moved_four
write:	call	aviion_copy_in,r14,word,4
	bcnd	ne0,r2,1f
	call	aviion_wake_up,counter
moved_four:
	or	r3,r0,4
	st	r3,r15,0
1:	leave
ioctl:	ld.usr	r4,r4,r0
	addu	r4,r4,r3
	st	r4,r5,0
	jmp.n	r1
	or	r2,r0,r0
mmap:	or	r2,r0,r3
	li	r3,TRANSFER_REGISTERS
	addu	r3,r3,r7
	or	r7,r0,0
	br	vm_map_physical_memory
`

func TestNodeEntries(t *testing.T) {
	r := newRig(t, Strict).load(mailbox).start()
	n, reader, writer := r.nodes["node"], r.process(1), r.process(2)
	r.want(n.Open(reader, 2), 0, 0)

	read := n.ReadWrite(reader, Request{Buffer: dataStart, Count: 4})
	if _, _, done := read.Outcome(); done || len(r.run(100).Sleepers()) != 1 {
		t.Fatalf("the read did not sleep: %s", r.Halted())
	}
	r.want(n.ReadWrite(writer, Request{Write: true, Buffer: 4}), 0, EFAULT)
	if err := writer.Space.StoreWord(dataStart, 1000); err != nil {
		t.Fatal(err)
	}
	r.want(n.ReadWrite(writer, Request{Write: true, Buffer: dataStart}), 4, 0)
	r.want(read, 4, 0)
	r.want(n.Ioctl(reader, 234, uint32(dataStart)), 1234, 0)
	r.want(n.Ioctl(reader, 234, uint32(dataStart)+addr.PageSize), 234, 0) // faults the page in

	mapping := Mapping{Address: dataStart, Bytes: addr.PageSize, Protection: 3, Sharing: 2}
	r.want(n.Mmap(reader, mapping), 0, EINVAL)
	mapping.Sharing = 1
	r.want(n.Mmap(reader, mapping), 0, 0)
	r.want(n.Ioctl(reader, 0, uint32(dataStart)), 0x444d4131, 0)

	n.Close(2)
	r.runThrough()
	if r.console.String() != "node" || r.Halted() != "" {
		t.Errorf("close printed %q; halt: %s", &r.console, r.Halted())
	}
}

func TestMissingEntries(t *testing.T) {
	r := newRig(t, Strict).load(everyRoutine).start()
	n, p := r.nodes["node"], r.process(1)
	r.want(n.Open(p, 0), 0, 0)
	r.want(n.ReadWrite(p, Request{}), 0, ENODEV)
	r.want(n.Ioctl(p, 0, 0), 0, ENOTTY)
	r.want(n.Mmap(p, Mapping{}), 0, ENODEV)
}

func TestSignalEndsASleep(t *testing.T) {
	for _, before := range []uint64{0, 1000} {
		r := newRig(t, Strict).load(mailbox).start()
		read := r.nodes["node"].ReadWrite(r.process(1), Request{Buffer: dataStart})
		r.Run(before)
		read.Signal()
		r.want(read, 0, EINTR)
	}
}

// racer sleeps for the board's interrupt, after a delay of so many rounds.
func racer(delay int) string {
	return fmt.Sprintf(`
	map_board
	call	aviion_attach_interrupt,TRANSFER_SOURCE,handler,r18
	into	r14,vm_get_wired_memory,8,8
	load	r15,counter
	start	TRANSFER_TO_HOST+TRANSFER_INTERRUPT,r14,8
	.rept	%d
	addu	r16,r16,1
	.endr
	call	aviion_sleep,counter,r15,0
	or	r2,r0,r16
	expect	%[1]d
	call	vm_release_wired_memory,r14,8
	succeed
handler: st	r0,r2,TRANSFER_STATUS
	li	r2,counter
	br	aviion_wake_up`, delay)
}

// The interrupt comes 116 instructions after the start, so these delays put it
// at each boundary from before the sleep's arguments to after the sleep.
func TestNoWakeUpIsLost(t *testing.T) {
	for delay := 100; delay < 120; delay++ {
		newRig(t, Strict).load(racer(delay)).start()
	}
}

func TestBudgetsChangeNothing(t *testing.T) {
	trace := func(budget uint64) (addresses []addr.Logical) {
		r := newRig(t, Warn).load(everyRoutine).load(racer(110))
		r.config.Events.Listen(event.KindInstruction, func(e event.Event) {
			addresses = append(addresses, e.(*event.Instruction).Address, addr.Logical(r.config.Clock.Now()))
		})
		if !r.run(budget).Serving() {
			t.Fatal(r.Halted())
		}
		return addresses
	}
	for _, budget := range []uint64{1, 7} {
		if !slices.Equal(trace(budget), trace(1<<20)) {
			t.Errorf("a budget of %d changes the run", budget)
		}
	}
}

// FuzzDriver calls random routines with random arguments, between random
// instructions. Whatever becomes of the guest, the host must go on.
func FuzzDriver(f *testing.F) {
	f.Add([]byte{2, 1, 1, 0, 0, 0, 0, 8, 4, 0, 1, 0, 0, 0, 6, 4, 1, 0, 0, 0, 0})
	f.Add([]byte{1, 3, 3, 0, 0, 0, 0, 5, 4, 3, 0, 0, 0, 0, 17, 4, 3, 0, 0, 0, 0, 255, 0x24, 0x4e, 0, 0, 0, 0})
	values := []string{"0", "PAGE", "1", "8", "r14", "r15", "counter", "driver_init", "-1", "3", "0x10000000", "TRANSFER_REGISTERS", "name"}
	f.Fuzz(func(t *testing.T, script []byte) {
		var text strings.Builder
		for step := range slices.Chunk(script[:min(len(script)/7, 40)*7], 7) {
			if all := routines()[1:]; step[0] < 200 {
				fmt.Fprintf(&text, "call %s", all[(int(step[0])+len(all)-1)%len(all)].name)
				for _, choice := range step[1:] {
					text.WriteString("," + values[int(choice)%len(values)])
				}
				fmt.Fprintf(&text, "\nbcnd le0,r2,1f\nor r15,r0,r14\nor r14,r0,r2\n1:\n")
			} else {
				fmt.Fprintf(&text, ".long %d\n", binary.BigEndian.Uint32(step[1:]))
			}
		}
		r := newRig(t, Warn).load(text.String() + "succeed")
		r.Run(10000)
		r.Stop()
		r.Run(10000)
	})
}
