package prompt

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"aviion/cpu/m88k/asm"
	"aviion/debug"
	"aviion/guest"
	"aviion/internal/input"
	"aviion/internal/testenv"
	"aviion/kernel"
	"aviion/machine"
	"aviion/object"
	"aviion/trace"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// lostDMA has a program, a driver, DMA and the pager.
func lostDMA(t testing.TB) machine.Config {
	options := asm.Options{Files: guest.With(os.DirFS(testenv.Root(t) + "/internal/demo/demos")), IncludeDirs: []string{guest.IncludeDir, "."}}
	program, err := asm.Executable(options, asm.Text("p.s", `.include "dma.s"`))
	check(t, err)
	driver, err := asm.Object(options, asm.Text("d.s", `.include "lost-dma-driver.s"`))
	check(t, err)
	return machine.Config{Memory: 1 << 20, System: machine.Hosted{
		Config:  kernel.Config{Program: "lost\x1b[2J", Image: program, Args: []string{"lost\x1b[2J"}, Mounts: []kernel.Mount{{Guest: "/", Host: t.TempDir()}}},
		Drivers: []machine.Driver{{Name: "d.o", Object: driver}},
	}}
}

func compiled(t testing.TB) machine.Config {
	return machine.Config{Memory: 1 << 20, System: machine.Hosted{Config: kernel.Config{
		Program: testenv.Guest(t, "user/hello"), Args: []string{"hello"}, Mounts: []kernel.Mount{{Guest: "/", Host: t.TempDir()}},
	}}}
}

func board(t testing.TB) machine.Config {
	image, err := object.ReadFile(testenv.Guest(t, "bare/hello"))
	check(t, err)
	return machine.Config{Memory: 5 << 20, System: machine.TestM88K{Image: image}}
}

func newSession(t testing.TB, config machine.Config, options debug.Options) *Session {
	m, err := machine.New(config)
	check(t, err)
	d, err := debug.New(m, options)
	check(t, err)
	t.Cleanup(func() { d.Release(); d.Machine().Close() })
	return &Session{Debugger: d}
}

// inspections has each command that only looks, aimed at all that could be disturbed.
func inspections() []string {
	return strings.Split(`registers;backtrace;processes;disassemble;disassemble main;print *$sp;info breakpoints;info history;info symbol $pc;`+
		`x/4xw $sp;x/2i $pc;x/s $r2;x/2xw $r14;x/2xw buffer;x/2xw main+0x1000;x/8xw 0xfff00100 physical;x/16xb 0xfff82000 physical;`+
		`x/xw 0x10000000 physical;x/4xw 0x1000b000 supervisor;walk;walk $pc fetch;walk $sp store;walk buffer store;walk $r2 process 2;`+
		`atc;maps;frame;frame phys($pc)>>12;heap;cache;cache all;help;why;why $sp;`+
		`printf "%s", $sp;echo a;display/i $pc;undisplay;whatis $r2;ptype int;find $sp, +64, 0;show language;up;down;thread 2;list;directory .;`+
		`info locals;info functions ^m;info devices;info warnings;info sharedlibrary;x/-2i $pc;processor;processor 0`, ";")
}

func isText(answer string, err error) bool {
	shown := strings.ReplaceAll(fmt.Sprint(answer, err), "\n", "")
	return input.Printable(shown) == shown
}

// longestRun keeps a guest that has gone astray from filling the disk with its trace.
const longestRun = 1 << 19

func TestInspectionHasNoSideEffects(t *testing.T) {
	for _, g := range groups()[3:6] {
		for _, c := range g.commands {
			if name := c.name(); name != "set" && name != "step-mmu" && !slices.ContainsFunc(inspections(), func(line string) bool { return strings.HasPrefix(line, name) }) {
				t.Errorf("%s is not tried", name)
			}
		}
	}
	cached := lostDMA(t)
	cached.Cache = true
	for name, c := range map[string]struct {
		config machine.Config
		// Every step is looked at in these spans of counts.
		spans [][2]uint64
	}{
		"a program": {compiled(t), [][2]uint64{{0, longestRun}}},
		"a board":   {board(t), [][2]uint64{{0, 8}}},
		"a driver":  {lostDMA(t), [][2]uint64{{0, 10}, {90188, 90195}, {213672, 213676}}},
		"the cache": {cached, [][2]uint64{{0, 15}, {90190, 90193}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			record := func(spans [][2]uint64) ([]byte, *machine.Checkpoint) {
				path := t.TempDir() + "/trace"
				recorder, err := trace.Create(path, c.config, trace.Options{})
				check(t, err)
				m := recorder.Machine
				if spans == nil {
					recorder.Run(longestRun)
				} else {
					look(t, recorder, spans)
				}
				state, err := m.Checkpoint(nil)
				check(t, err)
				check(t, recorder.Close())
				check(t, m.Close())
				text, err := os.ReadFile(path)
				check(t, err)
				return text, state
			}
			wantTrace, wantState := record(nil)
			gotTrace, gotState := record(c.spans)
			if !bytes.Equal(gotTrace, wantTrace) || !gotState.Equal(wantState) || len(wantTrace) < 5000 {
				t.Errorf("traces of %d and %d bytes; the states are equal: %v", len(gotTrace), len(wantTrace), gotState.Equal(wantState))
			}
		})
	}
}

func look(t *testing.T, recorder *trace.Recorder, spans [][2]uint64) {
	d, err := debug.New(recorder.Machine, debug.Options{Replaying: recorder.Suspend, Run: recorder.Run})
	check(t, err)
	s, answered := &Session{Debugger: d}, 0
	for _, span := range spans {
		for d.Goto(t.Context(), span[0]); d.Count() < span[1]; {
			lines := inspections()
			if d.Count() == 2 { // these two are slow
				lines = append(lines, "save "+t.TempDir()+"/snapshot", "screenshot "+t.TempDir()+"/picture.png")
			}
			for _, line := range lines {
				r, err := s.Execute(t.Context(), line)
				if _, unwritable := json.Marshal(jsonValue(reflect.ValueOf(r.Value))); unwritable != nil || !isText(r.Text, err) || strings.Contains(r.Text, "%!") {
					t.Fatalf("%s: %q, %v, %v", line, r.Text, err, unwritable)
				} else if err == nil {
					answered++
				}
			}
			if d.Step(t.Context(), 1).Ending != "" {
				break
			}
		}
	}
	d.Goto(t.Context(), longestRun)
	if answered < 150 {
		t.Errorf("only %d commands were answered", answered)
	}
}

func TestAnswers(t *testing.T) {
	s := newSession(t, lostDMA(t), debug.Options{})
	for _, c := range [][2]string{
		{"b *wrong_byte if $r2 == 0", "Breakpoint 1 at 0x00010568 <wrong_byte>, if $r2 == 0"},
		{"watch *(short*)buffer process 2", "Watchpoint 2: 0x00402400 <buffer>, 2 bytes, in process 2"},
		{"rwatch -p $1000 8", "Read watchpoint 3: physical 0x00001000, 8 bytes"},
		{"awatch physical *4096, 2*4", "physical 0x00001000, 8 bytes"},
		{"catch patc-miss user", "Catch 5: miss user"},
		{"catch vm_unwire_memory", "vm vm_unwire_memory"},
		{"catch signal segv, SIGBUS", "signal SIGSEGV SIGBUS"},
		{"catch syscall nonesuch", `there is no call "nonesuch"`},
		{"catch colds", "not an event that can be caught"},
		{"break main", `there is no symbol "main"`},
		{"break wrong_byte+2", "no instruction starts at"},
		{"break wrong_byte if absent", `there is no symbol "absent"`},
		{"watch $r2", "a register cannot be watched"},
		{"disable 2 3 4 5 6 7", ""},
		{"delete 9", "there is no breakpoint"},
		{"c", "Breakpoint 1, "},
		{"i b", "1  breakpoint         1 "},
		{"p/c $r3", "65 'A'"},
		{"p -1", "-1 = 0xffffffff"},
		{"p buffer+1", "<buffer+0x1>"},
		{"x/s dma_path", `"/dev/dma"`},
		{"X/2DH dma_path", "12132  25974"},
		{"x/2dh dma_path", "12132  25974"},
		{"x/2i $pc", "=>*0x00010568 <wrong_byte>"},
		{"x/y $pc", "neither a format"},
		{"x 0x70000000", "0x70000000 is not mapped in process 2"},
		{"x 0x100000000", "not a 32-bit address"},
		{"x 0 process 9", "there is no process 9"},
		{"x 0x40000000 physical", "nothing answers"},
		{"ps", `lost\x1b[2J`},
		{"walk wrong_byte write", "the page descriptor has WP set. The kernel will refuse"},
		{"walk 0xfff00204 supervisor", "through the BATC"},
		{"walk buffer store user", "hit, but M is clear"},
		{"set *(char*)buffer = 256", "does not fit in the 1 byte"},
		{"set var *(short*)buffer = -2", ""},
		{"x/xw buffer", "0xfffe0000"},
		{"set r3=7", ""},
		{"set $r0 = 1", "cannot be set"},
		{"info registers $r3 psr", "r3   0x00000007  7\npsr  0x000003f0  user"},
		{"re", "could be reverse-step, reverse-next, reverse-finish, reverse-continue, registers, restore"},
		{"step 1 2", `"2" is not understood; usage: step [N]`},
		{"run", "[count 213677"},
		{"help catch", "page-out"},
	} {
		r, err := s.Execute(t.Context(), c[0])
		if got := r.Text + choose(err == nil, "", fmt.Sprint(err)); !strings.Contains(got, c[1]) || c[1] == "" && got != "" {
			t.Errorf("%s: %q, want %q", c[0], got, c[1])
		}
	}
}

func TestTheTransactionOfAFaultIsDecoded(t *testing.T) {
	// A signed halfword from offset 2 into r5, by the supervisor: DAS, DREG 5, SD, EN1 and EN0, VALID.
	got := describeTransaction(1<<14|5<<7|1<<6|3<<2|1, 0x1000, 0)
	if want := "load r5 from supervisor 0x00001000, bytes 0011: DAS SD VALID"; got != want {
		t.Errorf("%q, want %q", got, want)
	}
}

func TestCompletion(t *testing.T) {
	s := newSession(t, lostDMA(t), debug.Options{})
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("plain", nil, 0o600))
	check(t, os.WriteFile("p\u202e", nil, 0o600))
	for line, want := range map[string]string{
		"save p": "plain",
		"rev":    "reverse-continue reverse-finish reverse-next reverse-step", "b wrong": "wrong_byte", "x/4x buffer+$sx": "$sxip", "catch page": "page-in page-out",
		"catch syscall memcn": "memcntl", "help wa": "walk watch", "nonsense a": "",
	} {
		if _, words := s.Complete(line); strings.Join(words, " ") != want {
			t.Errorf("%q: %q, want %q", line, words, want)
		}
	}
}

// FuzzCommands runs a few lines on a hosted machine and on a board.
func FuzzCommands(f *testing.F) {
	for _, seed := range append(inspections(),
		"b main if $r2==1\nc\nfinish\nrc", "watch $sp-8, 16 physical\nc\nrs 3\nsm all fetch", "catch fault\ncatch descriptor\nc\nn 3\nsm 9\nwhy",
		"s 9\nset $pc = 0\nsm all\nbt\nc", "set *$sp = -1\ngoto 50\nrun\nuntil main", "c\nc\nbt\nsm\nn\nfinish\nwalk\nmaps\nset history 1M",
		"set language c\nstart\nn\nrn\nrf\nwatch *(int*)$sp\nc\np *(char*)$sp@4", "set lang c\np $a = 1.5/2\nprintf \"%5d\", $a++\nptype int (*)[2]\nx/2s $sp",
		"ignore 1 2\ncondition 1 x\ndisable\nenable 1\ntb\nd", "disas $pc, +8\np/f 1\nx/3fg $sp\ninfo history", "set $psr = 0x3f0\nn\nset *0xfff00200 physical = 1\ns\nwalk",
	) {
		f.Add(seed)
	}
	configs := []machine.Config{compiled(f), board(f)}
	f.Fuzz(func(t *testing.T, script string) {
		for _, config := range configs {
			s := newSession(t, config, debug.Options{Limit: 3000})
			for i, line := range strings.Split(script, "\n") {
				name, _ := splitCommand(strings.TrimSpace(line))
				if c, err := find(name); i > 8 || err == nil && strings.Contains(c.arguments, "FILE") {
					continue // no file of the host's is for the fuzzer to choose
				}
				ctx, cancel := context.WithTimeout(t.Context(), time.Second)
				s.Complete(line)
				if r, err := s.Execute(ctx, line); !isText(r.Text, err) {
					t.Errorf("%q: %q, %q", line, r.Text, err)
				}
				cancel()
			}
		}
	})
}
