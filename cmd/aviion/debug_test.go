package main

import (
	"flag"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/internal/testenv"
)

var updateTutorial = flag.Bool("update-tutorial", false, "rewrite the transcript in docs/lost-dma.md")

// The tutorial's commands are run as one session, and must print what it shows.
func TestTheTutorial(t *testing.T) {
	t.Parallel()
	const prompt, opening, closing = "(aviion) ", "```console\n", "```\n"
	path := testenv.Root(t) + "/docs/lost-dma.md"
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
		err = os.WriteFile(path, []byte(got), 0o666)
	} else if diff := cmp.Diff(string(page), got); diff != "" {
		t.Errorf("check the prose, and run go test ./cmd/aviion -run Tutorial -update-tutorial:\n%s", diff)
	}
	// What the prose says must hold, whatever the counts and the frames are.
	for _, part := range []string{"0x00  0x00  0x00", "65 'A'  66 'B'", "The data that DMA wrote is lost", "Every byte is right.\nThe program exited with status 0"} {
		if err != nil || !strings.Contains(string(out), part) {
			t.Errorf("%v: the session lacks %q", err, part)
		}
	}
}
