package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"aviion/event"
	"aviion/host"
	"aviion/internal/input"
	"aviion/internal/libc"
	"aviion/internal/toolchain"
	"aviion/machine"
	"aviion/object"
)

// Replay runs again what a trace recorded. The host's replies come from the trace.
type Replay struct {
	Engine machine.Engine
	// Devices, if the recorded machine had its own, makes them anew for each replay.
	Devices func() []machine.Device

	path     string
	header   Header
	replaced map[int]string // the replacement file for each input, by index
	journals []*Reader
	loader   toolchain.Loader
}

// OpenReplay reads a trace's header, and the inputs that it carries. Close it after use.
func OpenReplay(path string) (*Replay, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil, fmt.Errorf("%s: not a regular file, which a replay must read more than once", path)
	}
	r, err := open(path, true)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if r.Header.Foreign != "" {
		return nil, fmt.Errorf("%s: a log from %s, which cannot be replayed: compare it with aviion trace diff", path, r.Header.Foreign)
	}
	for _, in := range r.Header.Inputs {
		if in.changed() {
			return nil, fmt.Errorf("%s: the trace is damaged: its copy of the %s does not match its hash", path, in)
		}
	}
	return &Replay{path: path, header: r.Header, replaced: map[int]string{}}, nil
}

// changed reports whether an input's data is not what was recorded.
func (in Input) changed() bool { return newInput(in.Role, in.Name, in.data).SHA256 != in.SHA256 }

func (in Input) String() string {
	return input.Printable(strings.TrimSpace(string(in.Role) + " " + in.Name))
}

// Close ends the replay of every machine that Start returned.
func (p *Replay) Close() (err error) {
	for _, r := range p.journals {
		err = errors.Join(err, r.Close())
	}
	return err
}

// Replace substitutes a file for one of the trace's inputs. It picks the input
// with that role and the same base name, or else the only input with that role.
// An Image counts as a Program. A source in C or assembly language is built first.
func (p *Replay) Replace(role Role, file string) error {
	var candidates []int
	for i, in := range p.header.Inputs {
		if in.Role != role && (in.Role != Image || role != Program) {
			continue
		}
		candidates = append(candidates, i)
		if path.Base(in.Name) == filepath.Base(file) {
			return p.replace(i, file)
		}
	}
	switch len(candidates) {
	case 0:
		return fmt.Errorf("%s: it has no %s for %s to stand for", p.path, role, file)
	case 1:
		return p.replace(candidates[0], file)
	default:
		return fmt.Errorf("%s: none of its %ss is called %s", p.path, role, filepath.Base(file))
	}
}

func (p *Replay) replace(i int, file string) error {
	in := &p.header.Inputs[i]
	data, err := p.read(in.Role, file)
	if err == nil {
		err = p.check(in.Role, file, data)
	}
	if err == nil {
		in.data, p.replaced[i] = data, file
	}
	return err
}

// read returns a file as a run with the trace's settings would have it.
func (p *Replay) read(role Role, file string) (built []byte, err error) {
	switch s := p.header.setup; {
	case role == Driver:
		return p.loader.Driver(file)
	case role == Program:
		built, err = p.loader.Program(file, libc.Part(cmp.Or(s.OS, "dgux")))
	case role == Image && s.System == "testm88k" && !s.Raw:
		built, err = p.loader.Program(file, libc.Bare)
	}
	switch {
	case built != nil || err != nil:
		return built, err
	case role == Program: // a program is paged from its file, so it is not decompressed
		return input.ReadStored(file, object.MaxFileSize)
	}
	return input.ReadFile(file, object.MaxFileSize)
}

// check returns an error if a file is not valid for a role.
func (p *Replay) check(role Role, file string, data []byte) error {
	switch {
	case role == Driver:
		_, err := object.LoadRelocatable(file, data)
		return err
	case role == ROM || role == Program && bytes.HasPrefix(data, []byte("#!")):
		return nil
	}
	image, err := p.header.setup.loadImage(file, data)
	switch {
	case err != nil:
		return err
	case role == Program:
		return machine.CheckUserProgram(image)
	default:
		return machine.CheckBootable(image)
	}
}

// Search looks in dirs for the current version of each program, image and
// driver that has not been replaced. It skips files that cannot be loaded, and
// sources, which another compiler might not build into the same code.
func (p *Replay) Search(dirs ...string) {
	for i, in := range p.header.Inputs {
		if in.Role == ROM || in.Role == Snapshot || p.isDemo() || toolchain.IsSource(in.Name) {
			continue
		}
		name := filepath.FromSlash(strings.TrimLeft(in.Name, "/"))
		for _, dir := range dirs {
			for _, name := range []string{name, filepath.Base(name)} {
				file := filepath.Join(dir, name)
				info, err := os.Stat(file)
				if p.replaced[i] == "" && filepath.IsLocal(name) && err == nil && info.Mode().IsRegular() {
					_ = p.replace(i, file)
				}
			}
		}
	}
}

// isDemo reports whether the inputs came from no file, not even a source.
func (p *Replay) isDemo() bool {
	s := p.header.setup
	return s.BuiltIn && (len(s.Args) == 0 || !toolchain.IsSource(s.Args[0]))
}

// Files returns the host files that the replay reads: the trace, and each
// replacement for an input.
func (p *Replay) Files() []string {
	return slices.Concat(slices.Sorted(maps.Values(p.replaced)), p.loader.Files.Opened, []string{p.path})
}

// Sources returns a line for each input that has changed or that comes from the
// trace's own copy. The lines are safe to print.
func (p *Replay) Sources() (lines []string) {
	for i, in := range p.header.Inputs {
		switch file := input.Printable(p.replaced[i]); {
		case in.Role == Snapshot || p.isDemo() && file == "":
		case file == "":
			lines = append(lines, fmt.Sprintf("using the recorded copy of the %s", in))
		case in.changed():
			lines = append(lines, fmt.Sprintf("using %s, which is not the %s that was recorded", file, in))
		}
	}
	return lines
}

// Start assembles a machine at the start of the trace. If it asks the host for
// what the trace does not hold, it is given an error and interrupted.
func (p *Replay) Start() (*machine.Machine, error) {
	d, err := p.start(0)
	if err != nil {
		return nil, err
	}
	return d.machine, nil
}

func (p *Replay) start(kinds event.Kind) (*replayHost, error) {
	config, err := p.header.setup.config(p.header.Inputs)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.path, err)
	}
	if p.Devices != nil {
		config.Devices = p.Devices()
	}
	if recorded, given := p.header.setup.Devices, deviceNames(config.Devices); !slices.Equal(recorded, given) {
		return nil, fmt.Errorf("%s: it was recorded with the devices %q, and is given %q; only the Go program that recorded it can replay it", p.path, recorded, given)
	}
	journal, err := Open(p.path)
	if err != nil {
		return nil, err
	}
	p.journals = append(p.journals, journal)
	d := &replayHost{journal: journal, model: newHostModel(), defaults: newDefaults(config), eventWriter: eventWriter{kinds: kinds, filter: p.header.Filter, drain: func() {}}}
	d.drifting = slices.ContainsFunc(p.header.Inputs, Input.changed)
	if h, ok := config.System.(machine.Hosted); ok {
		d.program = h.Contents
	}
	config.Engine, config.Host.Door = p.Engine, func(host.Door) host.Door { return d }
	config.Host.Offline = true
	m, err := machine.New(config)
	if err != nil && d.unanswered != "" {
		err = fmt.Errorf("the trace lacks the host's reply to %s, which the machine needs to start", d.unanswered)
	}
	if err != nil {
		return nil, cmp.Or(d.err, fmt.Errorf("%s: %w", p.path, err))
	}
	d.attach(m)
	return d, nil
}
