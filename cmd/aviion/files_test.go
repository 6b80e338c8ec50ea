//go:build unix

package main

import (
	"bytes"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/internal/launch"
)

// fileFlag says what a flag does with the file that it names.
type fileFlag struct {
	only   string // "kernel" or "board", if it is for one sort of machine
	sample string // a file that it reads
	value  string // its value, if that is more than the file's name, which % stands for
	writes bool
}

// fileFlags must have every flag whose value is a file or a directory.
var fileFlags = map[string]fileFlag{
	"save": {writes: true}, "trace": {writes: true}, "screenshot": {only: "kernel", writes: true},
	"output": {writes: true}, "chrome": {writes: true}, "pprof": {writes: true}, "junit": {writes: true},

	"disk":  {only: "board", sample: "disk", writes: true},
	"tape":  {only: "board", sample: "tape", writes: true},
	"pcap":  {only: "board", writes: true},
	"nvram": {only: "board", sample: "nvram", writes: true},

	"cdrom":       {only: "board", sample: "cdrom"},
	"rom":         {only: "board", sample: "rom"},
	"driver":      {only: "kernel", sample: "dma.o"},
	"mount":       {only: "kernel", sample: "mounted", value: "/f=%"},
	"program":     {sample: "dma"},
	"script":      {sample: "script"},
	"input":       {sample: "typed"},
	"include-dir": {sample: "include/included.s", value: "include"},

	"restore": {}, // in the commands below
	"root":    {}, // whose files are inputs once the guest has them open, as "open" is below
	"export":  {}, // which replaces no file at all
	"cwd":     {}, // in the guest's tree

	"forward-in": {}, "forward-out": {}, // whose HOST is a port
}

// fileCommands must have every command that can write a file.
var fileCommands = []struct {
	command, flags, args string
	machine              string
	inputs               string // the files that it uses with no other flag
}{
	{"asm", "-I include", "source.s", "", "source.s"},
	{"run", "", "dma", "kernel", "dma"},
	{"run", "--restore kernel.snap", "", "kernel", "kernel.snap mounted open"},
	{"demo", "", "hello", "kernel", ""},
	{"demo", "--restore kernel.snap", "", "kernel", "kernel.snap mounted open"},
	{"boot", "", "image", "board", "image"},
	{"boot", "--restore board.snap", "", "board", "board.snap disk nvram"},
	{"debug", "", "dma", "kernel", "dma"},
	{"debug", "--machine av4300", "image", "board", "image"},
	{"debug", "--restore kernel.snap", "", "kernel", "kernel.snap mounted open"},
	{"debug", "--restore board.snap", "", "board", "board.snap disk nvram"},
	{"trace show", "", "trace", "", "trace"},
	{"trace verify", "--debug", "wrong.trace", "kernel", "wrong.trace dma dma.o"},
	{"trace debug", "", "trace", "kernel", "trace"},
	{"test", "", "a.case", "", "a.case dma.o trace"},
}

// flagsNamingFiles returns the flags of a command whose help shows a host path as their value.
func flagsNamingFiles(cmd *cobra.Command) (names []string) {
	path := regexp.MustCompile(`FILE|DIR|OUT|PATH|HOST`)
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if value, _ := pflag.UnquoteUsage(f); path.MatchString(value) && !f.Hidden {
			names = append(names, f.Name)
		}
	})
	return names
}

func checkFileTablesAreComplete(t *testing.T, cmd *cobra.Command) {
	t.Helper()
	listed := false
	for _, c := range fileCommands {
		listed = listed || "aviion "+c.command == cmd.CommandPath()
	}
	for _, name := range flagsNamingFiles(cmd) {
		if _, known := fileFlags[name]; !known || !listed {
			t.Errorf("add %s --%s to fileCommands and fileFlags", cmd.CommandPath(), name)
		}
	}
	for _, child := range cmd.Commands() {
		checkFileTablesAreComplete(t, child)
	}
}

const makeFiles = `set -e
aviion demo dma --export .
mkdir include
echo 'br _start' > include/included.s
printf '_start:\n.include "included.s"\n' > source.s
aviion asm -I include -o image source.s
aviion asm -I include --raw -o rom source.s
cat > opener.s <<END
	.include "dgux.s"
	.include "macros.inc"
main:	li r2,name
	or r3,r0,O_RDONLY
	bsr open
1:	br 1b
name:	.asciz "open"
END
aviion asm -o opener opener.s
dd if=/dev/zero of=disk bs=4096 count=1
for name in cdrom tape mounted open typed read-only redirected; do cp disk $name; done
echo step > script
printf 'command: run --driver dma.o --max-instructions 9 dma\ntrace: trace\n' > a.case
aviion run --memory 4M --mount /f=mounted --max-instructions 200 --save kernel.snap opener || test $? = 124
aviion boot --memory 4M --disk disk --nvram nvram --max-instructions 9 --save board.snap || test $? = 124
aviion run --memory 4M --driver dma.o --max-instructions 9 --trace trace dma || test $? = 124
awk '$3 == "insn" && ++n == 5 { next } 1' trace > wrong.trace
`

func shellIn(dir, line string) (status int, stderr string) {
	var text bytes.Buffer
	sh := exec.Command("sh", "-c", line)
	sh.Dir, sh.Stderr = dir, &text
	_ = sh.Run() // the status says all
	return sh.ProcessState.ExitCode(), text.String()
}

// runHere is shellIn for one aviion command, in this process and its directory. It
// knows single quotes, "<" and ">>".
func runHere(t *testing.T, line string) (status int, stderr string) {
	t.Helper()
	var args []string
	in, out := os.DevNull, os.DevNull
	words := regexp.MustCompile(`'[^']*'|(<|>>) \S+|\S+`).FindAllString(line, -1)
	for _, word := range words[1:] {
		if name, ok := strings.CutPrefix(word, "< "); ok {
			in = name
		} else if name, ok := strings.CutPrefix(word, ">> "); ok {
			out = name
		} else {
			args = append(args, strings.Trim(word, "'"))
		}
	}
	redirect := func(stream **os.File, name string, flags int) (undo func()) {
		file, err := os.OpenFile(name, flags, 0o600)
		check(t, err)
		old := *stream
		*stream = file
		return func() {
			*stream = old
			file.Close()
		}
	}
	const log = "../stderr"
	defer redirect(&os.Stdin, in, os.O_RDONLY)()
	defer redirect(&os.Stdout, out, os.O_WRONLY|os.O_APPEND)()
	defer redirect(&os.Stderr, log, os.O_WRONLY|os.O_CREATE|os.O_TRUNC)()
	status = execute(args)
	text, err := os.ReadFile(log)
	check(t, err)
	return status, string(text)
}

// inOwnProcess reports whether the test has a process to itself, where it may change the
// directory, the streams and the signals. If not, it runs the test again in one.
func inOwnProcess(t *testing.T) bool {
	t.Helper()
	const marker = "AVIION_TEST_PROCESS"
	if os.Getenv(marker) != "" {
		return true
	}
	t.Parallel()
	// The file must be called aviion, since aviion test starts its own executable.
	cmd := exec.Command("aviion", "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Args[0], cmd.Env = "tests", append(os.Environ(), marker+"=1")
	if out, err := cmd.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("--- PASS: "+t.Name())) {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

func contentsOf(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(data)
		return err
	}))
	return files
}

// TestNoCommandWritesAnInput aims every output of every command at each of the command's
// inputs, and at a read-only file. That is hundreds of commands, too many to start a
// process for each.
func TestNoCommandWritesAnInput(t *testing.T) {
	if !inOwnProcess(t) {
		return
	}
	checkFileTablesAreComplete(t, rootCommand())
	// Once the samples have moved, their snapshots find the files by their relative names.
	made, samples := t.TempDir(), filepath.Join(t.TempDir(), "samples")
	if status, stderr := shellIn(made, makeFiles); status != 0 {
		t.Fatal(stderr)
	}
	check(t, os.Rename(made, samples))
	refusal := regexp.MustCompile(`both an input and the output|is read-only|permission denied|is redirected to it|in use by another|(?m)^aviion: \w+\.snap: (it|--)`)
	for _, c := range fileCommands {
		t.Run(c.command+" "+c.flags, func(t *testing.T) {
			dir := t.TempDir()
			t.Chdir(dir)
			check(t, os.CopyFS(dir, os.DirFS(samples)), os.Chmod(filepath.Join(dir, "read-only"), 0o444))
			before := contentsOf(t, dir)
			cmd, _, err := rootCommand().Find(strings.Fields(c.command))
			check(t, err)
			start := "aviion " + c.command + " " + c.flags
			if cmd.Flag("max-instructions") != nil {
				start += " --memory 4M --max-instructions 9"
			}

			// Each victim is a file, and the words that make it an input.
			victims := [][2]string{{"read-only", ""}, {"redirected", "< redirected"}}
			for _, name := range strings.Fields(c.inputs) {
				victims = append(victims, [2]string{name, ""})
			}
			var writers []string
			if cmd.Flag("execute") != nil {
				writers = []string{"-e 'save %'", "-e 'screenshot %'"}
			}
			for _, name := range flagsNamingFiles(cmd) {
				f := fileFlags[name]
				if f.only != "" && f.only != c.machine {
					continue
				}
				if f.writes {
					writers = append(writers, "--"+name+" %")
				}
				if f.value == "" {
					f.value = "%"
				}
				if f.sample != "" {
					victims = append(victims, [2]string{f.sample, "--" + name + " " + strings.ReplaceAll(f.value, "%", f.sample)})
				}
			}

			for _, writer := range writers {
				line := func(file, words string) string {
					return strings.Join([]string{start, words, strings.ReplaceAll(writer, "%", file), c.args}, " ")
				}
				own := fileFlags[strings.Trim(writer, "- %")].sample // the guest may write this one
				targets := slices.Clone(victims)
				if own == "" {
					if status, stderr := runHere(t, line("new", "")); status == launch.StatusRefused || os.Remove(filepath.Join(dir, "new")) != nil {
						t.Fatalf("%s wrote nothing: %s", line("new", ""), stderr)
					}
					targets = append(targets, [2]string{"redirected", ">> redirected"})
				}
				for _, v := range targets {
					file, words := v[0], v[1]
					if file == own || strings.HasSuffix(file, ".snap") && strings.Contains(writer, "save") {
						continue // a snapshot may replace the one that it goes on from
					}
					status, stderr := runHere(t, line(file, words))
					if status != launch.StatusRefused || !refusal.MatchString(stderr) {
						t.Errorf("%s: status %d: %s", line(file, words), status, stderr)
					}
					after := contentsOf(t, dir)
					if strings.HasPrefix(words, ">>") && strings.HasPrefix(after[file], before[file]) {
						before[file] = after[file] // what the command printed
					}
					if !maps.Equal(before, after) {
						t.Fatalf("%s changed a file", line(file, words))
					}
				}
			}
		})
	}
}
