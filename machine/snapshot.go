package machine

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/klauspost/compress/zstd"

	"aviion/internal/filetype"
	"aviion/internal/input"
	"aviion/internal/migrate"
	"aviion/internal/output"
	"aviion/internal/state"
	"aviion/internal/version"
	"aviion/kernel/vm"
	"aviion/object"
)

// A snapshot file is a line with its version, a zstd stream of two images (the
// recipe and the machine), and the SHA-256 of all that.
const snapshotMagic = "aviion snapshot "

// maxSnapshot is the size of the largest snapshot, before or after decompression.
const maxSnapshot = 4 << 30

// maxRecipe leaves room for the first program and its symbols.
const maxRecipe = 2 * object.MaxFileSize

// Snapshot is a whole machine, as read from a file.
type Snapshot struct {
	name   string
	file   []byte
	recipe recipe
	image  *state.Image

	version int          // of the format
	config  *state.Image // the recipe as it was stored
}

// SaveSnapshot writes the machine to a file, which it replaces whole or not at all.
// It refuses a file that is read-only, or that the machine is using.
func (m *Machine) SaveSnapshot(path string) error {
	data, err := m.Snapshot()
	if err != nil {
		return input.Named(path, err)
	}
	return output.Writer{Inputs: m.FilesInUse()}.WriteFile(path, data, 0o666)
}

// Snapshot returns the contents of a snapshot file, between two calls of Run.
func (m *Machine) Snapshot() ([]byte, error) {
	undo, err := m.prepareSave()
	if err != nil {
		return nil, err
	}
	defer undo()
	r, err := m.recipe()
	if err != nil {
		return nil, err
	}
	file := bytes.NewBufferString(fmt.Sprintf("%s%d\n", snapshotMagic, migrate.Version))
	packer, err := zstd.NewWriter(file, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	size := 0
	for _, part := range []struct {
		roots []state.Root
		limit int64
	}{{r.roots(), maxRecipe}, {m.roots, r.stateLimit()}} {
		image, err := state.Save(part.roots, nil)
		if err != nil {
			return nil, err
		}
		size += state.Size(image)
		if size > maxSnapshot || image.Extent() > part.limit {
			return nil, fmt.Errorf("the machine's state is larger than the limit of %s", input.Size(min(part.limit, maxSnapshot)))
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

// stateLimit is the most memory that the state of this machine could need.
func (r *recipe) stateLimit() int64 {
	// The devices and the kernel's tables, and what describes each page.
	const fixed, perByte = 384 << 20, 2
	pages := uint64(min(r.memory, MaxMemory))
	if h := r.hosted; h != nil {
		pages += min(cmp.Or(h.VM, new(vm.DefaultConfig(r.memory))).Swap, maxSnapshot)
	}
	limit := fixed + perByte*int64(pages)
	if r.av4300 != nil && r.av4300.Snapshot {
		for _, disk := range r.stamps { // its overlay may cover all of it
			limit += min(max(disk.Size, 0), maxSnapshot)
		}
	}
	return limit
}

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
	format, err := strconv.Atoi(string(number))
	switch {
	case !ours:
		return filetype.Mismatch(s.file, "a snapshot")
	case format > migrate.Version:
		return fmt.Errorf("a snapshot of version %d, which needs a newer aviion: this one reads version %d", format, migrate.Version)
	case err != nil || format < 1 || len(rest) < sha256.Size,
		sha256.Sum256(s.file[:len(s.file)-sha256.Size]) != [sha256.Size]byte(rest[len(rest)-sha256.Size:]):
		return errors.New("the snapshot is damaged or truncated: its checksum is wrong")
	}
	unpacked, err := input.NewReader("its contents", bytes.NewReader(rest[:len(rest)-sha256.Size]))
	if err != nil {
		return err
	}
	defer unpacked.Close()
	images := bufio.NewReader(io.LimitReader(unpacked, maxSnapshot))
	s.version = format
	if s.config, err = state.Read(images, maxRecipe); err != nil {
		return err
	}
	if err := state.Restore(s.config, s.recipe.roots()); err != nil {
		return err
	}
	s.image, err = state.Read(images, s.recipe.stateLimit())
	return err
}

// upgraded returns the machine's image in the present format.
func (s *Snapshot) upgraded(roots []state.Root) (*state.Image, error) {
	if s.version == migrate.Version {
		return s.image, nil
	}
	config, err := state.Decode(s.config, s.recipe.roots())
	if err != nil {
		return nil, err
	}
	machine, err := state.Decode(s.image, roots)
	if err != nil {
		return nil, err
	}
	if err := migrate.Machine(s.version, config, machine); err != nil {
		return nil, err
	}
	return machine.Encode(s.image), nil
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
	image, err := s.upgraded(m.roots)
	if err == nil {
		err = m.Restore(image)
	}
	if err != nil {
		return fmt.Errorf("%s, saved by aviion %s: %w", s.name, input.Printable(cmp.Or(s.recipe.emulator, version.FirstRelease)), err)
	}
	return nil
}
