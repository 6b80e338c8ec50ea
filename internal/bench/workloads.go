package main

import (
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// build runs a compiler, and returns its output's path. If it fails, running that
// path does too.
func (b *bench) build(output string, command ...string) string {
	output = filepath.Join(b.scratch, output)
	if text, err := exec.Command(command[0], slices.Insert(command[1:], 1, "-o", output)...).CombinedOutput(); err != nil {
		log.Printf("%s: %v %s", command[0], err, text)
	}
	return output
}

func (b *bench) buildForHost(compiler, name string) string {
	return b.build(name+"."+compiler, compiler, "-O2", "-static", "-fno-tree-vectorize", "-DON_HOST", "-ffp-contract=off",
		"-I"+guests+"/rt", guests+"/src/"+name+".c", guests+"/rt/rt.c", guests+"/rt/start-host.c")
}

func byGCC(name string) string { return guests + "/user/" + name }

func (b *bench) byOurCompiler(name string) string {
	return b.build(name, b.aviion, "cc", "-O2", "-DON_HOST", "-I"+guests+"/rt", guests+"/src/"+name+".c", guests+"/rt/rt.c", guests+"/rt/start-host.c")
}

// programs times some of the bench-* guests, and the same C under each peer.
func (b *bench) programs(title string, names []string, guest func(name string) string) error {
	var workloads []workload
	for _, name := range names {
		name = "bench-" + name
		expected, err := os.ReadFile(filepath.Join(guests, "expected", name+".txt"))
		if err != nil {
			return err
		}
		w := workload{name, b.engines("run", guest(name)), strings.TrimSpace(string(expected))}
		for _, peer := range b.peers {
			c := contender{name: peer}
			switch peer {
			case "native":
				c.command = []string{b.buildForHost("cc", name)}
			case "qemu-mips":
				c.command = []string{peer, b.buildForHost("mips-linux-gnu-gcc", name)}
			case "gxemul":
				c.command, c.terminal = []string{peer, "-q", "-E", "testm88k", "-C", "88100", guests + "/bare/" + name}, true
			default:
				continue
			}
			w.contenders = append(w.contenders, c)
		}
		workloads = append(workloads, w)
	}
	return table(title, b.runs, sample.cpuTime, workloads...)
}

// startUp compares the shortest run with a Go program that does nothing.
func (b *bench) startUp() error {
	source := filepath.Join(b.scratch, "empty.go")
	if err := os.WriteFile(source, []byte("package main\n\nfunc main() {}\n"), 0o666); err != nil {
		return err
	}
	empty := contender{name: "empty Go", command: []string{b.build("empty", "go", "build", source)}}
	const runs = 101
	return table("start-up, elapsed", runs, sample.elapsedTime, workload{name: "hello", contenders: append(b.engines("run", byGCC("hello")), empty)})
}

func (b *bench) guestCommands() error {
	var workloads []workload
	for _, line := range b.commands {
		words := strings.Fields(line)
		workloads = append(workloads, workload{name: filepath.Base(words[0]), contenders: b.engines("run", words...)})
	}
	return table("commands", b.runs, sample.cpuTime, workloads...)
}

// system times OpenBSD on the 4300, if the environment says where its files are.
func (b *bench) system() error {
	var workloads []workload
	// Each workload ends when the shell prints a word that its command does not contain.
	add := func(name string, start []string, command string, flags ...string) {
		script := []string{"--expect", "# ", "--send", command + "echo end$((1))", "--expect", "end1"}
		workloads = append(workloads, workload{name, b.engines("boot", slices.Concat([]string{"--date", "2015-08-01T00:00:00Z"}, flags, start, script)...), "end1"})
	}
	if kernel := os.Getenv("AVIION_OPENBSD_RAMDISK"); kernel != "" {
		start := []string{kernel, "--expect", "hell? ", "--send", "s"}
		add("boot from the ramdisk", start, "")
		add("the same with --cache", start, "", "--cache")
		add("1,000 fork and exec", start, "i=0; while [ $i -lt 1000 ]; do sleep 0; i=$((i+1)); done; ")
	}
	if disk := os.Getenv("AVIION_OPENBSD_DISK"); disk != "" {
		start := []string{"--disk", disk, "--snapshot", "--boot-string", "-s", "--expect", "for sh: ", "--send", ""}
		add("boot from a disk", start, "")
		add("that, then awk, sort and gzip", start, "PATH=/bin:/usr/bin; awk 'BEGIN { for (i = 0; i < 100000; i++) print i % 997 * i % 9973 }' | sort | gzip -9 | md5; ")
	}
	return table("OpenBSD", b.runs, sample.cpuTime, workloads...)
}
