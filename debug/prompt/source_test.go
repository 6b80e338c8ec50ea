package prompt

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/debug"
	"aviion/internal/elf32"
	"aviion/internal/toolchain"
	"aviion/kernel"
	"aviion/machine"
)

// build runs aviion cc, and returns the program.
func build(t testing.TB, args ...string) []byte {
	path := filepath.Join(t.TempDir(), "program")
	command, err := toolchain.Parse(append(args, "-o", path))
	check(t, err)
	check(t, command.Run(nil, os.Stdout, os.Stderr))
	program, err := os.ReadFile(path)
	check(t, err)
	return program
}

func sessionInC(t testing.TB, program []byte) *Session {
	s := newSession(t, machine.Config{Memory: 1 << 20, System: machine.Hosted{Config: kernel.Config{
		Program: "sample", Image: program, Args: []string{"sample"}, Mounts: []kernel.Mount{{Guest: "/", Host: t.TempDir()}},
	}}}, debug.Options{Sources: os.DirFS("testdata"), Limit: 1 << 20})
	s.Debugger.SetLanguage(debug.C)
	return s
}

// eachCompiler runs a test on sample.c, as each compiler builds it without optimising.
func eachCompiler(t *testing.T, test func(*testing.T, *Session)) {
	for name, args := range map[string][]string{"aviion cc": {"-g", "testdata/sample.c"}, "GCC": {"testdata/sample-gcc-O0.o"}} {
		t.Run(name, func(t *testing.T) { test(t, sessionInC(t, build(t, args...))) })
	}
}

// converse runs the lines that start with "> ". Each other line must be part of the
// answer before it, or with a "!" in front must not be.
func converse(t *testing.T, s *Session, script string) {
	t.Helper()
	var command, answer string
	for line := range strings.Lines(script) {
		line = strings.TrimSpace(line)
		if typed, ok := strings.CutPrefix(line, "> "); ok {
			r, err := s.Execute(t.Context(), typed)
			command, answer = typed, r.Text+choose(err == nil, "", fmt.Sprint("error: ", err))
		} else if part, unwanted := strings.CutPrefix(line, "! "); strings.Contains(answer, strings.ReplaceAll(part, `\n`, "\n")) == unwanted {
			t.Errorf("%s: want %s in\n%s", command, line, answer)
		}
	}
}

func TestTypedValues(t *testing.T) {
	eachCompiler(t, func(t *testing.T, s *Session) {
		converse(t, s, `
			> break sample.c:40 if count == 2 && r->id == 2
			sample.c:40
			> run
			Breakpoint 1, weigh (r=0x
			<second>, count=2, scale=1.5) at sample.c:40
			40                      sum += part;
			> info locals
			part = 4\n
			sum = 2\n
			calls = 3\n
			> print *r
			$1 = {id = 2, next = 0x0, name = "two\000\000\000\000", urgent = 0, delta = 7, u = {port = 4660, bytes = "\0224"}, weight = 0.5, state = DONE}
			> print first.delta * first.urgent
			= -3
			> print/x first.next->u.bytes
			= {0x12, 0x34}
			> print grid
			= {{1, 2, 3}, {4, 5, 6}}
			> print *grid[1]@2
			= {4, 5}
			> print &grid[1]
			= (int (*)[3]) 0x
			> print total + 1
			= 5000000001
			> print hook
			<factorial>
			> print ((struct request *)&first)[0].name[1]
			= 110 'n'
			> print (enum state)6 == DONE
			= 1
			> print (port_t)-1
			= 65535
			> print $1.weight / 4
			= 0.125
			> print main::count
			= 5
			> print sizeof first
			= 40
			> whatis first.u.port
			type = port_t
			> ptype enum state
			type = enum state {IDLE, BUSY = 5, DONE}
			> ptype weigh
			type = int (struct request *, short
			> print first.nothing
			error: struct request has no member "nothing"
			> print *r->next
			error: 0x00000000 is not mapped
			> up
			#1
			in main () at sample.c:53
			> print count
			= 5
			> print part
			error: there is no symbol "part" in this scope
			> down
			#0  weigh (
			> down
			error: this is the innermost frame
			> set var first.delta = -16
			> set part += 10
			> print first.delta + first.urgent
			= -15
			> finish
			Value returned is $
			= 17\n
			> frame 1
			#1
			> frames 1
			Frame 0x1, at physical`)
	})
}

func TestOptimisedCode(t *testing.T) {
	converse(t, sessionInC(t, build(t, "testdata/sample-gcc-O2.o")), `
		> break factorial
		> continue
		Breakpoint 1, factorial (n=3) at sample.c:2
		> continue
		factorial (n=2)
		> backtrace
		in factorial (n=3) at sample.c:27
		in main () at sample.c:54
		> watch n
		error: a register cannot be watched
		> delete
		> finish
		= 2\n
		> print first.next->name
		"two`)
}

// walk repeats a command until it leaves main, and returns each stop as "count line".
func walk(t *testing.T, s *Session, command string) (stops []string) {
	for range 200 {
		at := s.Debugger.Location()
		if at.Source.Number <= 49 && strings.HasPrefix(at.Symbol, "main") || at.Source.Number == 0 {
			break
		}
		stops = append(stops, fmt.Sprint(at.Count, " ", at.Source.Number))
		_, err := s.Execute(t.Context(), command)
		check(t, err)
	}
	return stops
}

func TestSteppingByLine(t *testing.T) {
	const weigh = "34 36 37 38 40 41 37 38 40 41 37 43 44 "
	for forwards, want := range map[string]string{
		"next": "50 52 53 52 53 52 53 52 54 55 56 57 58",
		"step": "50 52 " + strings.Repeat("53 "+weigh+"52 ", 3) + "54 25 27 25 27 25 26 29 28 29 28 29 25 27 25 26 29 28 29 55 56 57 58",
	} {
		eachCompiler(t, func(t *testing.T, s *Session) {
			converse(t, s, "> start\nmain () at sample.c:50")
			stops := walk(t, s, forwards)
			var lines []string
			for _, stop := range stops {
				lines = append(lines, strings.Fields(stop)[1])
			}
			// A compiler may give the jump back to a loop's test to either line.
			without37 := strings.NewReplacer("37 ", "").Replace
			if got := strings.Join(lines, " "); without37(got) != without37(want) {
				t.Errorf("%s goes through %s", forwards, got)
			}
			converse(t, s, "> goto "+strings.Fields(stops[len(stops)-1])[0])
			back := walk(t, s, "reverse-"+forwards)
			slices.Reverse(back)
			if !slices.Equal(back, stops) {
				t.Errorf("%s stops at\n%q\nand in reverse at\n%q", forwards, stops, back)
			}
		})
	}
}

func TestSteppingInARecursion(t *testing.T) {
	eachCompiler(t, func(t *testing.T, s *Session) {
		converse(t, s, `
			> tbreak sample.c:27
			> continue
			factorial (n=3) at sample.c:27
			> next
			factorial (n=3) at sample.c:28
			> reverse-next
			factorial (n=3) at sample.c:27
			> until 28
			factorial (n=3) at sample.c:28
			> reverse-next
			> advance 28
			factorial (n=2) at sample.c:28
			> reverse-finish
			in factorial (n=3) at sample.c:27
			> nexti
			factorial (n=3) at sample.c:27
			> reverse-nexti
			bsr factorial
			> next 500
			Stopped early, after
			The program exited with status 20
			> reverse-step
			main () at sample.c:58`)
	})
}

func TestSteppingOverALoopAndALongjmp(t *testing.T) {
	path := filepath.Join(t.TempDir(), "loop.c")
	check(t, os.WriteFile(path, []byte("#include <setjmp.h>\njmp_buf b;\nvoid leave(void) { longjmp(b, 1); }\nint main(void) {\n"+
		"int i, sum = 0;\nfor (i = 0; i < 50000; i++) sum += i;\nif (!setjmp(b))\nleave();\nreturn 0;\n}\n"), 0o600))
	s := sessionInC(t, build(t, "-g", path))
	converse(t, s, `
		> start
		> next 2
		loop.c:7
		> print i
		= 50000
		> reverse-next
		loop.c:6
		> print sum
		= 0
		> next 3
		loop.c:9`)
}

func TestSteppingOutOfASignalHandler(t *testing.T) {
	path := filepath.Join(t.TempDir(), "signal.c")
	check(t, os.WriteFile(path, []byte("#include <signal.h>\nint got;\nvoid handler(int s) {\ngot = s;\n}\nint main(void) {\n"+
		"signal(SIGINT, handler);\nraise(SIGINT);\nreturn 0;\n}\n"), 0o600))
	converse(t, sessionInC(t, build(t, "-g", path)), `
		> break handler
		> continue
		handler (s=2) at signal.c:4
		> next 2
		main () at signal.c:9`)
}

func TestWatchingExpressions(t *testing.T) {
	eachCompiler(t, func(t *testing.T, s *Session) {
		converse(t, s, `
			> tbreak sample.c:37
			> continue
			> watch r->id
			Watchpoint 2: r->id
			> watch -l first.next->id
			> continue
			Watchpoint 2: r->id\nOld value = 1\nNew value = 2
			> continue
			New value = <error:
			> continue
			Watchpoint 2: deleted
			in main ()
			> continue
			Watchpoint 3
			Old value = 2\nNew value = 20
			> reverse-continue
			Old value = 2\nNew value = 20
			sample.c:55
			> print second.id
			= 2\n
			> delete
			> watch count if count < 10
			> reverse-continue
			Old value = 1\nNew value = 5
			> rwatch total
			> watch 5 + 5
			error: the expression reads no memory
			> delete 4
			> continue
			Value = 5000000000`)
	})
}

func TestCommandsAndDisplays(t *testing.T) {
	converse(t, sessionInC(t, build(t, "-g", "testdata/sample.c")), `
		> set $calls = 0
		> break factorial
		> commands
		> silent
		> printf "%d: n=%03d %s %.2f\n", ++$calls, n, first.name, first.weight
		> continue
		> end
		> break sample.c:56
		> display count
		error: there is no symbol "count"
		> display/x first.u.port
		1: /x first.u.port = 0x50
		> continue
		1: n=003 one 2.25\n2: n=002 one 2.25\n3: n=001
		5: n=001 one 2.25\nBreakpoint 2, main ()
		! Breakpoint 1
		1: /x first.u.port = 0x50
		> undisplay 1
		> info breakpoints
		printf
		> next
		! first.u.port
		> list factorial
		21      int factorial(int n)
		> list
		30
		! 29
		> list 3,4
		3       enum state
		! struct
		> info functions ^wei
		sample.c:31  int weigh(struct request *, short
		> find &first, +sizeof first, "one"
		<first+0x8>\n1 pattern found.
		> find /h &second, +80, 0x1234
		1 pattern found.
		> print *(port_t *)$_
		= 4660
		> x/-2dw &grid[1]
		2  3
		> break sample.c:900
		error: sample.c has no code at or after line 900
		> break sample.c:9 if nonsense
		error: there is no symbol "nonsense"
		> clear sample.c:56
		Deleted breakpoint 2.`)
}

func TestScriptsKeepTheirMeaning(t *testing.T) {
	s := sessionInC(t, build(t, "-g", "testdata/sample.c"))
	s.Debugger.SetLanguage(debug.Assembly)
	converse(t, s, `
		> break weigh
		<weigh>
		> break nowhere
		error: there is no symbol "nowhere"
		> continue
		<weigh>  subu
		> step
		<weigh+0x4>
		> print first
		<first>
		> frame 1
		Frame 0x1, at physical
		> delete
		> break sample.c:40 if count == 2
		> continue
		> print count
		2 = 0x2
		> backtrace
		at sample.c:40
		> print *grid@3
		{1, 2, 3}
		> set $add = 7
		> print $add * 2
		14 = 0xe
		> step 100000
		Stopped early, after`)
}

func TestALocalHidesNoSymbolOrRegisterInAssembly(t *testing.T) {
	source := filepath.Join(t.TempDir(), "hide.c")
	check(t, os.WriteFile(source, []byte("static int kept = 1;\nint *use = &kept;\nint main(void) {\nint r0 = 5, kept = 6, own = 7;\nreturn r0 + kept + own;\n}\n"), 0o666))
	s := sessionInC(t, build(t, "-g", source))
	s.Debugger.SetLanguage(debug.Assembly)
	converse(t, s, `
		> break hide.c:5
		> continue
		> print r0
		0 = 0x0
		> print kept
		<kept>
		> print own
		7 = 0x7`)
}

// damage returns a program in which change has been applied to a section.
func damage(t testing.TB, program []byte, section string, change func([]byte)) []byte {
	program = bytes.Clone(program)
	file, err := elf32.Read(program)
	check(t, err)
	sections, err := file.Sections()
	check(t, err)
	change(sections[slices.IndexFunc(sections, func(s elf32.Section) bool { return s.Name == section })].Data)
	return program
}

// tour uses every part of the debug information, and returns all that it printed.
func tour(ctx context.Context, t testing.TB, program []byte) (text string) {
	s := sessionInC(t, program)
	for line := range strings.SplitSeq("break weigh;break sample.c:40;continue;backtrace full;step;next 3;print *r;print first;ptype struct request;"+
		"print grid;list;info functions;info variables;watch sum;continue;reverse-step 2;reverse-next;finish;delete;continue", ";") {
		r, err := s.Execute(ctx, line)
		if !isText(r.Text, err) {
			t.Errorf("%s: %q, %q", line, r.Text, err)
		}
		text += r.Text
	}
	return text
}

func TestDamagedDebugInformation(t *testing.T) {
	program := build(t, "testdata/sample-gcc-O0.o")
	for _, section := range []string{".debug_info", ".debug_abbrev", ".debug_line"} {
		text := tour(t.Context(), t, damage(t, program, section, func(data []byte) { copy(data[len(data)/8:], bytes.Repeat([]byte{0xff}, len(data))) }))
		if strings.Count(text, "Warning: the debug information of sample is damaged") != 1 || !strings.Contains(text, "Breakpoint 1, ") || !strings.Contains(text, "exited with status 20") {
			t.Errorf("with a damaged %s:\n%s", section, text)
		}
		random := rand.New(rand.NewPCG(1, 2))
		for range 20 {
			text := tour(t.Context(), t, damage(t, program, section, func(data []byte) { data[random.IntN(len(data))] = byte(random.Uint32()) }))
			if strings.Count(text, "is damaged") > 1 {
				t.Errorf("with a byte of %s changed:\n%s", section, text)
			}
		}
	}
}

func FuzzDebugInformation(f *testing.F) {
	program := build(f, "testdata/sample-gcc-O2.o")
	f.Add(uint8(0), uint16(100), []byte{0, 0, 0, 99})
	f.Fuzz(func(t *testing.T, section uint8, offset uint16, patch []byte) {
		name := []string{".debug_info", ".debug_abbrev", ".debug_line"}[section%3]
		tour(t.Context(), t, damage(t, program, name, func(data []byte) { copy(data[int(offset)%len(data):], patch) }))
	})
}

func TestAbbreviationsKeepTheirMeaning(t *testing.T) {
	for short, name := range map[string]string{"fi": "finish", "pri": "print", "un": "until", "t": "tbreak", "cond": "condition", "disp": "display", "l": "list"} {
		if found, err := find(short); err != nil || found.name() != name {
			t.Errorf("%s is %q, %v", short, found.names, err)
		}
	}
}

func TestHistoryIsKeptBetweenRuns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "history")
	first := OpenHistory(path)
	for _, line := range []string{"break main", "", "next", "next"} {
		first.Add(line)
	}
	if h := OpenHistory(path); h.Len() != 2 || h.At(0) != "next" || h.At(1) != "break main" {
		t.Errorf("%q", h.lines)
	}
}
