package launch

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"aviion/host"
	"aviion/internal/output"
	"aviion/machine"
)

// Settings are what the user asks for.
type Settings struct {
	// Config is the machine that would be assembled if there were no snapshot. It
	// needs no program or image, nor even a System.
	Config machine.Config
	// Given names the settings that the user chose, as their flags are named. The
	// others in Config are only defaults.
	Given []string
	// Warn takes each warning, as one line.
	Warn func(string)
}

func (s Settings) gives(name string) bool { return slices.Contains(s.Given, name) }

// Restore returns the configuration that resumes a snapshot. Each setting that
// was given is honoured or refused. Errors start with name, which is the snapshot's.
func (s Settings) Restore(name string, snapshot *machine.Snapshot) (machine.Config, error) {
	if err := s.checkFixed(snapshot.Config()); err != nil {
		return machine.Config{}, fmt.Errorf("%s: %w", name, err)
	}
	config, err := s.merge(snapshot.Config())
	if err != nil {
		return config, fmt.Errorf("%s: %w", name, err)
	}
	for _, changed := range config.ChangedFiles() {
		if isBoard(config) && !slices.Contains(storage(s.Config.System), changed.Path) {
			return config, fmt.Errorf("%w; to use it with %s all the same, name it again with --disk, --cdrom, --tape or --nvram", changed, name)
		}
		s.Warn(changed.Error())
	}
	return config, nil
}

// Replace assembles a machine from a snapshot, to take the place of a running one that
// was started with these settings. The caller closes that one, which may write files, and
// then reports the new one's ChangedFiles. After an error the old one can go on.
//
// The settings that only describe a machine, such as its memory, were for the old one.
// Those that say which files the guest may write hold for the new one too.
func (s Settings) Replace(old *machine.Machine, path string, adjust func(*machine.Config)) (m *machine.Machine, _ error) {
	snapshot, err := machine.OpenSnapshot(path)
	if err != nil {
		return nil, err
	}
	config, err := s.merge(snapshot.Config())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if isBoard(config) {
		if changed := config.ChangedFiles(); len(changed) > 0 {
			return nil, fmt.Errorf("%w; to use it with %s all the same, start again with --restore, and name it with --disk, --cdrom, --tape or --nvram", changed[0], path)
		}
	}
	adjust(&config)
	old.Host.StopListening()
	err = old.Host.Unlocked(func() error {
		m, err = machine.New(config)
		return err
	})
	if err != nil {
		err = errors.Join(err, old.Host.Listen())
	}
	return m, err
}

func isBoard(config machine.Config) bool {
	_, hosted := config.System.(machine.Hosted)
	return !hosted
}

// storage returns the paths of a board's drives and NVRAM.
func storage(system machine.System) (paths []string) {
	board, _ := system.(machine.AViiON)
	for _, d := range board.Drives {
		paths = append(paths, d.Path)
	}
	return append(paths, board.NVRAM)
}

// inputs returns the host files that a configuration names.
func inputs(config machine.Config) []string {
	return slices.Concat(sources(config), storage(config.System))
}

// sources is inputs without a board's storage.
func sources(config machine.Config) (paths []string) {
	switch s := config.System.(type) {
	case machine.Hosted:
		if s.Image == nil && s.Contents == nil {
			paths = append(paths, s.Program)
		}
		for _, m := range s.Mounts {
			paths = append(paths, m.Host)
		}
	case machine.TestM88K:
		if s.Image != nil {
			paths = append(paths, s.Image.Name)
		}
	case machine.AViiON:
		if s.Kernel != nil {
			paths = append(paths, s.Kernel.Name)
		}
	}
	return paths
}

// checkStorage refuses a board that would write its disks or NVRAM to one of the
// run's other inputs.
func checkStorage(config machine.Config, w output.Writer) error {
	board, _ := config.System.(machine.AViiON)
	if board.Snapshot {
		return nil
	}
	w = w.Protecting(sources(config)...)
	var errs []error
	refuse := func(flag, path string) {
		if path != "" && w.InUse(path) {
			errs = append(errs, fmt.Errorf("%s %s: %w", flag, path, output.ErrInput))
		}
	}
	for _, d := range board.Drives {
		if !d.ReadOnly && !d.CDROM {
			refuse(kindOf(d).flag, d.Path)
		}
	}
	refuse("--nvram", board.NVRAM)
	return errors.Join(errs...)
}

// warnIfUnexpected warns of a writable path that only the snapshot names, unless it is what
// the user would expect: where it was, and within the current directory.
func (s Settings) warnIfUnexpected(path string) {
	if (host.Tree{Path: path}).Check() != nil {
		return
	}
	full := canonical(path)
	rest, err := filepath.Rel(canonical("."), full)
	switch {
	case err != nil || !filepath.IsLocal(rest):
		s.Warn(fmt.Sprintf("the guest may write to %s, which is outside the current directory", full))
	case !filepath.IsAbs(path): // which a snapshot gives only if nothing is at the full name
		s.Warn(fmt.Sprintf("the guest may write to %s, as %s is no longer where it was saved", full, path))
	}
}

func canonical(path string) string {
	path, _ = filepath.Abs(path)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}
