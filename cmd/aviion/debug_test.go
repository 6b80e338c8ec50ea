package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/internal/testenv"
)

var updateTutorial = flag.Bool("update-tutorial", false, "rewrite the transcripts in docs/tutorials/lost-dma*.md")

func TestTheTutorial(t *testing.T) {
	t.Parallel()
	followTutorial(t, "lost-dma.md", func(page string) string { return page },
		"0x00  0x00  0x00", "65 'A'  66 'B'", "The data that DMA wrote is lost", "Every byte is right.\nThe program exited with status 0")
}

func TestTheTutorialInC(t *testing.T) {
	t.Parallel()
	// Counts and addresses change with the compiler and the C library.
	layout := regexp.MustCompile(`0x[0-9a-f]+|\d{5,}|count \d+`)
	followTutorial(t, "lost-dma-c.md", func(page string) string {
		return strings.Join(strings.Fields(layout.ReplaceAllString(page, "N")), "\n")
	},
		"DMA by transfer board wrote to its memory", "The data that DMA wrote is lost", "at dma-driver.c:83\n83              vm_unwire_memory(", `"ABCDEFGH"`)
}

// followTutorial runs a page's commands as one session, which must print what the page
// shows. It must also print the given parts, on which the prose depends.
func followTutorial(t *testing.T, name string, normalise func(string) string, parts ...string) {
	const prompt, opening, closing = "(aviion) ", "```console\n", "```\n"
	path := filepath.Join(testenv.Root(t), "docs", "tutorials", name)
	page, err := os.ReadFile(path)
	check(t, err)
	var args []string
	for line := range strings.Lines(string(page)) {
		if command, ok := strings.CutPrefix(line, "$ aviion "); ok {
			args = append(strings.Fields(command), "--echo")
		} else if command, ok := strings.CutPrefix(line, prompt); ok {
			args = append(args, "-e", command)
		}
	}
	out, err := exec.Command("aviion", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}

	answers, blocks := strings.Split(string(out), prompt)[1:], strings.Split(string(page), opening)
	for i, block := range blocks {
		if n := strings.Count(block, prompt); n > 0 {
			_, prose, _ := strings.Cut(block, closing)
			blocks[i], answers = prompt+strings.Join(answers[:n], prompt)+closing+prose, answers[n:]
		}
	}
	if got := strings.Join(blocks, opening); *updateTutorial {
		check(t, os.WriteFile(path, []byte(got), 0o666))
	} else if diff := cmp.Diff(normalise(string(page)), normalise(got)); diff != "" {
		t.Errorf("check the prose, and run go test ./cmd/aviion -run Tutorial -update-tutorial:\n%s", diff)
	}
	for _, part := range parts {
		if !strings.Contains(string(out), part) {
			t.Errorf("the session lacks %q", part)
		}
	}
}

// This test needs an OpenBSD kernel that was built with -gdwarf-2, its sources where they
// were built, and a disk for it to boot from. docs/guides/source-debugging.md has the command.
func TestOpenBSDAtSourceLevel(t *testing.T) {
	kernel, disk := os.Getenv("AVIION_OPENBSD_DEBUG_KERNEL"), os.Getenv("AVIION_OPENBSD_DISK")
	if kernel == "" || disk == "" {
		t.Skip("AVIION_OPENBSD_DEBUG_KERNEL or AVIION_OPENBSD_DISK is not set")
	}
	debug := func(commands ...string) string {
		args := []string{"debug", "--machine", "av4300", "--snapshot", "--disk", disk, "--max-instructions", "2000000000", "--echo", "-e", "set language c"}
		for _, command := range commands {
			args = append(args, "-e", command)
		}
		out, err := exec.Command("aviion", append(args, kernel)...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		return string(out)
	}
	found := regexp.MustCompile(`(?m)^(\d+) .*ufi.entry->protection & access_type`).FindStringSubmatch(debug("list uvm_fault,+100"))
	if found == nil {
		t.Fatal("uvm_fault does not test the entry's protection")
	}
	line := found[1]
	out := debug("break uvm_fault.c:"+line, "continue", "backtrace", "print *ufi.entry", "print ufi.entry->start <= vaddr && vaddr < ufi.entry->end",
		"print uvmexp.pagesize", "delete", "next", "reverse-next")
	_, session, _ := strings.Cut(out, "Breakpoint 1, ")
	t.Log(session)
	for _, want := range []string{
		`^uvm_fault \(orig_map=.*\) at uvm_fault.c:` + line, `#1 .* in m88100_trap \(`, `\$1 = \{.*start = \d+, end = \d+.* protection = \d`, `\$2 = 1\n`, `\$3 = 4096\n`,
		`\(aviion\) reverse-next\n.* at uvm_fault.c:` + line + `\n` + line + ` `,
	} {
		if !regexp.MustCompile(want).MatchString(session) {
			t.Errorf("the session lacks %s", want)
		}
	}
}
