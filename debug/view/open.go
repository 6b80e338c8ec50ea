//go:build !js

package view

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"aviion/internal/input"
	"aviion/internal/pane"
)

// Open starts aviion-window, from beside this executable or else from the PATH. Any
// error is one line.
func Open() (*Window, error) {
	if runtime.GOOS != "windows" && runtime.GOOS != "darwin" && os.Getenv("DISPLAY") == "" {
		return nil, errors.New("there is no display, as DISPLAY is not set; the debugger's screenshot command needs none")
	}
	path, err := findProgram()
	if err != nil {
		return nil, fmt.Errorf("%s is not beside aviion or on the PATH: use the debugger's screenshot command for the same picture, "+
			"or get aviion's source and run: go install -tags window ./cmd/%[1]s", pane.Program)
	}
	var stderr bytes.Buffer
	cmd := exec.Command(path, pane.Protocol)
	cmd.Stderr = &stderr
	pictures, inError := cmd.StdinPipe()
	events, outError := cmd.StdoutPipe()
	if err := cmp.Or(inError, outError); err != nil {
		return nil, err
	} else if err := cmd.Start(); err != nil {
		return nil, err
	}
	wait := func() error {
		defer time.AfterFunc(2*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		if err := cmd.Wait(); err != nil && cmd.ProcessState.Exited() {
			return errors.New(failureReason(stderr.String(), err))
		}
		return nil
	}
	w, err := attach(events, pictures)
	if err != nil {
		return nil, fmt.Errorf("cannot open the window: %w", cmp.Or(wait(), errors.New(path+" did not answer")))
	}
	w.wait = wait
	return w, nil
}

func findProgram() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), pane.Program)); err == nil {
			return path, nil
		}
	}
	return exec.LookPath(pane.Program)
}

// failureReason reduces aviion-window's error output, which may be a panic, to
// one line.
func failureReason(stderr string, exit error) string {
	line, _, _ := strings.Cut(strings.TrimSpace(stderr), "\n")
	if i := strings.Index(line, "X11: "); i >= 0 {
		line, _, _ = strings.Cut(line[i+len("X11: "):], ": a platform")
	}
	return input.Printable(cmp.Or(strings.TrimPrefix(line, "panic: "), exit.Error()))
}
