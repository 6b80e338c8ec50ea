package toolchain

import (
	"io/fs"
	"os"
	"slices"

	"aviion/internal/output"
)

// HostFiles opens any path as a shell would, ".." and absolute ones included.
type HostFiles struct {
	Output string   // a file that is going to be written, and so may not be read
	Opened []string // each file that has been opened, once
}

// Open implements fs.FS.
func (h *HostFiles) Open(name string) (fs.File, error) {
	if _, err := h.Stat(name); err != nil {
		return nil, err
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(h.Opened, name) {
		h.Opened = append(h.Opened, name)
	}
	return file, nil
}

// Stat never waits, as opening a pipe might. It refuses a file that the output would replace.
func (h *HostFiles) Stat(name string) (fs.FileInfo, error) {
	info, err := os.Stat(name)
	if err == nil && output.SameFile(name, h.Output) {
		return nil, output.ErrInput
	}
	return info, err
}
