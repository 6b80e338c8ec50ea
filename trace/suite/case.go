// Package suite runs regression cases: small text files that each name a command
// line, its input, and what it should print, return and trace. docs/guides/testing.md gives
// the format.
package suite

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/shlex"

	"aviion/internal/input"
	"aviion/trace"
)

// maxCase bounds a case's file, and so what its command may print.
const maxCase = 16 << 20

// spec is what a case's file says.
type spec struct {
	command []string
	input   string
	status  int
	// output and stderr are nil if they are not to be checked.
	output, stderr *string
	trace          string
	ignore         trace.Ignore
	timeout        time.Duration

	// kept are the lines that an update leaves as they are.
	kept []string
}

func parse(name, text string) (*spec, error) {
	s := &spec{}
	streams := map[string]*strings.Builder{}
	for i, line := range strings.Split(strings.TrimRight(text, "\n"), "\n") {
		key, value, found := strings.Cut(line, ":")
		key = strings.ToLower(strings.TrimSpace(key))
		var err error
		switch {
		case strings.HasPrefix(key, "#") || key == "" && !found:
		case !found:
			err = errors.New("not KEY: VALUE, nor a comment")
		case key == "input" || key == "output" || key == "stderr":
			if streams[key] == nil {
				streams[key] = &strings.Builder{}
			}
			value, err = decode(value)
			streams[key].WriteString(value)
		default:
			err = s.set(key, strings.TrimSpace(value))
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, i+1, err)
		}
		if key != "output" && key != "stderr" && key != "status" {
			s.kept = append(s.kept, line)
		}
	}
	if len(s.command) == 0 {
		return nil, fmt.Errorf("%s: the case has no command", name)
	}
	stream := func(key string) *string {
		if streams[key] == nil {
			return nil
		}
		return new(streams[key].String())
	}
	s.output, s.stderr = stream("output"), stream("stderr")
	if stream("input") != nil {
		s.input = *stream("input")
	}
	return s, nil
}

// Files returns the files that a case may read: its own, its trace, and whatever a word
// of its command could name.
func (c Case) Files() []string {
	text, _ := input.ReadText(c.Path, maxCase) // running the case reports any error
	s, err := parse(c.Path, text)
	if err != nil {
		return []string{c.Path}
	}
	dir := filepath.Dir(c.Path)
	return append(s.files(dir), c.Path, filepath.Join(dir, filepath.FromSlash(s.trace)))
}

// files treats each word of the command as a path, including the forms
// --flag=PATH and GUEST=PATH:ro.
func (s *spec) files(dir string) (paths []string) {
	for _, word := range s.command[1:] {
		for _, path := range []string{word, strings.TrimSuffix(word[strings.LastIndexByte(word, '=')+1:], ":ro")} {
			if !filepath.IsAbs(path) {
				path = filepath.Join(dir, path)
			}
			paths = append(paths, path)
		}
	}
	return paths
}

func (s *spec) set(key, value string) (err error) {
	switch key {
	case "command":
		if s.command != nil {
			return errors.New("a second command")
		}
		s.command, err = shlex.Split(value)
		if len(s.command) > 0 && s.command[0] == "aviion" {
			s.command = s.command[1:]
		}
		if err == nil && (len(s.command) == 0 || !slices.Contains([]string{"run", "boot", "demo", "debug"}, s.command[0])) {
			return errors.New("the command must be run, boot, demo or debug")
		}
	case "status":
		var n uint64
		n, err = input.Number(value, 8)
		s.status = int(n)
	case "trace":
		s.trace = value
	case "ignore":
		err = s.ignore.Set(value)
	case "timeout":
		s.timeout, err = time.ParseDuration(value)
	default:
		err = fmt.Errorf("no key is called %.30q: the keys are command, input, output, stderr, status, trace, ignore and timeout", key)
	}
	return err
}

// decode returns a line with its newline, or exactly what is in quotes.
func decode(value string) (string, error) {
	value = strings.TrimRight(strings.TrimPrefix(value, " "), " \t")
	if !strings.HasPrefix(value, `"`) {
		return value + "\n", nil
	}
	text, err := strconv.Unquote(value)
	if err != nil {
		return "", errors.New("a value that starts with a quote must be one quoted string")
	}
	return text, nil
}

// encode returns the lines that decode to a text. It quotes only where it must.
func encode(key, text string) (lines []string) {
	if text == "" {
		return []string{key + `: ""`}
	}
	for line := range strings.Lines(text) {
		bare, whole := strings.CutSuffix(line, "\n")
		if whole && len(bare) < input.MaxLine/2 && input.Printable(bare) == bare && !strings.HasPrefix(bare, `"`) && !strings.HasSuffix(bare, " ") {
			lines = append(lines, strings.TrimSuffix(key+": "+bare, " "))
			continue
		}
		for piece := range slices.Chunk([]byte(line), input.MaxLine/8) {
			lines = append(lines, key+": "+strconv.Quote(string(piece)))
		}
	}
	return lines
}

// rewrite returns the case's text with what a run did as its expectations.
func (s *spec) rewrite(got outcome) string {
	lines := slices.Concat(s.kept, []string{"status: " + strconv.Itoa(got.status)}, encode("output", got.output), encode("stderr", got.stderr))
	return strings.Join(lines, "\n") + "\n"
}
