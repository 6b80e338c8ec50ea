package kernel_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/event"
	"aviion/host"
	"aviion/kernel"
	"aviion/kernel/dgux"
)

// pool is values that are likely to get past a call's checks, and the arguments that they suit.
type pool struct{ suits, values string }

// fuzzPools ends with the one for any other argument. A comma parts the words of an array.
func fuzzPools() []pool {
	return []pool{
		{"fd", `0 1 3 4 5 5 5 6 7 8 9 10`},
		{"path new old target name", `"a" "a" "b" "a/b" "." ".." "/" "self" "fifo" "script" "/dev/zero" "/dev/tty" "/mnt/ro/file"`},
		{"address end", `0 0x80000000 0x80001000 0x80004000 0x10000 0xeffff000 buf 0x1000000 h 1`},
		{"length size count offset", `0 1 2 8 100 4096 8192 9000 0x7fffffff`},
		{"flags mode protection", `0 1 2 3 7 0x11 0x12 0x42 0x102 0x302 0777 010666 01666`},
		{"pid", `0 3 3 3 4 -1 -3`},
		{"command", `0 1 2 3 4 5 6 7 11 0x802474c1 0x4004667f 0x200074c5 0x200074c8 0x200074c9 0x80087467`},
		{"buffer vectors action argument timeout value limit context fds argv envp times set", `0 buf buf buf+4095 buf+131070 0xeffffffc [0,1000,0,1000] ` +
			`[buf,9000,buf,1] [3,0x50000,4,0x50000] [0x20000,1,1] [0x10000,0,9] [0x30000,4,2] [h,0,0,0] ["a",0]`},
		{"", `0 0 0 1 1 1 2 2 3 4 5 6 7 8 9 14 23 25 64 01666 -1 -2 0x80000000 buf [0x10001,0]`},
	}
}

// fuzzCalls turns each seven bytes into a call's place among the rows, and its arguments'
// among the values. Most arguments come from the pool that suits them.
func fuzzCalls(rows []kernel.Row, data []byte) (calls []byte) {
	pools := fuzzPools()
	for choices := range slices.Chunk(data[:len(data)/7*7], 7) {
		row := int(choices[0]) % len(rows)
		if name := rows[row].Name; (name == "exit" || name == "setcontext") && choices[6] < 240 {
			continue // or few runs would get far
		}
		calls = append(calls, byte(row))
		names := append(strings.Fields(rows[row].Args), make([]string, 6)...)
		for i, choice := range choices[1:] {
			name, _, _ := strings.Cut(names[i], ":")
			first := 0
			for n, p := range pools {
				size := len(strings.Fields(p.values))
				if choice >= 224 && int(choice)%len(pools) == n || choice < 224 && slices.Contains(strings.Fields(p.suits), name) || p.suits == "" {
					calls = append(calls, byte(first+int(choice)%size))
					break
				}
				first += size
			}
		}
	}
	return calls
}

// fuzzScript opens a file of each sort, starts a child to trace, and then makes the
// calls that are in the mounted file.
func fuzzScript(rows []kernel.Row) string {
	var calls, values []string
	for _, row := range rows {
		calls = append(calls, fmt.Sprint(map[uint32]int{449: -1, 128: 0, 450: 1}[row.Trap], row.Vendor, row.Number, 0))
	}
	for _, p := range fuzzPools() {
		values = append(values, strings.ReplaceAll(p.values, ",", " "))
	}
	script := fmt.Sprintf(`
		pipe
		open "b" 0x102 0777
		write 5 buf 9000
		open "." 0
		open "/dev/zero" 2
		mknod "fifo" 010666
		open "fifo" 2
		open "script" 0x101 0777
		write 9 "#!self" 6
		dg.mmap 0 0x4000 3 1 5 0
		child = fork {
			ptrace 0
			until 0 {
				asm tb0 0,r0,511
			}
		}
		waitpid child 0 0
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
		asm again:`, strings.Join(calls, " "), strings.Join(values, " "))
	for r := 2; r < 8; r++ {
		script += fmt.Sprintf("\nasm ld.bu r%d,r22,%d\nasm ld r%[1]d,r21[r%[1]d]", r, r-1)
	}
	return script + `
		asm ld.bu r11,r22,0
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
		asm bb1 lo,r10,again`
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
	rows := slices.DeleteFunc(kernel.Rows(dgux.System()), func(r kernel.Row) bool { return r.Do == nil })
	program := compile(f, fuzzScript(rows))
	f.Fuzz(func(t *testing.T, data []byte) {
		r := newRigFor(t, program, func(r *rig) {
			check(t, os.WriteFile(filepath.Join(r.config.Mounts[1].Host, "file"), fuzzCalls(rows, data), 0o644))
			r.config.ABI, r.config.ReserveSwap = "bcs", len(data)%3 == 0
			r.quiet, r.limits.Swap, r.host.Stdin = true, 4<<20, bytes.NewReader(data[:min(len(data), 40)])
			if len(data)%2 == 1 {
				r.host.Door = func(live host.Door) host.Door { return terminalDoor{live} }
			}
		})
		r.Events.Listen(event.KindSyscall, func(event.Event) {})
		r.Run(50_000)
		check(t, r.VM.Check())
		r.unlockTree()
	})
}

// unlockTree leaves what the test's clean-up can remove, whatever modes were set.
func (r *rig) unlockTree() {
	_ = filepath.WalkDir(r.config.Mounts[0].Host, func(name string, e os.DirEntry, err error) error {
		if err == nil && e.IsDir() {
			err = os.Chmod(name, 0o700)
		}
		return err
	})
}
