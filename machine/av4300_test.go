package machine

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k/asm"
	"aviion/host"
	"aviion/internal/state"
	"aviion/internal/testdisk"
	"aviion/object"
)

// testBoard is an AV4300 with a console that is kept.
type testBoard struct {
	*Machine
	t       testing.TB
	console bytes.Buffer
}

func powerOn(t testing.TB, board AV4300, input string, adjust ...func(*Config)) *testBoard {
	t.Helper()
	b := &testBoard{t: t}
	config := Config{Memory: 16 << 20, System: board}
	config.Host = host.Config{Stdin: strings.NewReader(input), Stdout: &b.console, Date: time.Date(1991, 7, 1, 12, 0, 0, 0, time.UTC)}
	for _, change := range adjust {
		change(&config)
	}
	var err error
	if b.Machine, err = New(config); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { b.Close() })
	return b
}

// ends runs the board to its end, and checks that it printed some texts in order.
func (b *testBoard) ends(reason Reason, texts ...string) Stop {
	b.t.Helper()
	stop := b.Run(1 << 28)
	if stop.Reason != reason {
		b.t.Errorf("stopped with %+v, want reason %d", stop, reason)
	}
	b.printed(texts...)
	return stop
}

func (b *testBoard) printed(texts ...string) {
	b.t.Helper()
	all := strings.ReplaceAll(b.console.String(), "\r", "")
	rest := all
	for _, text := range texts {
		var found bool
		_, rest, found = strings.Cut(rest, text)
		if !found {
			b.t.Fatalf("%q is missing or out of order in:\n%s", text, all)
		}
	}
}

func (b *testBoard) saved() *state.Image {
	b.t.Helper()
	image, err := state.Save(b.roots, nil)
	if err != nil {
		b.t.Fatal(err)
	}
	return image
}

func kernelOf(t testing.TB, source string) *object.Image {
	t.Helper()
	image, err := asm.Image(asm.Options{}, asm.Text("kernel.s", source))
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func withTestDisk(t testing.TB) AV4300 {
	return AV4300{Drives: []Drive{{Path: testdisk.File(t, testdisk.Image(t))}}}
}

func TestOurKernelBootsFromADisk(t *testing.T) {
	board := withTestDisk(t)
	board.Drives = append([]Drive{{Path: testdisk.File(t, make([]byte, 4096)), CDROM: true}}, board.Drives...)
	board.BootString = "-s"
	powerOn(t, board, "a\x03\xffrq").ends(Exited,
		"16384K of memory\n", "sd(0,1,0) -s\nmemory 00fffffc\npaging\nticks\nfault 00800000\nstatus 00000000\nboots 00000001\n",
		"00000061\n00000003\n000000ff\naviion System Control Monitor", "fault 00800000\nstatus 00000000\nboots 00000002\n")
	if n := testdisk.Boots(t, board.Drives[1].Path); n != 2 {
		t.Errorf("the disk counts %d boots, want 2", n)
	}
}

func TestWritesThatNeverReachTheImage(t *testing.T) {
	board := withTestDisk(t)
	board.Snapshot = true
	powerOn(t, board, "rq").ends(Exited, "boots 00000001", "status 00000000\nboots 00000002")
	board.Snapshot, board.Drives[0].ReadOnly = false, true
	powerOn(t, board, "rq").ends(Exited, "status 00000002\nboots 00000001", "status 00000002\nboots 00000001")
	if n := testdisk.Boots(t, board.Drives[0].Path); n != 0 {
		t.Errorf("the disk counts %d boots, want 0", n)
	}
}

func TestHowARunIsCutChangesNothing(t *testing.T) {
	board := withTestDisk(t)
	board.Snapshot = true
	whole, cut := powerOn(t, board, "xyrq"), powerOn(t, board, "xyrq")
	whole.ends(Exited, "boots 00000002")
	for budget := uint64(0); !cut.Run(budget).Final(); {
		budget = (budget + 1) % 97
	}
	if !whole.saved().Equal(cut.saved()) {
		t.Errorf("the states differ, after %d and %d instructions", whole.Clock.Instructions(), cut.Clock.Instructions())
	}
}

func TestSavedStateCarriesTheOverlay(t *testing.T) {
	board := withTestDisk(t)
	board.Snapshot = true
	first := powerOn(t, board, "")
	for !strings.Contains(first.console.String(), "boots") {
		first.Run(50)
	}
	second := powerOn(t, board, "rq")
	if err := state.Restore(first.saved(), second.roots); err != nil {
		t.Fatal(err)
	}
	second.ends(Exited, "boots 00000002")
}

// keyLog is a host interface that records replies, or replays them if live is nil.
type keyLog struct {
	live    host.Door
	replies []host.Reply
}

func (j *keyLog) Call(r host.Request) (reply host.Reply) {
	if j.live != nil {
		j.replies = append(j.replies, j.live.Call(r))
		return j.replies[len(j.replies)-1]
	}
	reply, j.replies = j.replies[0], j.replies[1:]
	return reply
}

func TestReplayNeedsNoFileAndNoScript(t *testing.T) {
	board, j := withTestDisk(t), &keyLog{}
	board.NVRAM = filepath.Join(filepath.Dir(board.Drives[0].Path), "nvram")
	live := powerOn(t, board, "", func(c *Config) {
		c.Host.Line = &host.Line{Script: []host.Cue{{Expect: "boots", Send: "r"}, {Expect: "boots", Send: "q"}}}
		c.Host.Door = func(live host.Door) host.Door { j.live = live; return j }
	})
	live.ends(Exited, "boots 00000002")
	live.Close()
	if err := os.RemoveAll(filepath.Dir(board.NVRAM)); err != nil {
		t.Fatal(err)
	}
	replay := powerOn(t, board, "", func(c *Config) { c.Host.Door = func(host.Door) host.Door { j.live = nil; return j } })
	replay.Run(math.MaxUint64)
	if len(j.replies) != 0 || !replay.saved().Equal(live.saved()) {
		t.Errorf("the replay ended in another state, with %d replies left", len(j.replies))
	}
}

func TestPhysicalMap(t *testing.T) {
	b := powerOn(t, AV4300{}, "")
	before := b.saved()
	for want, addresses := range map[bool][]addr.Physical{
		true: {
			0x00fffffc, 0xffc00000, 0xffdffffc, 0xffe1fffc, 0xfff00000, 0xfff01000, 0xfff80000, 0xfff81ffc, 0xfff82000, 0xfff82c00, 0xfff8300c,
			0xfff84040, 0xfff840c0, 0xfff85000, 0xfff8600c, 0xfff87000, 0xfff88018, 0xfff8a03c, 0xfff8b018, 0xfff8c004,
		},
		false: {
			0x01000000, 0x55540000, 0xfe000000, 0xffe20000, 0xfff02000, 0xfff82040, 0xfff82800, 0xfff83010, 0xfff89000, 0xfff8e000,
			0xfff8f000, 0xfffb0000, 0xffff4000,
		},
	} {
		for _, a := range addresses {
			if _, ok := b.Bus.Peek(a, bus.Word); ok != want {
				t.Errorf("%v answers: %t", a, ok)
			}
		}
	}
	for a := addr.Physical(0xfff80000); a < 0xfff90000; a += 4 {
		b.Bus.Peek(a, bus.Word)
	}
	if !b.saved().Equal(before) {
		t.Error("peeking at the devices changed the machine")
	}
}

func TestNVRAMOutlastsARun(t *testing.T) {
	board := AV4300{NVRAM: filepath.Join(t.TempDir(), "nvram")}
	first := powerOn(t, board, "d fff80010 5a\nd fff81fe0 80 0 30 9\nd fff81fe0 0\n")
	first.ends(Exited)
	if _, err := New(Config{System: board}); err == nil || !strings.Contains(err.Error(), "nvram: in use") {
		t.Errorf("a second machine gave %v", err)
	}
	first.Close()
	board.Snapshot = true
	for range 2 {
		powerOn(t, board, "e fff80010\ne fff81fe8 2\ne fff81ff4 3\nd fff80010 0\n", func(c *Config) { c.Host.Date = c.Host.Date.Add(25 * time.Hour) }).
			ends(Exited, ": 0000005a", ": 00000030 00000010", ": 00000002 00000007 00000091")
	}
}

func TestWhatTheBoardRefuses(t *testing.T) {
	file := func(start string, size int) string {
		return testdisk.File(t, append([]byte(start), make([]byte, size)...))
	}
	twice := Drive{Path: file("", 512)}
	for want, board := range map[string]AV4300{
		"absent: no such file":       {Drives: []Drive{{Path: "absent"}}},
		"less than one block of 512": {Drives: []Drive{{Path: file("", 0)}}},
		"in gzip format":             {Drives: []Drive{{Path: file("\x1f\x8b\x08", 999)}}},
		"in use by another program":  {Drives: []Drive{twice, twice}},
		"room for 7 drives":          {Drives: make([]Drive, 8)},
		"not an NVRAM file":          {NVRAM: file("notes", 0)},
		"at most 2M":                 {ROM: make([]byte, MaxROM+1)},
		"at most 255 characters":     {BootString: strings.Repeat("x", 256)},
		"do not fit":                 {Kernel: kernelOf(t, "nop\n.bss\n.space 32<<20")},
	} {
		if _, err := New(Config{System: board}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzBootArea lets the firmware read a damaged label and loader.
func FuzzBootArea(f *testing.F) {
	f.Add(uint16(testdisk.BootInfo+4), uint32(0xffffffff))
	f.Add(uint16(testdisk.Program), uint32(0x016dffff))
	f.Fuzz(func(t *testing.T, offset uint16, word uint32) {
		image := testdisk.Image(t)
		testdisk.Put(image, int(offset), word)
		board := AV4300{Drives: []Drive{{Path: testdisk.File(t, image)}}}
		powerOn(t, board, "q", func(c *Config) { c.Host.Stdout = io.Discard }).Run(300_000)
	})
}
