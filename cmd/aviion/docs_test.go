//go:build unix

package main

import (
	"bytes"
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/shlex"

	"aviion/internal/testenv"
)

// notRun has the commands in the docs that a test cannot run, and why. Those that
// are aviion's still have their flags parsed.
var notRun = map[string]string{
	`^make\b|^go install |\bgo test `:  "it builds or tests the project",
	`^apt `:                            "it changes the host",
	` --window\b`:                      "it needs a display",
	needsOpenBSD:                       "it needs OpenBSD",
	`~/sysv`:                           "it needs programs that are not ours",
	`lost-dma(-c)? --no-check --debug`: "TestTheTutorial runs the whole session",
}

const needsOpenBSD = `bsd\.rd|root\.img`

var (
	codeBlock   = regexp.MustCompile("(?ms)^```(\\S*) ?(\\S*)\n(.*?)^```$")
	codeSpan    = regexp.MustCompile("`aviion ([^`]+)`")
	ourCommand  = regexp.MustCompile(`(?m)^(\$ )?(go run \./cmd/|bin/)?aviion `)
	statusShown = regexp.MustCompile(`# exits with (\d+)`)
)

// TestTheDocs follows each page from top to bottom, in a directory of its own.
//
//	```sh         Each line is run, and must succeed, or do as "# exits with N" says.
//	```console    Each "$ " line is run, and must print what follows it.
//	```KIND FILE  The block is written to FILE.
func TestTheDocs(t *testing.T) {
	t.Parallel()
	root := testenv.Root(t)
	for _, path := range pagesOf(root) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			page, err := os.ReadFile(path)
			dir := t.TempDir()
			check(t, err, os.Mkdir(filepath.Join(dir, "docs"), 0o777))
			if bytes.Contains(page, []byte(" testdata/")) { // a copy, which --update may rewrite
				check(t, os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS(filepath.Join(root, "testdata"))))
			}
			if filepath.Base(path) == "openbsd.md" {
				provideOpenBSD(t, dir)
			}
			for _, span := range codeSpan.FindAllSubmatch(page, -1) {
				checkFlagNames(t, strings.Fields(string(span[1])))
			}
			for _, block := range codeBlock.FindAllStringSubmatch(string(page), -1) {
				follow(t, dir, block[1], block[2], block[3])
			}
		})
	}
}

// provideOpenBSD lets a page's commands for OpenBSD run, if the environment names its files.
func provideOpenBSD(t *testing.T, dir string) {
	kernel, disk := os.Getenv("AVIION_OPENBSD_RAMDISK"), os.Getenv("AVIION_OPENBSD_DISK")
	if kernel != "" && disk != "" {
		check(t, os.Symlink(kernel, filepath.Join(dir, "bsd.rd")), os.Symlink(disk, filepath.Join(dir, "root.img")))
	}
}

func pagesOf(root string) (pages []string) {
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md"} {
		found, _ := filepath.Glob(filepath.Join(root, pattern))
		pages = append(pages, found...)
	}
	return pages
}

func TestLinksLeadSomewhereAndTheIndexIsComplete(t *testing.T) {
	t.Parallel()
	link, heading := regexp.MustCompile(`\]\(([^)#:\s]*)#?([^):\s]*)\)`), regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation := regexp.MustCompile(`[^\w -]`)
	read := func(path string) string {
		text, _ := os.ReadFile(path) // a directory has no text
		return codeBlock.ReplaceAllString(string(text), "")
	}
	index := filepath.Join(testenv.Root(t), "docs", "README.md")
	indexed := map[string]bool{index: true}
	for _, path := range pagesOf(testenv.Root(t)) {
		for _, l := range link.FindAllStringSubmatch(read(path), -1) {
			target := filepath.Join(filepath.Dir(path), cmp.Or(l[1], filepath.Base(path)))
			indexed[target] = indexed[target] || path == index
			_, err := os.Stat(target)
			if err != nil || l[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(read(target), -1), func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == l[2]
			}) {
				t.Errorf("%s: %s leads nowhere", path, l[0][1:])
			}
		}
	}
	for _, path := range pagesOf(testenv.Root(t)) {
		if !indexed[path] {
			t.Errorf("the index lacks %s", path)
		}
	}
}

func follow(t *testing.T, dir, kind, file, text string) {
	switch {
	case file != "":
		file = filepath.Join(dir, file)
		check(t, os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(text), 0o666))
	case kind == "sh":
		for line := range strings.Lines(text) {
			runLine(t, dir, line)
		}
	case kind == "console":
		for _, turn := range strings.Split("\n"+text, "\n$ ")[1:] {
			line, shown, _ := strings.Cut(turn, "\n")
			if out, ran := runLine(t, dir, line); ran && strings.TrimSpace(out) != strings.TrimSpace(shown) {
				t.Errorf("%s\nprints\n%s", line, out)
			}
		}
	case ourCommand.MatchString(text):
		t.Errorf("mark this block as sh or console, so that it is run:\n%s", text)
	}
}

func runLine(t *testing.T, dir, line string) (out string, ran bool) {
	line = ourCommand.ReplaceAllString(strings.TrimSpace(line), "aviion ")
	_, noOpenBSD := os.Stat(filepath.Join(dir, "bsd.rd"))
	for pattern, why := range notRun {
		if (pattern != needsOpenBSD || noOpenBSD != nil) && regexp.MustCompile(pattern).MatchString(line) {
			t.Logf("not run, as %s: %s", why, line)
			parseOnly(t, line)
			return "", false
		}
	}
	var output bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &output, &output
	if strings.HasPrefix(line, "gxemul ") {
		testenv.Program(t, "gxemul")
		cmd.Stdin = testenv.NewTerminal(t).TTY
	}
	want := 0
	if shown := statusShown.FindStringSubmatch(line); shown != nil {
		want, _ = strconv.Atoi(shown[1])
	}
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != want {
		t.Errorf("%s\nwant status %d, got %v\n%s", line, want, err, &output)
	}
	return output.String(), true
}

func parseOnly(t *testing.T, line string) {
	if words, _ := shlex.Split(line); words[0] == "aviion" {
		cmd, args, err := rootCommand().Find(words[1:])
		check(t, err, cmd.ParseFlags(args), cmd.ValidateArgs(cmd.Flags().Args()))
	}
}

// checkFlagNames is for the prose, which leaves out values and files.
func checkFlagNames(t *testing.T, words []string) {
	cmd, args, _ := rootCommand().Find(words)
	cmd.InitDefaultHelpFlag()
	for _, arg := range args {
		inHelp := cmd.DisableFlagParsing && strings.Contains(cmd.Long, arg) // cc parses its own flags
		if name, ok := strings.CutPrefix(arg, "--"); ok && cmd.Flags().Lookup(name) == nil && !inHelp {
			t.Errorf("aviion %s: there is no %s", strings.Join(words, " "), arg)
		}
	}
}
