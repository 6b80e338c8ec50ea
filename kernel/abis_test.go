package kernel_test

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/event"
	"aviion/host"
	"aviion/kernel"
	"aviion/kernel/internal/abi"
	"aviion/object"
)

// callMacros returns what the programs of an ABI are written with. A failed call gives
// minus its errno, and a failed check exits with the check's place in the program.
func callMacros(name string) string {
	register, trap := "r9", kernel.OtherTables()[name].Trap
	if strings.HasPrefix(name, "openbsd") {
		register = "r13"
	}
	return fmt.Sprintf(`
		.macro li to, value
		or.u \to,r0,hi16(\value)
		or \to,\to,lo16(\value)
		.endm
		.macro sys n, a=0, b=0, c=0, d=0, e=0, f=0
		li r2,\a
		li r3,\b
		li r4,\c
		li r5,\d
		li r6,\e
		li r7,\f
		or %[1]s,r0,\n
		tb0 0,r0,%[2]d
		subu r2,r0,r2
		.endm
		.macro want value
		li r21,\value
		bsr check
		.endm
		.macro holds address, value
		li r2,\address
		ld r2,r2,0
		want \value
		.endm
		.text
		.globl _start
	check:	addu r20,r20,1
		cmp r21,r2,r21
		bb1 ne,r21,failed
		jmp r1
	failed:	or r2,r0,r20
		or %[1]s,r0,1
		tb0 0,r0,%[2]d
	_start:	or r0,r0,r0
		or r0,r0,r0
`, register, uint32(trap))
}

func assembleFor(t testing.TB, name, source string) []byte {
	t.Helper()
	program, err := asm.Executable(asm.Options{}, asm.Text(name, callMacros(name)+source))
	check(t, err)
	return program
}

func withTerminal(r *rig) { r.host.Door = func(live host.Door) host.Door { return terminalDoor{live} } }

// Each program runs once straight through, and once with the machine saved and restored on the way.
func TestCallsOfOtherABIs(t *testing.T) {
	files, err := filepath.Glob("testdata/abis/*/*.s")
	check(t, err)
	for _, file := range files {
		name := filepath.Base(filepath.Dir(file))
		t.Run(name+"/"+filepath.Base(file), func(t *testing.T) {
			source, err := os.ReadFile(file)
			check(t, err)
			program := assembleFor(t, name, string(source))
			for _, migrations := range []int{0, 20} {
				r := newRigFor(t, program, withTerminal, func(r *rig) { r.config.ABI, r.config.Builtins, r.host.Stdin = name, true, strings.NewReader("") })
				for range migrations {
					r.Run(45)
					r.migrate()
				}
				r.succeed()
			}
		})
	}
}

func TestAWatchOnAFileThatNothingCanChangeIsADeadlock(t *testing.T) {
	program := assembleFor(t, "openbsd", `
		sys 5,file,0x202,0666
		sys 269
		sys 72,4,change,1,change,1
		.data
	change: .word 3,0xffff0001,0,0,0,0,0,0
	file: .asciz "file"`)
	r := newRigFor(t, program, func(r *rig) { r.config.ABI = "openbsd" })
	if stop := r.Run(1000); !strings.Contains(stop.Message, "is waiting in kevent") {
		t.Error(stop)
	}
}

// exitWith7 returns the instructions of exit(7), with the number in a register, after two that do nothing.
func exitWith7(register, trap uint32) []byte {
	return abi.AppendWords(nil, 0x58000000, 0x58000000, 0x58400007, 0x58000001|register<<21, 0xf000d000|trap)
}

func aoutFile(first, entry uint32, text []byte) []byte {
	return append(append(abi.AppendWords(nil, first, 4096, 0, 0, 0, entry, 0, 0), text...), make([]byte, 4096-32-len(text))...)
}

// elfFile has a note from an owner, of eight bytes or fewer.
func elfFile(owner string, text []byte) []byte {
	const base, note, code = 0x10000, 52 + 2*32, 52 + 2*32 + 24
	size := uint32(code + len(text))
	file := abi.AppendWords([]byte("\x7fELF\x01\x02\x01\x00"), 0, 0, 2<<16|5, 1, base+code, 52, 0, 0, 52<<16|32, 2<<16, 0)
	file = abi.AppendWords(file, 1, 0, base, base, size, size, 5, 4096, 4, note, base+note, base+note, 24, 24, 4, 4)
	return slices.Concat(abi.AppendWords(file, uint32(len(owner)+1), 4, 1), abi.Padded(owner, 12), text)
}

func TestTheABIIsRecognisedFromTheFile(t *testing.T) {
	const parent = `
		child = fork {
			execve "/next" 0 0
		}
		waitpid child 0 0 -> child 0x700`
	for name, file := range map[string][]byte{
		"openbsd":      elfFile("OpenBSD", exitWith7(13, 450)),
		"openbsd-aout": aoutFile(0x0099010b, 0x1020, exitWith7(13, 128)),
		"unios":        aoutFile(0x0004010b, 0x20, exitWith7(9, 128)),
		"svr4":         elfFile("nobody", exitWith7(9, 451)),
		"bcs":          aoutFile(0x0099010b, 0x1020, abi.AppendWords(nil, 0x58400007, 0x59200009, 0xf000d000|450)),
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, parent, func(r *rig) { r.config.ABI = kernel.RecogniseABI })
			check(t, os.WriteFile(filepath.Join(r.config.Mounts[0].Host, "next"), file, 0o755))
			r.succeed()
		})
	}
}

func TestAProgramOfAnotherSystemIsRefusedByName(t *testing.T) {
	image, err := object.Load("program", elfFile("NetBSD", exitWith7(13, 128)))
	check(t, err)
	_, err = kernel.Identify(image, kernel.System{})
	if want := "program: a program for NetBSD, which is not emulated"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestIdentifyListsTheCalls(t *testing.T) {
	text := abi.AppendWords(exitWith7(13, 450), 0x59a0002d, 0xf000d000|450, 0x59a003e7, 0xf000d000|450)
	image, err := object.Load("program", elfFile("OpenBSD", text))
	check(t, err)
	found, err := kernel.Identify(image, kernel.System{})
	check(t, err)
	if got, want := fmt.Sprint(found), "{openbsd [exit] [ktrace unknown_450_999]}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// likelyArguments are the first few of the calls that the pools would seldom get far with.
func likelyArguments() map[string][]string {
	return map[string][]string{
		"kevent":   {"7", "changes changes+32 changes+64 changes+96 changes+128 changes+160", "0 1 2", "buf", "0 1 8", "moment"},
		"minherit": {"buf buf+8192 0x10000 0x80000000 0xeffff000", "1 9000", "0 1 2 3"},
		"sendmsg":  {"8 9", "message message43"}, "recvmsg": {"8 9", "message message43", "0x80 0x82 0xc0"},
		"ptrace": {"0 1 4 7 9 9 10 11 32 33 34", "3 4", "1 buf changes"},
		"socket": {"1 2", "1 2 5", "0"},
	}
}

const likelyData = `file: .asciz "b"
dot: .asciz "."
master: .asciz "/dev/ptyp0"
slave: .asciz "/dev/ttyp0"
	.align 4
moment: .word 0,0,1000,0
changes: .word 7,0xffff0001,0,0,0,0,0,0, 4,0xfffe0011,0,0,0,0,0,0, 5,0xfffc0021,0xff,0,0,0,0,0, 2,0xfffb0001,0xe0000001,0,0,0,0,0
	.word 14,0xfffa0001,0,0,0,0,0,0, 1,0xfff90001,0,0,0,0,0,0, 1,0xfff90002,0,0,0,0,0,0
vector: .word buf,3
rights: .word 24,0xffff,1,0,5,9
message: .word 0,0,vector,1,rights,24,0
message43: .word 0,0,vector,1,rights+16,8,0
`

// otherFuzzProgram opens a file of each sort, and makes the calls that fuzzCalls chooses.
func otherFuzzProgram(name string, data []byte) string {
	var rows []kernel.Row
	numbers := map[string]uint32{}
	for _, row := range kernel.OtherTables()[name].Rows {
		numbers[row.Name] = row.Number
		if row.Do != nil && !slices.Contains([]string{"pause", "sigsuspend", "sigpause", "sigreturn", "context"}, row.Name) {
			rows = append(rows, kernel.Row{Row: row})
		}
	}
	var values []string
	var text, objects strings.Builder
	for _, p := range fuzzPools() {
		for value := range strings.FieldsSeq(p.values) {
			label := fmt.Sprint("value", len(values))
			switch value[0] {
			case '"':
				fmt.Fprintf(&objects, "%s: .asciz %s\n.align 4\n", label, value)
			case '[':
				fmt.Fprintf(&objects, "%s: .word %s\n", label, strings.ReplaceAll(value[1:len(value)-1], `"a"`, "file"))
			default:
				label = value
			}
			values = append(values, label)
		}
	}
	fmt.Fprintf(&text, "sys %d,buf\nsys 5,file,0x302,0777\nsys 4,5,buf,9000\nsys 5,dot\nsys %d\n", numbers["pipe"], max(numbers["kqueue"], numbers["getpid"]))
	fmt.Fprintf(&text, "sys %d,1,%d,0,buf\nsys 5,master,2\nsys 5,slave,2\n", cmp.Or(numbers["socketpair"], numbers["pipe"]), []int{1, 2, 5}[len(data)%3])
	random := rand.New(rand.NewPCG(uint64(len(data)), 0))
	for call := range slices.Chunk(fuzzCalls(rows, data), 7) {
		row := rows[call[0]]
		fmt.Fprintf(&text, "sys %d", row.Number)
		for i, choice := range call[1:] {
			value := values[choice]
			if row.Name == "ioctl" && i == 1 && random.IntN(4) > 0 {
				value = fmt.Sprint([]uint32{0x402c7413, 0x802c7416, 0x80067409, 0x80067411, 0x40067474, 0x80047476, 0x8004667e, 0x20007461}[random.IntN(8)])
			}
			if likely := likelyArguments()[row.Name]; i < len(likely) && random.IntN(4) > 0 {
				choices := strings.Fields(likely[i])
				value = choices[random.IntN(len(choices))]
			}
			text.WriteString("," + value)
		}
		text.WriteString("\n")
	}
	return text.String() + "sys 1\nh: jmp r1\n.data\n" + likelyData + objects.String() + ".bss\nbuf: .space 131072\n"
}

func FuzzCallsOfOtherABIs(f *testing.F) {
	names := slices.Sorted(maps.Keys(kernel.OtherTables()))
	random := rand.New(rand.NewPCG(5, 6))
	for n := range 32 {
		seed := make([]byte, 7*(120+n))
		for i := range seed {
			seed[i] = byte(random.Uint32())
		}
		f.Add(uint8(n), seed)
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		name := names[int(which)%len(names)]
		r := newRigFor(t, assembleFor(t, name, otherFuzzProgram(name, data[:min(len(data), 7000)])), withTerminal, func(r *rig) {
			r.config.ABI, r.quiet, r.limits.Swap, r.host.Stdin = name, true, 4<<20, bytes.NewReader(data[:min(len(data), 40)])
		})
		r.Events.Listen(event.KindSyscall, func(event.Event) {})
		r.Run(50_000)
		check(t, r.VM.Check())
		r.unlockTree()
	})
}
