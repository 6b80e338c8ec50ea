//go:build unix

package compat

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/rogpeppe/go-internal/txtar"
	"golang.org/x/term"

	"aviion/internal/testenv"
)

// streamKind is what the standard streams are on the host.
type streamKind string

const (
	pipes    streamKind = "pipes"
	files    streamKind = "files"
	terminal streamKind = "terminal"
)

// outcome is what a run did from the place where its snapshot was saved.
type outcome struct {
	Output   string
	Status   int
	Warnings int    // only counted, since their wording may improve
	Files    string // a listing of the host's files at the end
}

// sample is the text file beside a snapshot.
type sample struct {
	command string // that the snapshot was saved from
	streams streamKind
	input   string // that the guest had not yet read
	// stale is how many files the release wrongly calls changed. 6a2542b took their
	// checksums before it wrote back their shared mappings.
	stale int
	want  outcome
}

const sampleHeader = "streams %s\ninput %q\nstale %d\nstatus %d\nwarnings %d\n"

// visible keeps carriage returns and the like from being lost in a text file.
func visible(output string) string {
	return strings.NewReplacer("\r", `\r`, "\b", `\b`, "\x00", `\0`).Replace(output)
}

func (s sample) format() []byte {
	return txtar.Format(&txtar.Archive{
		Comment: fmt.Appendf(nil, sampleHeader+"command %s\n", s.streams, s.input, s.stale, s.want.Status, s.want.Warnings, s.command),
		Files:   []txtar.File{{Name: "output", Data: []byte(s.want.Output)}, {Name: "files", Data: []byte(s.want.Files)}},
	})
}

func readSample(t *testing.T, path string) (s sample) {
	t.Helper()
	archive, err := txtar.ParseFile(path)
	check(t, err)
	_, err = fmt.Sscanf(string(archive.Comment), sampleHeader, &s.streams, &s.input, &s.stale, &s.want.Status, &s.want.Warnings)
	check(t, err)
	s.want.Output, s.want.Files = string(archive.Files[0].Data), string(archive.Files[1].Data)
	return s
}

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// command runs an outside program in a directory, and returns its standard output.
func command(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(testenv.Program(t, program), args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, &stderr)
	}
	return string(out)
}

// listFiles describes each file in a directory by its name and contents.
func listFiles(t *testing.T, dir string) string {
	t.Helper()
	var listing strings.Builder
	tree := os.DirFS(dir)
	check(t, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case entry.IsDir():
			fmt.Fprintf(&listing, "%s/\n", name)
		case entry.Type() == fs.ModeSymlink:
			target, err := fs.ReadLink(tree, name)
			fmt.Fprintf(&listing, "%s -> %s\n", name, target)
			return err
		default:
			data, err := fs.ReadFile(tree, name)
			sum := sha256.Sum256(data)
			fmt.Fprintf(&listing, "%s %d %x\n", name, len(data), sum[:8])
			return err
		}
		return nil
	}))
	return listing.String()
}

// streams are the standard streams of one run.
type streams struct {
	kind                  streamKind
	stdin, stdout, stderr *os.File // the guest's side
	keyboard              *os.File
	outputPath            string // a file that grows as the guest prints
	copied                chan struct{}
}

func openStreams(t *testing.T, kind streamKind) *streams {
	t.Helper()
	dir := t.TempDir()
	create := func(name string) *os.File {
		f, err := os.OpenFile(filepath.Join(dir, name), os.O_RDWR|os.O_CREATE, 0o600)
		check(t, err)
		return f
	}
	output := create("output")
	s := &streams{kind: kind, outputPath: output.Name(), copied: make(chan struct{})}
	var screen *os.File
	var err error
	switch kind {
	case files:
		s.stdin, s.keyboard, s.stdout, s.stderr = create("input"), create("input"), output, create("errors")
		close(s.copied)
	case pipes:
		s.stdin, s.keyboard, err = os.Pipe()
		check(t, err)
		screen, s.stdout, err = os.Pipe()
		s.stderr = create("errors")
	case terminal:
		screen, s.stdin, err = pty.Open()
		if err != nil {
			t.Skipf("no pseudo-terminal: %v", err)
		}
		s.keyboard, s.stdout, s.stderr = screen, s.stdin, s.stdin
		check(t, pty.Setsize(s.stdin, &pty.Winsize{Rows: 24, Cols: 80}))
		// In raw mode the host leaves alone the keys that are typed before the guest starts.
		_, err = term.MakeRaw(int(s.stdin.Fd()))
	}
	check(t, err)
	if screen != nil {
		go func() {
			_, _ = io.Copy(output, screen) // a terminal ends with EIO
			close(s.copied)
		}()
	}
	t.Cleanup(func() {
		for _, f := range []*os.File{s.stdin, s.stdout, s.stderr, s.keyboard, screen, output} {
			f.Close()
		}
	})
	return s
}

func (s *streams) send(t *testing.T, input string) {
	t.Helper()
	_, err := s.keyboard.WriteString(input)
	check(t, err)
}

// endInput leaves a terminal open, because closing it would be a hang-up.
func (s *streams) endInput() {
	if s.kind != terminal {
		s.keyboard.Close()
	}
}

func (s *streams) output(t *testing.T) string {
	t.Helper()
	data, err := os.ReadFile(s.outputPath)
	check(t, err)
	return visible(string(data))
}

// outcome describes a run in dir that has ended.
func (s *streams) outcome(t *testing.T, dir string, status int) outcome {
	t.Helper()
	s.stdout.Close()
	<-s.copied
	o := outcome{Output: s.output(t), Status: status, Files: listFiles(t, dir)}
	if s.kind != terminal {
		diagnostics, err := os.ReadFile(s.stderr.Name())
		check(t, err)
		o.Warnings = bytes.Count(diagnostics, []byte("warning:"))
		t.Logf("%s", diagnostics)
	}
	return o
}
