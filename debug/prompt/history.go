package prompt

import (
	"fmt"
	"os"
	"strings"

	"aviion/internal/input"
)

// maxHistory is how many commands are kept from one run to the next.
const maxHistory = 1000

// History is the commands that the user has typed, without empty lines and repeats. The
// zero History is empty, and is kept in no file.
type History struct {
	lines []string
	path  string
}

// OpenHistory reads the commands of earlier runs from a file, to which new ones are then
// added. The history is only a convenience, so a file that cannot be used is ignored.
func OpenHistory(path string) *History {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return &History{}
	}
	h := &History{}
	text, _ := input.ReadText(path, maxScript)
	for line := range strings.Lines(text) {
		h.Add(input.Printable(strings.TrimRight(line, "\r\n")))
	}
	if len(h.lines) > 2*maxHistory {
		h.lines = h.lines[len(h.lines)-maxHistory:]
		_ = os.WriteFile(path, []byte(strings.Join(h.lines, "\n")+"\n"), 0o600)
	}
	h.path = path
	return h
}

// Add records a command. It appends to the file at once, so that several sessions can share one.
func (h *History) Add(line string) {
	if strings.TrimSpace(line) == "" || len(h.lines) > 0 && h.At(0) == line {
		return
	}
	h.lines = append(h.lines, line)
	if file, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		fmt.Fprintln(file, line)
		file.Close()
	}
}

// Len returns the number of commands.
func (h *History) Len() int { return len(h.lines) }

// At returns a command. The latest is at 0.
func (h *History) At(back int) string { return h.lines[len(h.lines)-1-back] }
