package kernel_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"aviion/event"
	"aviion/host"
	"aviion/kernel"
	"aviion/kernel/dgux"
)

// fuzzValues are arguments that are likely to get past a call's first checks.
const fuzzValues = `0 0 0 0 1 1 1 2 2 3 3 4 5 6 7 8 9 11 14 23 25 64 0x102 0777 01666 010666 4096 9000 -1 -2 ` +
	`0x7fffffff 0x80000000 0xeffffffc buf buf buf buf+4095 buf+131070 0x10200 0x802474c1 0x4004667f h ` +
	`0x200074c5 0x200074c8 0x200074c9 0x80087467 ` +
	`"a" "b" "a/b" "." ".." "/" "self" "/dev/zero" "/dev/tty" "/mnt/ro/file" ` +
	`[0 1000 0 1000] [buf 9000 buf 1] [3 0x50000 4 0x50000] [0x20000 1 1] [h 0 0 0] ["a" 0]`

// fuzzScript reads the mounted file, and makes a call of each seven bytes: one
// chooses the call, and the others its arguments.
func fuzzScript() string {
	var calls []string
	for _, row := range kernel.Rows(dgux.System()) {
		if row.Do != nil {
			calls = append(calls, fmt.Sprint(map[uint32]int{449: -1, 128: 0, 450: 1}[row.Trap], row.Vendor, row.Number, 0))
		}
	}
	values := len(strings.Fields(fuzzValues[:strings.Index(fuzzValues, "[")])) + strings.Count(fuzzValues, "[")
	script := fmt.Sprintf(`
		pipe
		open "b" 0x102 0777
		h = handler {
		}
		dg.sigaction SIGALRM [h 0 0 0] 0
		setitimer 0 [1 0 1 0] 0
		calls = [%s]
		asm or r20,r0,r2
		values = [%s]
		asm or r21,r0,r2
		next = buf+100000
		asm or r22,r0,r2
		script = open "/mnt/ro/file"
		read script next 7000
		asm addu r23,r22,r2
		asm .macro choose to, byte, count
		asm ld.bu \to,r22,\byte
		asm divu r10,\to,\count
		asm mul r10,r10,\count
		asm subu \to,\to,r10
		asm .endm
		asm again:`, strings.Join(calls, " "), fuzzValues)
	for r := 2; r < 8; r++ {
		script += fmt.Sprintf("\nasm choose r%d,%d,%d\nasm ld r%[1]d,r21[r%[1]d]", r, r-1, values)
	}
	return script + fmt.Sprintf(`
		asm choose r11,0,%d
		asm mak r11,r11,0<4>
		asm addu r11,r11,r20
		asm ld r8,r11,4
		asm ld r9,r11,8
		asm ld r11,r11,0
		asm tcnd eq0,r11,128
		asm or r0,r0,0
		asm tcnd gt0,r11,450
		asm or r0,r0,0
		asm tcnd lt0,r11,449
		asm or r0,r0,0
		asm addu r22,r22,7
		asm cmp r10,r22,r23
		asm bb1 lo,r10,again`, len(calls))
}

// terminalDoor makes the streams a terminal, on which no sleep takes any real time.
type terminalDoor struct{ host.Door }

func (d terminalDoor) Call(r host.Request) host.Reply {
	switch r.Op {
	case host.OpTerminal:
		return host.Reply{Terminal: host.Terminal{Stdin: true, Stdout: true, Stderr: true}}
	case host.OpSleep:
		return host.Reply{Waited: r.Timeout}
	default:
		return d.Door.Call(r)
	}
}

func FuzzSystemCalls(f *testing.F) {
	random := rand.New(rand.NewPCG(3, 4))
	for n := range 30 {
		seed := make([]byte, 7*(200+n))
		for i := range seed {
			seed[i] = byte(random.Uint32())
		}
		f.Add(seed)
	}
	program := compile(f, fuzzScript())
	f.Fuzz(func(t *testing.T, data []byte) {
		r := newRigFor(t, program, func(r *rig) {
			check(t, os.WriteFile(filepath.Join(r.config.Mounts[1].Host, "file"), data, 0o644))
			r.quiet, r.limits.Swap, r.host.Stdin = true, 4<<20, bytes.NewReader(data[:min(len(data), 40)])
			if len(data)%2 == 1 {
				r.host.Door = func(live host.Door) host.Door { return terminalDoor{live} }
			}
		})
		r.Events.Listen(event.KindSyscall, func(event.Event) {})
		r.Run(50_000)
		check(t, r.VM.Check())
		// Leave what the test's clean-up can remove, whatever modes were set.
		_ = filepath.WalkDir(r.config.Mounts[0].Host, func(name string, e os.DirEntry, err error) error {
			if err == nil && e.IsDir() {
				err = os.Chmod(name, 0o700)
			}
			return err
		})
	})
}
