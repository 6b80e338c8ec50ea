package trace

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"aviion/cpu/m88k/asm"
	"aviion/event"
	"aviion/host"
	"aviion/internal/testenv"
	"aviion/machine"
	"aviion/object"
)

// differenceOf checks that diff and verify agree on it.
func differenceOf(t *testing.T, config func([]byte) machine.Config, role Role, good, bad []byte, kinds event.Kind, ignore string) *Difference {
	t.Helper()
	trace, how := record(t, config(good), Options{Kinds: kinds}), ignoring(t, ignore)
	compared := must(diff(trace, record(t, config(bad), Options{Kinds: kinds}), how)).Difference
	replayed := verify(t, trace, how, role, bad).Difference
	if compared == nil || replayed == nil || compared.Count != replayed.Count || compared.Sides[1].Text != replayed.Sides[1].Text {
		t.Fatalf("diff finds %v, and verify %v", compared, replayed)
	}
	return replayed
}

func onTestBoard(image []byte) machine.Config {
	return machine.Config{System: machine.TestM88K{Image: must(object.Load("image", image))}}
}

func TestAChangedInstructionIsFound(t *testing.T) {
	const source = `
	.include "program.inc"
_start:	or	r2,r0,10
again:	subu	r2,r2,1
	bcnd	ne0,r2,again
last:	or	r3,r0,5
	system	BCS, EXIT`
	good, bad := assemble(t, asm.Executable, source), assemble(t, asm.Executable, strings.Replace(source, "r0,5", "r0,6", 1))
	d := differenceOf(t, func(p []byte) machine.Config { return hosted(t, p) }, Program, good, bad, 0, "")
	// One step faults the page in, one sets r2, and the loop takes twenty.
	want := []FieldDifference{{"word", [...]string{"0x58600005", "0x58600006"}}, {"r3", [...]string{"0x00000005", "0x00000006"}}}
	if place := d.Sides[1].Place; d.Count != 22 || !slices.Equal(d.Fields, want) || place.Symbol != "last" || place.Disassembly != "or r3,r0,6" || len(d.Before) != 3 {
		t.Error(d)
	}
}

func TestAChangedLoadIsPlacedByItsInstruction(t *testing.T) {
	const source = "_start: ld r2,r0,0x100\n or.u r13,r0,0x1000\n st.b r0,r13,0x10"
	good, bad := assemble(t, asm.Executable, source), assemble(t, asm.Executable, strings.Replace(source, "0x100", "0x104", 1))
	d := differenceOf(t, onTestBoard, Program, good, bad, 0, "")
	if d.Fields[0].Name != "address" || !strings.Contains(d.String(), "at _start (0x00010200): ld r2,r0,0x104") {
		t.Error(d)
	}
}

func TestAMissingFlushIsFound(t *testing.T) {
	// Supervisor page 0x5000 is mapped, used, mapped elsewhere, flushed and used again.
	const source = `
SAPR = 0x200
SCR = 4
SAR = 0xc
_start:	or.u	r10,r0,0xfff0
	or	r2,r0,0x2001
	st	r2,r0,0x1000
	or	r2,r0,0x7001
	st	r2,r0,0x2014
	or	r2,r0,0x2001
	st	r2,r0,0x2008
	or	r2,r0,0x1001
	st	r2,r10,SAPR
	ld	r3,r0,0x5000
	or	r2,r0,0x8001
	st	r2,r0,0x2014
	or	r2,r0,0x5000
	st	r2,r10,SAR
	or	r2,r0,0x35
flush:	st	r2,r10,SCR
	ld	r3,r0,0x5000
	st	r0,r10,SAPR
	or.u	r13,r0,0x1000
	st.b	r0,r13,0x10`
	good, bad := assemble(t, asm.Executable, source), assemble(t, asm.Executable, strings.Replace(source, "st	r2,r10,SCR", "or r0,r0,r0", 1))
	d := differenceOf(t, onTestBoard, Program, good, bad, mmuKinds, "")
	if d.Count != 15 || d.Sides[0].Place.Symbol != "flush" || !strings.Contains(d.Sides[0].Text, "flush data scope=page address=0x00005000 space=supervisor dropped=1") {
		t.Error(d)
	}
}

func TestAMissingDMAMarkIsFound(t *testing.T) {
	program := assemble(t, asm.Executable, `.include "dma.s"`)
	config := func(driver []byte) machine.Config {
		return hosted(t, program, machine.Driver{Name: "dma.o", Object: driver})
	}
	good, bad := assemble(t, asm.Object, `.include "dma-driver.s"`), assemble(t, asm.Object, `.include "lost-dma-driver.s"`)

	d := differenceOf(t, config, Driver, good, bad, event.KindVMCall, "layout")
	if want := (FieldDifference{"name", [...]string{"vm_mark_and_unwire_memory", "vm_unwire_memory"}}); d.Fields[0] != want {
		t.Error(d)
	}
	d = differenceOf(t, config, Driver, good, bad, event.KindWire|event.KindPaging|dmaKinds, "layout")
	if want := []FieldDifference{{"modified", [...]string{"yes", "no"}}}; !slices.Equal(d.Fields, want) || !strings.HasPrefix(d.Sides[1].Place.Symbol, "unwire_buffer") {
		t.Error(d)
	}
}

func TestARebuiltProgramGetsTheRecordedInput(t *testing.T) {
	slow := strings.Replace(echo, "_start:", "_start: or r2,r0,50\ndally: subu r2,r2,1\n bcnd ne0,r2,dally\n", 1)
	programs := [][]byte{assemble(t, asm.Executable, echo), assemble(t, asm.Executable, slow)}
	for i, program := range programs {
		config := hosted(t, program)
		config.Host.Stdin = strings.NewReader(strings.Repeat("a line of input\n", 20))
		trace := record(t, config, Options{Kinds: event.KindConsole | event.KindSyscall})
		wantEqual(t, verify(t, trace, ignoring(t, "layout,arguments"), Program, programs[1-i]))
		if d := verify(t, trace, Comparison{}, Program, programs[1-i]).Difference; d == nil || d.Fields[0].Name != "count" {
			t.Errorf("with counts: %v", d)
		}
	}
}

func TestAnEventAfterTheRecordedEndIsFound(t *testing.T) {
	const source = `
	.include "program.inc"
_start:	or	r2,r0,1
	or	r3,r0,r31
	or	r4,r0,1
	system	BCS, WRITE
	;more
	system	BCS, EXIT`
	more := strings.Replace(source, ";more", "or r2,r0,99\ndally: subu r2,r2,1\n bcnd ne0,r2,dally\n or r2,r0,1\n system BCS, WRITE", 1)
	config := func(p []byte) machine.Config { return hosted(t, p) }
	d := differenceOf(t, config, Program, assemble(t, asm.Executable, source), assemble(t, asm.Executable, more), event.KindConsole, "stop,count")
	if d.Sides[0].Ending == "" || d.Sides[1].Kind != "console" {
		t.Error(d)
	}
}

func TestAReplayReportsWhatWasNotRecorded(t *testing.T) {
	const source = `
	.include "program.inc"
_start:	li	r2,name
	or	r3,r0,0
	system	BCS, OPEN
	system	BCS, EXIT
name:	.asciz	"/one"`
	trace := record(t, hosted(t, assemble(t, asm.Executable, source)), Options{Kinds: event.KindSyscall})
	d := verify(t, trace, Comparison{}, Program, assemble(t, asm.Executable, strings.Replace(source, "one", "two", 1))).Difference
	if d == nil || !strings.Contains(d.String(), `asks the host for what was not recorded (stat tree=0 path="two")`) {
		t.Error(d)
	}
}

func TestAReplayTouchesNoHostFile(t *testing.T) {
	config := userGuest(t, "process")
	trace := record(t, config, Options{Kinds: fastKinds})
	if err := os.RemoveAll(config.System.(machine.Hosted).Mounts[0].Host); err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	wantEqual(t, verify(t, trace, Comparison{}, "", nil))
	if left := must(os.ReadDir(".")); len(left) > 0 {
		t.Errorf("it made %v", left)
	}
}

func TestInteractiveSessionsVerify(t *testing.T) {
	board := machine.Config{Memory: 4 << 20, System: machine.AV4300{Prompt: true}, Host: host.Config{Line: &host.Line{}}}
	for name, session := range map[string]struct {
		config machine.Config
		talk   []string // what is typed, and then what is seen
	}{
		"hosted": {hosted(t, assemble(t, asm.Executable, echo)), []string{"onx\x7fe\n", "one\r\n", "two\n", "two\r\ntwo", "\x04", ""}},
		"av4300": {board, []string{"", "SCM> ", "help\r", "end the emulator", "halt\r", ""}},
	} {
		t.Run(name, func(t *testing.T) {
			user, file := testenv.NewTerminal(t), new(bytes.Buffer)
			session.config.Host.Stdin, session.config.Host.Stdout = user.TTY, user.TTY
			r := recordTo(t, "", file, session.config, Options{})
			ended := make(chan machine.Stop)
			go func() { ended <- r.Run(math.MaxUint64) }()
			for step := range slices.Chunk(session.talk, 2) {
				time.Sleep(30 * time.Millisecond)
				user.Type(step[0])
				if step[1] != "" && !user.Sees(step[1]) {
					r.Machine.Host.Interrupt()
				}
			}
			if stop := <-ended; stop.Reason != machine.Exited || r.Close() != nil {
				t.Fatalf("stopped with %+v", stop)
			}
			wantEqual(t, verify(t, file.String(), Comparison{}, "", nil))
		})
	}
}

func TestARunInterruptedAsItWaitsVerifies(t *testing.T) {
	config, file := hosted(t, assemble(t, asm.Executable, echo)), new(bytes.Buffer)
	config.Host.Stdin = testenv.NewTerminal(t).TTY
	r := recordTo(t, "", file, config, Options{})
	time.AfterFunc(100*time.Millisecond, r.Machine.Host.Interrupt)
	if stop := r.Run(math.MaxUint64); stop.Reason != machine.Interrupted || r.Close() != nil {
		t.Fatalf("stopped with %+v", stop)
	}
	wantEqual(t, verify(t, file.String(), Comparison{}, "", nil))
}

// The sample is never made anew: every release must read and replay it. Its events
// are those that the manuals and the program settle.
func TestVersion1Verifies(t *testing.T) {
	replay := must(OpenReplay(filepath.Join("testdata", "version1.trace")))
	defer replay.Close()
	wantEqual(t, must(replay.Verify(Comparison{})))
}

// The first release kept the end of input in a restored machine, and these traces show it.
func TestVersion1TracesKeepTheEndOfInput(t *testing.T) {
	for _, system := range []string{"hosted", "av4300"} {
		replay := must(OpenReplay(filepath.Join("testdata", "version1-input-ended-"+system+".trace.zst")))
		defer replay.Close()
		if result := must(replay.Verify(Comparison{})); result.Difference != nil || result.Events == 0 {
			t.Errorf("%s: %d events, and %v", system, result.Events, result.Difference)
		}
	}
}
