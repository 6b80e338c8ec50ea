//go:build unix

package compat

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"aviion/internal/testdisk"
	"aviion/internal/testenv"
)

// recipe is one run of a release, which gives a trace and some snapshots.
type recipe struct {
	name    string
	command string // in which $ is the directory that makeStock fills
	files   string // those of the stock that the guest can reach
	streams streamKind
	// input is there from the start. reply is sent once the guest has printed prompt
	// and is waiting, and a snapshot is saved at that place too.
	input, prompt, reply string
	events               string // the kinds to trace, if not "fast"
	saves                []save
	oneTrace             bool // the run from the first snapshot is not traced too
	stale                int  // see sample
}

// save is a place for a snapshot: some instructions after (or before) the first event that
// matches a regular expression.
type save struct {
	suffix, event string
	later         int
}

// checkpoint is where a guest has used the macro of that name.
func checkpoint(name string) save {
	return save{strings.TrimSuffix("-"+strings.ToLower(name), "-save"), `console "` + name + `\\n"`, 100}
}

func recipes() []recipe {
	const (
		mounts   = " --mount /work=work --mount /ro=ro:ro --mount /single=single "
		fewKinds = "syscall,process,console,file"
	)
	once := []save{checkpoint("SAVE")}
	ended := []save{{"", ` stop `, 1}}
	return []recipe{
		{name: "waits", command: "run $/waits", saves: []save{checkpoint("SAVE"), checkpoint("WOKEN")}},
		{name: "processes", command: "run $/processes", files: "root/helper", saves: once},
		{name: "ipc", command: "run $/ipc", saves: once},
		{name: "context", command: "run $/context", oneTrace: true, saves: once},
		{name: "files", command: "run" + mounts + "$/files", files: "work ro single", input: "piped input", saves: once},
		{
			name: "user", command: "run --uid 100 --cwd /ro/sub --env A=B --acc-plock --mount /ro=ro:ro $/user argument",
			files: "ro", events: "all", oneTrace: true, saves: once,
		},
		{name: "memory", command: "run --memory 1M --swap 4M --lock-limit 256K $/memory", events: "fast,-fill,-flush", stale: 2, saves: once},
		{name: "memory-cache", command: "run --memory 1M --cache $/memory", stale: 2, events: fewKinds, oneTrace: true, saves: once},
		{name: "io-error", command: "run --io-error file-write:1:1 $/io-error", oneTrace: true, saves: once},
		{name: "cxux", command: "run --os cxux $/cxux", saves: once},
		{name: "domainos", command: "run --os domainos root/domainos", files: "root/domainos", stale: 1, saves: once},
		{name: "redirected", command: "run $/redirected", streams: files, input: "0123456789abcdef", saves: once},
		{name: "input", command: "run $/input", input: "abcdefg", prompt: "SAVE", reply: "hijklmnop", saves: []save{checkpoint("AHEAD")}},
		{name: "terminal", command: "run $/CANONICAL", streams: terminal, input: "one\rpax#rt", prompt: "SAVE", reply: "#tial\rlast\r"},
		{name: "terminal-raw", command: "run $/RAW", streams: terminal, oneTrace: true, input: "ab", prompt: "SAVE", reply: "cdefgh"},
		{name: "terminal-held", command: "run $/HELD", streams: terminal, input: "one\rtwo\r\x04part", prompt: "SAVE", reply: "\x11ial\rlast\r"},
		{name: "deadlock", command: "run $/deadlock", oneTrace: true, saves: ended},

		{name: "panic", command: "run --driver $/PANIC.o", oneTrace: true, saves: ended},
		{name: "gate", command: "run --driver $/gate-driver.o --driver $/resident-driver.o $/gate", saves: []save{
			checkpoint("SAVE"), checkpoint("INIT"), checkpoint("OPENED"), checkpoint("RETURNED"), checkpoint("EXIT"),
		}},
		{name: "dma", command: "run --memory 1M --cache --strict --driver $/dma-driver.o $/dma", events: "fast,-mmu", saves: []save{
			{"", ` transfer `, 1000}, {"-interrupt", ` dma `, 5},
		}},
		{name: "lost-dma", command: "run --memory 1M --driver $/lost-dma-driver.o $/dma", events: "vm,dma,warning,console", oneTrace: true, saves: []save{
			{"", ` dma `, 1000}, {"-warned", ` warning `, 20000},
		}},
		{name: "compiled-driver", command: "run --memory 4M --driver $/driver-dma.o", events: "vm,console,warning,transfer,dma", oneTrace: true, saves: []save{
			{"", ` transfer `, 50},
		}},
		{name: "compiled-process", command: "run root/process", files: "root/process", saves: []save{
			{"", ` process fork`, 20}, {"-exec", ` process exec`, 20},
		}},
		{name: "compiled-dgux", command: "run $/vm-dgux", events: fewKinds, oneTrace: true, saves: []save{{"", ` syscall memcntl`, 500}}},

		{name: "testm88k", command: "boot --machine testm88k $/control", saves: []save{{"", ` console `, 1000}, {"-ended", ` stop `, 1}}},
		{name: "prompt", command: "boot", input: "deposit 1000 77\nexam", prompt: "SCM> exam", reply: "ine 1000 1\nhalt\n"},
		{name: "chips", command: "boot --cache --no-idle-skip --nvram nvram --boot-string -s $/chips", saves: []save{{"", ` console "%"`, 100}}},
		{name: "disk", command: "boot --memory 16M --disk disk --nvram nvram", files: "disk", input: "xrq", saves: []save{
			{"", ` exception vector=1 `, 3}, {"-command", ` dma `, -65}, {"-data", ` dma `, -1}, {"-written", ` file write.*length=512`, 1},
		}},
		{
			name: "overlay", command: "boot --snapshot --prompt --disk disk --disk spare:ro --cdrom cdrom", files: "disk spare cdrom",
			input: "boot sd(0,1,0)\nboot sd(0,2,0)\nboot\n", prompt: "boots 00000001", reply: "rq",
			saves: []save{{"-start", ` console `, 0}, {"-spare", ` dma `, 22}},
		},
	}
}

// makeStock fills a directory with the guests, and the files that they use.
func makeStock(t *testing.T, dir string) {
	t.Helper()
	root := testenv.Root(t)
	guests, demos := filepath.Join(root, "internal/compat/testdata/guests"), filepath.Join(root, "internal/demo/demos")
	for name, contents := range map[string][]byte{
		"root/.keep": nil, "work/old": nil, "ro/text": []byte("read-only"), "ro/sub/file": nil, "single": []byte("one file"),
		"disk": testdisk.Image(t), "spare": make([]byte, 4096), "cdrom": make([]byte, 4096),
	} {
		path := filepath.Join(dir, name)
		check(t, os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, contents, 0o644))
	}
	sources, err := filepath.Glob(filepath.Join(guests, "*.s"))
	check(t, err)
	for _, source := range append(sources, demos+"/dma.s", demos+"/dma-driver.s", demos+"/lost-dma-driver.s") {
		switch name := strings.TrimSuffix(filepath.Base(source), ".s"); {
		case strings.HasSuffix(name, "-driver"):
			command(t, dir, *release, "asm", "-c", "-o", name+".o", source)
		case name == "terminal":
			for _, mode := range []string{"CANONICAL", "RAW", "HELD"} {
				command(t, dir, *release, "asm", "-D", mode, "-o", mode, source)
			}
		default:
			command(t, dir, *release, "asm", "-o", name, source)
		}
	}
	command(t, dir, *release, "asm", "-c", "-D", "PANIC", "-o", "PANIC.o", guests+"/resident-driver.s")
	for _, name := range []string{"user/process", "user/vm-dgux", "bare/control", "drivers/driver-dma.o"} {
		command(t, dir, "cp", testenv.Guest(t, name), ".")
	}
	command(t, dir, "install", "helper", "domainos", "process", "root")
}
