package machine

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/host"
	"aviion/internal/testdisk"
)

func twoProcessors(t testing.TB, source string) AViiON {
	return AViiON{Model: AViiON4600, Processors: 2, Kernel: kernelOf(t, strings.ReplaceAll(source, "; ", "\n"))}
}

func multiprocessorGuest(t testing.TB, seed uint64, slice uint32) AViiON {
	source, err := os.ReadFile("testdata/multiprocessor.s")
	if err != nil {
		t.Fatal(err)
	}
	return AViiON{Model: AViiON4600, Processors: 2, Kernel: kernelOf(t, string(source)), Seed: seed, Slice: slice}
}

func (b *testBoard) word(a addr.Physical) uint32 {
	word, _ := b.Bus.Peek(a, bus.Word)
	return word
}

// startSecond is the start of a guest whose second processor runs from "second".
const startSecond = "or r2,r0,1; or.u r3,r0,hi16(second); or r3,r3,lo16(second); or r9,r0,0x100; tb0 0,r0,496; "

func TestLocksInterruptsAndShootdowns(t *testing.T) {
	racySums := map[uint32]bool{}
	for seed := range uint64(12) {
		board := multiprocessorGuest(t, seed, [...]uint32{1, 7, 900, DefaultSlice}[seed%4])
		board.NoSkip = seed == 9
		b := powerOn(t, board, "", func(c *Config) { c.Memory, c.Cache = 1<<20, seed == 10 })
		b.ends(Exited, "AViiON 4600, 2 processors")
		got := [...]uint32{b.word(0x1004), b.word(0x100c), b.word(0x1010), b.word(0x1014), b.word(0x1018)}
		if want := [...]uint32{6000, 3, 111, 222, 333}; got != want {
			t.Errorf("seed %d: the results are %v, want %v", seed, got, want)
		}
		racySums[b.word(0x1008)] = true
	}
	if len(racySums) < 4 {
		t.Errorf("the seeds make too little difference to a race: %v", racySums)
	}
}

func TestTurnsDependOnNeitherEngineNorBudget(t *testing.T) {
	board := multiprocessorGuest(t, 5, 3000)
	var boards []*testBoard
	for _, engine := range []Engine{JIT, Interpreter} {
		boards = append(boards, powerOn(t, board, "", func(c *Config) { c.Memory, c.Engine = 1<<20, engine }))
	}
	boards[0].ends(Exited)
	for budget := uint64(0); !boards[1].Run(budget).Final(); {
		budget = (budget + 1) % 97
	}
	if !boards[0].saved().Equal(boards[1].saved()) {
		t.Error("the machines differ")
	}
	if m := boards[0]; m.Executed(0)+m.Executed(1) != m.Clock.Instructions() {
		t.Errorf("the processors have executed %d and %d of %d instructions", m.Executed(0), m.Executed(1), m.Clock.Instructions())
	}
}

func TestStartingAProcessor(t *testing.T) {
	for _, c := range []struct {
		processors int
		numbers    []uint32
		want       uint32
	}{{1, []uint32{1}, 2}, {2, []uint32{1}, 0}, {2, []uint32{2}, 1}, {2, []uint32{0}, 3}, {2, []uint32{1, 1}, 3}} {
		source := ""
		for _, n := range c.numbers {
			source += strings.Replace(startSecond, "or r2,r0,1", fmt.Sprint("or r2,r0,", n), 1)
		}
		board := twoProcessors(t, source+"st r2,r0,0"+haltCall+"\nsecond: br second")
		board.Processors = c.processors
		b := powerOn(t, board, "")
		b.ends(Exited)
		if b.word(0) != c.want {
			t.Errorf("%+v: the result is %d", c, b.word(0))
		}
	}
}

func TestTheSecondProcessorIsParkedAgainByAReturnOrAReset(t *testing.T) {
	// Processor 1 logs WHOAMI and returns. Processor 0 starts it twice, and reboots once.
	b := powerOn(t, twoProcessors(t, "or r14,r0,2; again: "+startSecond+`bcnd ne0,r2,again; subu r14,r14,1; bcnd ne0,r14,again
	1:	ld r2,r0,0; bb1 2,r2,1b; bcnd eq0,r2,1b; ld r3,r0,0x100; cmp r3,r3,r2; bb1 eq,r3,1b
		st r2,r0,0x100; bb1 4,r2,done; or r2,r0,0; or r9,r0,0x101; tb0 0,r0,496
	second:	or.u r2,r0,0xfff8; ld r2,r2,0x8018; ld r3,r0,0; st r2,r3,4; addu r3,r3,4; st r3,r0,0; jmp r1
	done:`+haltCall), "")
	b.ends(Exited, "2 processors", "2 processors")
	if got := [...]uint32{b.word(0), b.word(4), b.word(16)}; got != [...]uint32{16, 0x52, 0x52} {
		t.Errorf("the log is %#x", got)
	}
}

// tick is a handler for PIT 0 that counts in the word at 0, and halts at the 50th.
const tick = `
	or.u r20,r0,0xfff8; or.u r2,r0,0x0800; st r2,r20,0xe004; ldcr r21,cr7; or.u r2,r0,hi16(vectors); or r2,r2,lo16(vectors); stcr r2,cr7
	or.u r22,r0,0xfffd; st r22,r20,0xf004; or r23,r0,10; st r23,r20,0xf044; ldcr r2,cr1; clr r2,r2,1<1>; stcr r2,cr1; br first
	.balign 4096
vectors: .long 0,0
	st r22,r20,0xf004; st r23,r20,0xf044; ld r25,r0,0; addu r25,r25,1; st r25,r0,0; cmp r25,r25,50; bb1 eq,r25,done; rte
done:	stcr r21,cr7` + haltCall + "\n"

func TestIdleTimeIsSkippedOnlyWhenBothAreIdle(t *testing.T) {
	const locking = "or r2,r0,1; xmem r2,r0,r5; bcnd ne0,r2,%[1]s; ld r2,r0,0; st r2,r0,%[2]d; st r0,r0,16; br %[1]s"
	for _, c := range []struct {
		first, second string
		skips         bool
	}{
		{"br first", "ld r2,r0,0; st r2,r0,4; br second", true},
		{"br first", "addu r3,r3,1; ld r2,r0,0; st r2,r0,4; br second", false},
		{"or r5,r0,16; " + fmt.Sprintf(locking, "first", 8), "or r5,r0,16; " + fmt.Sprintf(locking, "second", 4), false},
	} {
		b := powerOn(t, twoProcessors(t, startSecond+tick+"first: "+c.first+"\nsecond: "+c.second), "")
		b.ends(Exited)
		// An interval of 3 << 16 counts is 294,912 ticks.
		if now := b.Clock.Now(); now < 50*294_912 || now > 52*294_912 || b.word(4) < 49 {
			t.Errorf("%q: it ended at tick %d, and processor 1 saw %d interrupts", c.second, now, b.word(4))
		}
		if share := float64(b.Clock.Instructions()) / float64(b.Clock.Now()); c.skips && share > 0.02 || !c.skips && share < 0.99 {
			t.Errorf("%q: instructions took %.3f of the time", c.second, share)
		}
		if c.first == "br first" && !c.skips && b.Executed(0) > b.Executed(1)/20 {
			t.Errorf("the idle processor took %d instructions, and the busy one %d", b.Executed(0), b.Executed(1))
		}
	}
}

func TestTwoProcessorsThatCanNeverGoOn(t *testing.T) {
	const crash = "stcr r0,cr7; ld r2,r0,1"
	for source, want := range map[string]string{
		startSecond + "1: br 1b; second: br second": "nothing can end the loop of processor 0 at 0x00010214, or the loop of processor 1 at 0x00010218",
		crash: "processor 0 is stuck in a loop of exceptions",
		startSecond + "1: br 1b; second: " + crash: "processor 1 is stuck in a loop of exceptions",
		startSecond + "second: " + crash:           "is stuck in a loop of exceptions",
	} {
		if stop := powerOn(t, twoProcessors(t, source), "", func(c *Config) { c.Memory = 1 << 20 }).ends(Halted); !strings.Contains(stop.Message, want) {
			t.Errorf("%q: %s", source, stop.Message)
		}
	}
}

func TestThe4600BootsFromADisk(t *testing.T) {
	image := testdisk.Image(t)
	copy(image[testdisk.Program+48+2*44:], kernelOf(t, "or r9,r0,0x21\ntb0 0,r0,496"+haltCall).Segments[0].Data)
	disk, cdrom := Drive{Path: testdisk.File(t, image)}, Drive{Path: testdisk.File(t, image), CDROM: true}
	for text, want := range map[string]string{
		"-s": "Booting sd(0,2,0) -s\nsd(0,2,0) -s", "sd(0,0,0)": "the disk cannot be read", "sd(0,1,0)": "not of 512 bytes", "sd(0,3,0)": "no disk answers",
	} {
		tape := Drive{Path: testdisk.File(t, nil), Tape: PlainTape}
		b := powerOn(t, AViiON{Model: AViiON4600, BootString: text, Drives: []Drive{tape, cdrom, disk}, Snapshot: true}, "")
		b.Run(1 << 24)
		b.printed("AViiON 4600, 1 processor, 16384K of memory", want)
	}
}

func TestThe4600sPhysicalMap(t *testing.T) {
	b := powerOn(t, AViiON{Model: AViiON4600, Processors: 2, MAC: [6]byte{2, 0x80, 3, 0x81, 4, 5}}, "")
	for a, want := range map[addr.Physical]uint32{
		0xfff02000: 0x02a90000, 0xfff03000: 0x03a90000, 0xfff88018: 0x51, 0xfff8e004: 0, 0xfffb0000: 0xc0000000, 0xfffb0040: 0x03000000, 0xfffb00c0: 0,
		0xfffb0100: 4, 0xfffb0114: 0x80000000, 0xfffb0128: 0x09000000, 0xfffb012c: 0x06000000, 0xfff82044: 0,
	} {
		if got, ok := b.Bus.Peek(a, bus.Word); !ok || got != want {
			t.Errorf("%v has %#x, %t; want %#x", a, got, ok, want)
		}
	}
	for _, a := range []addr.Physical{0xfff04000, 0xfff82c00, 0xfff83000, 0xfff840c0, 0xfff8a000, 0xfff8c000, 0xfff8e080, 0xfffb0080, 0xfffb0140} {
		if _, ok := b.Bus.Peek(a, bus.Word); ok {
			t.Errorf("something answers at %v", a)
		}
	}
}

func TestALoopingScriptLeavesTheBudgetInForce(t *testing.T) {
	// The script at 0x1000 is a jump to itself.
	board := twoProcessors(t, "or r2,r0,0x0880; st r2,r0,0x1000; or.u r2,r0,0x10; st r2,r0,0x1004; or.u r3,r0,0xfffb; st r2,r3,0x2c; 1: br 1b")
	board.Patience = time.Second
	b := powerOn(t, board, "")
	if stop := b.Run(20_000); stop.Reason != BudgetSpent {
		t.Errorf("stopped with %+v", stop)
	}
	if stop := b.ends(Exited); b.Clock.Now() < clock.Second {
		t.Errorf("the script did not loop: %+v", stop)
	}
}

// echoCable gives back each frame that it is sent.
type echoCable struct{ frames [][]byte }

func (e *echoCable) Send(frame []byte) { e.frames = append(e.frames, bytes.Clone(frame)) }

func (*echoCable) Notify(func()) {}

func (e *echoCable) Receive() (frame []byte) {
	if len(e.frames) > 0 {
		frame, e.frames = e.frames[0], e.frames[1:]
	}
	return frame
}

func TestFramesAreJournalledAndCaptured(t *testing.T) {
	// It sends the 60 bytes at 0x3000 in promiscuous mode, and waits for a frame at 0x4000.
	kernel := kernelOf(t, strings.ReplaceAll(`
		.macro put address, value; or.u r2,r0,hi16(\value); or r2,r2,lo16(\value); st r2,r0,\address; .endm
		put 0x1000,0x80000000; put 0x1010,0x20000000; put 0x1014,0x21000000; put 0x3010,0x12345678
		put 0x2000,0x40008000; put 0x2004,0xff000000; put 0x2100,0x30008300; put 0x2104,0xffc40000
		or.u r3,r0,0xfff8
		.irp pair, 0x30004, 0x11000, 0x0000b; or r2,r0,\pair>>16; st r2,r3,0xc004; or r2,r0,\pair&0xffff; st r2,r3,0xc000; .endr
	1:	ld.b r2,r0,0x2002; bcnd lt0,r2,1b`+haltCall, "; ", "\n"))
	var capture bytes.Buffer
	b := powerOn(t, AViiON{Kernel: kernel, Network: true}, "", func(c *Config) { c.Host.Ethernet, c.Host.Capture = &echoCable{}, &capture })
	journal, start := host.NewJournal(b.Host), checkpointOf(t, b.Machine)
	for range 2 {
		b.ends(Exited)
		if b.word(0x4010) != 0x12345678 {
			t.Errorf("the frame has %#x", b.word(0x4010))
		}
		if err := b.Restore(start); err != nil {
			t.Fatal(err)
		}
		journal.Seek(0)
	}
	// 1991-07-01 12:00:00 is 0x286f1940 seconds, and the replay adds no record.
	if got := capture.Bytes(); len(got) != 2*(16+60) || string(got[:4]) != "\x40\x19\x6f\x28" || string(got[8:16]) != "<\x00\x00\x00<\x00\x00\x00" {
		t.Errorf("the capture is %q", got)
	}
}
