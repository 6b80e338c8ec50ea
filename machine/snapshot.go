package machine

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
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
// saved configuration and the machine), and the SHA-256 of all that.
const snapshotMagic = "aviion snapshot "

// maxSnapshot is the size of the largest snapshot, before or after decompression.
const maxSnapshot = 4 << 30

// maxSavedConfig leaves room for the first program and its symbols.
const maxSavedConfig = 2 * object.MaxFileSize

// Snapshot is a whole machine, as read from a file.
type Snapshot struct {
	name        string
	file        []byte
	savedConfig savedConfig
	image       *state.Image

	version int          // of the format
	config  *state.Image // savedConfig as it was stored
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
	r, err := m.savedConfig()
	if err != nil {
		return nil, err
	}
	file := bytes.NewBufferString(fmt.Sprintf("%s%d\n", snapshotMagic, migrate.Version))
	compressor, err := zstd.NewWriter(file, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	size := 0
	for _, part := range []struct {
		roots []state.Root
		limit int64
	}{{r.roots(), maxSavedConfig}, {m.roots, r.stateLimit()}} {
		image, err := state.Save(part.roots, nil)
		if err != nil {
			return nil, err
		}
		size += state.Size(image)
		if size > maxSnapshot || image.Extent() > part.limit {
			return nil, fmt.Errorf("the machine's state is larger than the limit of %s", input.Size(min(part.limit, maxSnapshot)))
		}
		if err := image.Write(compressor); err != nil {
			return nil, err
		}
	}
	err = compressor.Close()
	sum := sha256.Sum256(file.Bytes())
	return append(file.Bytes(), sum[:]...), err
}

func (r *savedConfig) roots() []state.Root { return []state.Root{{Name: "recipe", Part: r}} }

// stateLimit is the most memory that the state of this machine could need.
func (r *savedConfig) stateLimit() int64 {
	// fixed covers the devices and the kernel's tables. perByte covers the pages
	// and their metadata.
	const fixed, perByte = 384 << 20, 2
	pages := uint64(min(r.memory, MaxMemory))
	if h := r.hosted; h != nil {
		pages += min(cmp.Or(h.VM, new(vm.DefaultConfig(r.memory))).Swap, maxSnapshot)
	}
	limit := fixed + perByte*int64(pages)
	if r.board != nil && r.board.Snapshot {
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
	if s.config, err = state.Read(images, maxSavedConfig); err != nil {
		return err
	}
	if err := state.Restore(s.config, s.savedConfig.roots()); err != nil {
		return err
	}
	s.image, err = state.Read(images, s.savedConfig.stateLimit())
	return err
}

// upgraded returns the machine's image in the current format.
func (s *Snapshot) upgraded(roots []state.Root) (*state.Image, error) {
	if s.version == migrate.Version {
		return s.image, nil
	}
	config, err := state.Decode(s.config, s.savedConfig.roots())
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

// Config describes a machine that resumes from the snapshot. The caller may set
// its Engine and Host and change the paths of its mounts and drives. It must
// supply any Go drivers and Devices again.
func (s *Snapshot) Config() Config {
	config := Config{Memory: s.savedConfig.memory, Cache: s.savedConfig.cache, System: s.savedConfig.system(), from: s}
	config.Host.Date = s.savedConfig.date
	return config
}

// Snapshot returns the snapshot that the machine resumes from, or nil if it
// starts at power-on.
func (c Config) Snapshot() *Snapshot { return c.from }

func (s *Snapshot) restoreInto(m *Machine) error {
	h, _ := m.config.System.(Hosted)
	for _, i := range s.savedConfig.goDrivers {
		if uint(i) >= uint(len(h.Drivers)) || h.Drivers[i].Go == nil {
			return fmt.Errorf("%s: it has a driver written in Go, so only the program that saved it can restore it", s.name)
		}
	}
	if saved, given := s.savedConfig.devices, deviceLayout(m.config.Devices); !slices.Equal(saved, given) {
		return fmt.Errorf("%s: it was saved with the devices %q, and is given %q; only the Go program that saved it can restore it", s.name, saved, given)
	}
	image, err := s.upgraded(m.roots)
	if err == nil {
		err = m.Restore(image)
	}
	if err != nil {
		return fmt.Errorf("%s, saved by aviion %s: %w", s.name, input.Printable(cmp.Or(s.savedConfig.emulator, version.FirstRelease)), err)
	}
	return nil
}
