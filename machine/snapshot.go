package machine

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"

	"github.com/klauspost/compress/zstd"

	"aviion/internal/atomicfile"
	"aviion/internal/input"
	"aviion/internal/state"
)

// A snapshot file is a line with its version, a zstd stream of two images (the
// recipe and the machine), and the SHA-256 of all that.
const (
	snapshotMagic   = "aviion snapshot "
	snapshotVersion = 1
)

// maxSnapshot is the size of the largest snapshot, before or after decompression.
const maxSnapshot = 4 << 30

// Snapshot is a whole machine, as read from a file.
type Snapshot struct {
	name   string
	file   []byte
	recipe recipe
	image  *state.Image
}

// SaveSnapshot writes the machine to a file, which it replaces whole or not at all.
func (m *Machine) SaveSnapshot(path string) error {
	data, err := m.Snapshot()
	if err == nil {
		err = atomicfile.Write(path, data, 0o666)
	}
	if err != nil {
		return input.Named(path, err)
	}
	return nil
}

// Snapshot returns the contents of a snapshot file, between two calls of Run.
func (m *Machine) Snapshot() ([]byte, error) {
	r, err := m.recipe()
	if err != nil {
		return nil, err
	}
	file := bytes.NewBufferString(fmt.Sprintf("%s%d\n", snapshotMagic, snapshotVersion))
	packer, err := zstd.NewWriter(file, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	size := 0
	for _, roots := range [][]state.Root{r.roots(), m.roots} {
		image, err := state.Save(roots, nil)
		if err != nil {
			return nil, err
		}
		if size += state.Size(image); size > maxSnapshot {
			return nil, fmt.Errorf("the machine's state is larger than the limit of %s", input.Size(maxSnapshot))
		}
		if err := image.Write(packer); err != nil {
			return nil, err
		}
	}
	err = packer.Close()
	sum := sha256.Sum256(file.Bytes())
	return append(file.Bytes(), sum[:]...), err
}

func (r *recipe) roots() []state.Root { return []state.Root{{Name: "recipe", Part: r}} }

// OpenSnapshot reads a snapshot file.
func OpenSnapshot(path string) (*Snapshot, error) {
	data, err := input.ReadMarked(path, snapshotMagic, maxSnapshot)
	if err != nil {
		return nil, err
	}
	return ReadSnapshot(path, data)
}

// ReadSnapshot reads the contents of a snapshot file. An error starts with the name.
func ReadSnapshot(name string, data []byte) (*Snapshot, error) {
	s := &Snapshot{name: name, file: data}
	if err := s.read(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

func (s *Snapshot) read() error {
	rest, ours := bytes.CutPrefix(s.file, []byte(snapshotMagic))
	number, rest, _ := bytes.Cut(rest, []byte("\n"))
	switch version, err := strconv.Atoi(string(number)); {
	case !ours:
		return errors.New("not a snapshot")
	case version > snapshotVersion:
		return fmt.Errorf("a snapshot of version %d, which needs a newer aviion: this one reads version %d", version, snapshotVersion)
	case err != nil || len(rest) < sha256.Size,
		sha256.Sum256(s.file[:len(s.file)-sha256.Size]) != [sha256.Size]byte(rest[len(rest)-sha256.Size:]):
		return errors.New("the snapshot is damaged or truncated: its checksum is wrong")
	}
	unpacked, err := input.NewReader("its contents", bytes.NewReader(rest[:len(rest)-sha256.Size]))
	if err != nil {
		return err
	}
	defer unpacked.Close()
	images := bufio.NewReader(io.LimitReader(unpacked, maxSnapshot))
	first, err := state.Read(images)
	if err != nil {
		return err
	}
	s.image, err = state.Read(images)
	return cmp.Or(err, state.Restore(first, s.recipe.roots()))
}

// Bytes returns the file's contents.
func (s *Snapshot) Bytes() []byte { return s.file }

// Config describes a machine that goes on from the snapshot. The caller may set its
// Engine and Host, point its mounts and drives elsewhere, and must put back any
// Go drivers.
func (s *Snapshot) Config() Config {
	config := Config{Memory: s.recipe.memory, Cache: s.recipe.cache, System: s.recipe.system(), from: s}
	config.Host.Date = s.recipe.date
	return config
}

// Snapshot returns what the machine goes on from, or nil if it starts at power-on.
func (c Config) Snapshot() *Snapshot { return c.from }

func (s *Snapshot) fill(m *Machine) error {
	h, _ := m.config.System.(Hosted)
	for _, i := range s.recipe.goDrivers {
		if uint(i) >= uint(len(h.Drivers)) || h.Drivers[i].Go == nil {
			return fmt.Errorf("%s: it has a driver written in Go, so only the program that saved it can restore it", s.name)
		}
	}
	if err := m.Restore(s.image); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	return nil
}

// ChangedFiles returns an error for each host file that was open when the
// machine's snapshot was made, and is now missing or different.
func (m *Machine) ChangedFiles() (changed []error) {
	if m.config.from == nil {
		return nil
	}
	trees := m.config.System.trees()
	for _, was := range m.config.from.recipe.stamps {
		if err := m.Host.Check(was); err != nil && uint(was.Path.Tree) < uint(len(trees)) {
			name := filepath.Join(trees[was.Path.Tree].Path, was.Path.Name)
			changed = append(changed, fmt.Errorf("%s: %w", input.Printable(name), err))
		}
	}
	return changed
}
