package machine

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"aviion/host"
	"aviion/internal/debuginfo"
	"aviion/internal/version"
	"aviion/object"
)

// savedConfig is what a snapshot keeps of a Config: enough to assemble the fixed
// parts, and nothing that the saved state holds.
type savedConfig struct {
	emulator string `state:"emulator"` // the commit that saved it

	memory uint32    `state:"memory"`
	cache  bool      `state:"cache"`
	date   time.Time `state:"date"`
	// One of these is set, or neither for testm88k.
	hosted *Hosted `state:"hosted"`
	board  *AViiON `state:"av4300"`

	goDrivers []int             `state:"goDrivers"` // indexes into hosted.Drivers
	devices   []string          `state:"devices"`   // see deviceLayout
	symbols   object.Symbols    `state:"symbols"`   // of a board's image
	modules   debuginfo.Modules `state:"modules"`   // its debug information
	// absolute has the absolute form of each host path, so that the restored run
	// may be in another directory.
	absolute map[string]string `state:"absolute"`
	stamps   []host.Stamp      `state:"stamps"`
}

func (m *Machine) savedConfig() (*savedConfig, error) {
	r := &savedConfig{
		memory: m.config.Memory, cache: m.config.Cache, date: m.config.Host.Date, symbols: m.BootSymbols(), modules: m.BootModules(),
		devices:  deviceLayout(m.config.Devices),
		emulator: version.Commit(), absolute: map[string]string{}, stamps: m.Host.StampsAfter(m.pendingWrites()),
	}
	switch s := m.config.System.(type) {
	case Hosted:
		var err error
		if s.Contents, err = m.Host.Contents(len(s.Mounts)); err != nil {
			return nil, fmt.Errorf("%s: %w", s.Program, err)
		}
		drivers := make([]Driver, len(s.Drivers))
		for i, d := range s.Drivers {
			drivers[i].Name = d.Name
			if d.Go != nil {
				r.goDrivers = append(r.goDrivers, i)
			}
		}
		s.Image, s.Args, s.Env, s.Failures, s.Strace, s.Drivers = nil, nil, nil, nil, false, drivers
		r.hosted = &s
	case AViiON:
		s.Kernel, s.ROM = nil, nil
		r.board = &s
	}
	for _, tree := range m.config.System.trees() {
		if path, err := filepath.Abs(tree.Path); err == nil && tree.Path != "" && (r.hosted == nil || tree.Path != r.hosted.Program) {
			r.absolute[tree.Path] = path
		}
	}
	return r, nil
}

// system returns a System that the caller may change.
func (r *savedConfig) system() System {
	switch {
	case r.hosted != nil:
		h := *r.hosted
		h.Mounts, h.Drivers = slices.Clone(h.Mounts), slices.Clone(h.Drivers)
		for i := range h.Mounts {
			h.Mounts[i].Host = r.resolve(h.Mounts[i].Host)
		}
		return h
	case r.board != nil:
		a := *r.board
		a.Drives, a.NVRAM = slices.Clone(a.Drives), r.resolve(a.NVRAM)
		for i := range a.Drives {
			a.Drives[i].Path = r.resolve(a.Drives[i].Path)
		}
		return a
	default:
		return TestM88K{}
	}
}

// resolve returns the absolute form of a path. If no file is there, it returns
// the path as it was given, since the whole directory may have moved.
func (r *savedConfig) resolve(path string) string {
	if _, err := os.Stat(r.absolute[path]); err == nil {
		return r.absolute[path]
	}
	return path
}

// BootSymbols returns the symbols of the image that a board was given, if any.
func (m *Machine) BootSymbols() object.Symbols {
	if m.config.from != nil {
		return m.config.from.savedConfig.symbols
	}
	if image := m.bootImage(); image != nil {
		return image.Symbols()
	}
	return nil
}

// BootModules returns the debug information of that image, if any. It reads it anew at each call.
func (m *Machine) BootModules() debuginfo.Modules {
	if m.config.from != nil {
		return m.config.from.savedConfig.modules
	}
	if image := m.bootImage(); image != nil {
		return debuginfo.ModulesOf(image.Name, image.File())
	}
	return nil
}

func (m *Machine) bootImage() *object.Image {
	switch s := m.config.System.(type) {
	case AViiON:
		return s.Kernel
	case TestM88K:
		return s.Image
	}
	return nil
}
