package trace

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"aviion/addr"
	"aviion/internal/input"
	"aviion/kernel"
	"aviion/kernel/driver"
	"aviion/kernel/vm"
	"aviion/machine"
	"aviion/object"
)

// setup is a machine's configuration with no host path, and without its inputs.
type setup struct {
	System string `trace:"system"` // hosted, av4300, av4600, testm88k or snapshot
	Memory uint32 `trace:"memory"`
	Cache  bool   `trace:"cache"`
	Date   string `trace:"date"`
	// Merged is set if the run from a snapshot could override the snapshot's
	// settings. The fields below then hold the settings that it used. Otherwise
	// the snapshot's settings apply, and input that had ended stays ended.
	Merged    bool     `trace:"merged"`
	SameInput bool     `trace:"same-input"`
	Devices   []string `trace:"device"` // the names of a Go program's own

	OS           string   `trace:"os"`
	BuiltIn      bool     `trace:"built-in"` // the program came from no file
	Args         []string `trace:"arg"`
	Env          []string `trace:"env"`
	Mounts       []string `trace:"mount"`
	Cwd          string   `trace:"cwd"`
	UID          uint32   `trace:"uid"`
	AccPlock     bool     `trace:"acc-plock"`
	Builtins     bool     `trace:"builtins"`
	EscapeKey    byte     `trace:"escape-key"`
	Sockets      bool     `trace:"sockets"`
	Forwards     []string `trace:"forward"`
	Swap         uint64   `trace:"swap"`
	ABI          string   `trace:"abi"`
	ZeroPage     string   `trace:"zero-page"`
	ReserveSwap  bool     `trace:"reserve-swap"`
	LockLimit    uint64   `trace:"lock-limit"`
	WiredLimit   uint64   `trace:"wired-limit"`
	WriteBackAge int64    `trace:"write-back-age"`
	Checking     uint8    `trace:"checking"`
	Failures     []string `trace:"io-error"`
	Disturb      uint64   `trace:"disturb"`

	Raw         bool     `trace:"raw"`
	LoadAddress uint32   `trace:"load-address"`
	BootString  string   `trace:"boot-string"`
	Prompt      bool     `trace:"prompt"`
	Drives      []string `trace:"drive"`
	NVRAM       bool     `trace:"nvram"`
	Overlay     bool     `trace:"overlay"`
	Patience    int64    `trace:"patience"`
	Persist     bool     `trace:"persist"`
	NoSkip      bool     `trace:"no-idle-skip"`
	Processors  int      `trace:"cpus"`
	Slice       uint32   `trace:"slice"`
	Seed        uint64   `trace:"seed"`
	Network     bool     `trace:"network"`
	MAC         string   `trace:"mac"`
}

const (
	readWrite, readOnly, cdrom = "rw", "ro", "cdrom"
	tapeSeparator              = " tape "
	failureFormat              = "%d:%d:%d"
	forwardFormat              = "%t:%d:%d"
)

// describe fills in what the header says of a configuration. The program is what
// the kernel read from the first program's file, if there is one.
func (h *Header) describe(config machine.Config, program []byte) error {
	h.setup = setup{Memory: config.Memory, Cache: config.Cache, SameInput: config.SameInput, Date: config.Host.Date.UTC().Format(time.RFC3339Nano)}
	h.setup.Devices = deviceNames(config.Devices)
	if s := config.Snapshot(); s != nil {
		h.setup.describeRestored(config)
		h.embed(Snapshot, "", s.Bytes())
		return nil
	}
	switch system := config.System.(type) {
	case machine.Hosted:
		h.describeHosted(system, program)
		return nil
	case machine.AViiON:
		return h.describeBoard(system)
	case machine.TestM88K:
		h.setup.System = "testm88k"
		return h.embedImage(system.Image)
	default:
		return fmt.Errorf("a %T cannot be traced", system)
	}
}

func deviceNames(devices []machine.Device) (names []string) {
	for _, d := range devices {
		names = append(names, d.Name)
	}
	return names
}

// describeRestored records the settings in which a run may differ from its snapshot.
func (s *setup) describeRestored(config machine.Config) {
	s.System, s.Merged = "snapshot", true
	switch system := config.System.(type) {
	case machine.Hosted:
		s.EscapeKey = system.EscapeKey
		s.describeMounts(system.Mounts)
		s.describeForwards(system.Forwards)
	case machine.AViiON:
		s.describeAdjustable(system)
	}
}

// describeAdjustable records the settings of a board that a snapshot does not fix.
func (s *setup) describeAdjustable(a machine.AViiON) {
	s.Patience, s.Persist, s.NoSkip = int64(a.Patience), a.Persist, a.NoSkip
	s.Slice, s.Seed, s.Network = a.Slice, a.Seed, a.Network
}

// adjust is the reverse of describeAdjustable.
func (s *setup) adjust(a *machine.AViiON) {
	a.Patience, a.Persist, a.NoSkip = time.Duration(s.Patience), s.Persist, s.NoSkip
	a.Slice, a.Seed, a.Network = s.Slice, s.Seed, s.Network
}

func (s *setup) describeMounts(mounts []kernel.Mount) {
	for _, m := range mounts {
		s.Mounts = append(s.Mounts, either(m.ReadOnly, readOnly, readWrite)+":"+m.Guest)
	}
}

func (s *setup) mounts() (mounts []kernel.Mount) {
	for _, text := range s.Mounts {
		mode, guest, _ := strings.Cut(text, ":")
		mounts = append(mounts, kernel.Mount{Guest: guest, ReadOnly: mode == readOnly})
	}
	return mounts
}

func (s *setup) describeForwards(forwards []kernel.Forward) {
	for _, f := range forwards {
		s.Forwards = append(s.Forwards, fmt.Sprintf(forwardFormat, f.Out, f.Guest, f.Host))
	}
}

func (s *setup) forwards() (forwards []kernel.Forward, _ error) {
	for _, text := range s.Forwards {
		var f kernel.Forward
		if _, err := fmt.Sscanf(text, forwardFormat, &f.Out, &f.Guest, &f.Host); err != nil {
			return nil, fmt.Errorf("the header's forwarded port %q is malformed", text)
		}
		forwards = append(forwards, f)
	}
	return forwards, nil
}

func (h *Header) embed(role Role, name string, data []byte) {
	h.Inputs = append(h.Inputs, newInput(role, name, data))
}

func (h *Header) describeHosted(from machine.Hosted, program []byte) {
	s, limits := &h.setup, vm.DefaultConfig(h.setup.Memory)
	if from.VM != nil {
		limits = *from.VM
	}
	s.System, s.OS, s.BuiltIn, s.Args, s.Env, s.Cwd = "hosted", from.OS, from.Image != nil, from.Args, from.Env, from.Cwd
	s.Builtins = from.Builtins
	s.UID, s.AccPlock, s.EscapeKey, s.Checking = from.UID, from.AccPlock, from.EscapeKey, uint8(from.Checking)
	s.Sockets = from.Sockets
	s.ABI, s.ZeroPage, s.ReserveSwap = from.ABI, from.ZeroPage, from.ReserveSwap
	s.Swap, s.LockLimit, s.WiredLimit = limits.Swap, limits.LockLimit, limits.WiredLimit
	s.WriteBackAge, s.Disturb = int64(limits.WriteBackAge), from.Disturb
	s.describeMounts(from.Mounts)
	s.describeForwards(from.Forwards)
	for _, f := range from.Failures {
		s.Failures = append(s.Failures, fmt.Sprintf(failureFormat, f.Transfer, f.After, f.Count))
	}
	if from.Image != nil {
		program = from.Image
	}
	if len(s.Args) == 0 && from.Program != "" {
		s.Args = []string{from.Program}
	}
	if program != nil {
		h.embed(Program, append(s.Args, "program")[0], program)
	}
	for _, d := range from.Drivers {
		h.embed(Driver, d.Name, d.Object) // with no data, if it is in Go
	}
}

func (h *Header) describeBoard(from machine.AViiON) error {
	s := &h.setup
	s.System, s.Processors = string(cmp.Or(from.Model, machine.AViiON4300)), from.Processors
	s.BootString, s.Prompt, s.NVRAM, s.Overlay = from.BootString, from.Prompt, from.NVRAM != "", from.Snapshot
	s.describeAdjustable(from)
	if from.MAC != [6]byte{} {
		s.MAC = hex.EncodeToString(from.MAC[:])
	}
	for _, d := range from.Drives {
		mode := either(d.CDROM, cdrom, either(d.ReadOnly, readOnly, readWrite))
		s.Drives = append(s.Drives, mode+either(d.Tape != "", tapeSeparator+string(d.Tape), ""))
	}
	if from.ROM != nil {
		h.embed(ROM, "", from.ROM)
	}
	return h.embedImage(from.Kernel)
}

func (h *Header) embedImage(image *object.Image) error {
	if image == nil {
		return nil
	} else if image.File() == nil {
		return errors.New("the image came from no file, so a trace cannot carry it")
	}
	if image.Format == object.Raw {
		h.setup.Raw, h.setup.LoadAddress = true, uint32(image.Entry)
	}
	h.embed(Image, filepath.Base(image.Name), image.File())
	return nil
}

// config is the reverse of describe. Its paths are only labels, because a
// replay opens no files.
func (s *setup) config(inputs []Input) (config machine.Config, err error) {
	config = machine.Config{Memory: s.Memory, Cache: s.Cache, SameInput: s.SameInput}
	switch {
	case s.System == "hosted":
		config.System, err = s.hosted(inputs)
	case s.System == "av4300" || s.System == "av4600" || s.System == "testm88k":
		config.System, err = s.board(inputs)
	case s.System == "snapshot" && len(inputs) == 1:
		config, err = s.restored(inputs[0])
	default:
		err = errors.New("the header does not say what machine to assemble")
	}
	if err == nil {
		config.Host.Date, err = time.Parse(time.RFC3339Nano, s.Date)
	}
	return config, err
}

func (s *setup) hosted(inputs []Input) (h machine.Hosted, _ error) {
	h.Builtins = s.Builtins
	h.OS, h.Args, h.Env, h.Cwd, h.UID, h.AccPlock, h.EscapeKey = s.OS, s.Args, s.Env, s.Cwd, s.UID, s.AccPlock, s.EscapeKey
	h.Checking, h.VM = driver.Checking(s.Checking), &vm.Config{Swap: s.Swap, LockLimit: s.LockLimit, WiredLimit: s.WiredLimit}
	h.VM.WriteBackAge = time.Duration(s.WriteBackAge)
	h.Mounts, h.Disturb, h.Sockets = s.mounts(), s.Disturb, s.Sockets
	forwards, err := s.forwards()
	if err != nil {
		return h, err
	}
	h.Forwards = forwards
	h.ABI, h.ZeroPage, h.ReserveSwap = s.ABI, s.ZeroPage, s.ReserveSwap
	for _, text := range s.Failures {
		var f vm.Failure
		if _, err := fmt.Sscanf(text, failureFormat, &f.Transfer, &f.After, &f.Count); err != nil {
			return h, errors.New("the value of io-error is malformed")
		}
		h.Failures = append(h.Failures, f)
	}
	for _, in := range inputs {
		switch name := input.Printable(in.Name); {
		case len(in.data) == 0:
			return h, fmt.Errorf("%s is a driver written in Go, which a trace cannot carry", name)
		case in.Role == Driver:
			h.Drivers = append(h.Drivers, machine.Driver{Name: name, Object: in.data})
		case s.BuiltIn:
			h.Program, h.Image = name, in.data
		default:
			h.Program, h.Contents = name, in.data
		}
	}
	return h, nil
}

func (s *setup) board(inputs []Input) (_ machine.System, err error) {
	a := machine.AViiON{
		BootString: s.BootString, Prompt: s.Prompt, NVRAM: either(s.NVRAM, "the NVRAM file", ""), Snapshot: s.Overlay,
		Model: machine.BoardModel(s.System), Processors: s.Processors,
	}
	s.adjust(&a)
	mac, err := hex.DecodeString(s.MAC)
	if err != nil || len(mac) != copy(a.MAC[:], mac) {
		return nil, errors.New("the value of mac is malformed")
	}
	for i, text := range s.Drives {
		mode, format, _ := strings.Cut(text, tapeSeparator)
		a.Drives = append(a.Drives, machine.Drive{
			Path: fmt.Sprint("drive ", i), ReadOnly: mode == readOnly, CDROM: mode == cdrom, Tape: machine.TapeFormat(format),
		})
	}
	for _, in := range inputs {
		if in.Role == ROM {
			a.ROM = in.data
		} else if a.Kernel, err = s.loadImage(input.Printable(in.Name), in.data); err != nil {
			return nil, err
		}
	}
	if s.System == "testm88k" {
		return machine.TestM88K{Image: a.Kernel}, nil
	}
	return a, nil
}

func (s *setup) loadImage(name string, data []byte) (*object.Image, error) {
	if s.Raw {
		return object.LoadRaw(name, data, addr.Logical(s.LoadAddress))
	}
	return object.Load(name, data)
}

// restored returns the configuration of a snapshot with its host paths removed.
// Otherwise a snapshot saved during the replay could give access to a host file
// that only the trace names.
func (s *setup) restored(in Input) (machine.Config, error) {
	snapshot, err := machine.ReadSnapshot("its snapshot", in.data)
	if err != nil {
		return machine.Config{}, err
	}
	config := snapshot.Config()
	config.SameInput = s.SameInput || !s.Merged
	switch system := config.System.(type) {
	case machine.Hosted:
		if s.Merged {
			if len(s.Mounts) != len(system.Mounts) {
				return config, errors.New("the header's mounts are not those of its snapshot")
			}
			system.Mounts, system.EscapeKey = s.mounts(), s.EscapeKey
		}
		system.Forwards, err = s.forwards()
		if err != nil {
			return config, err
		}
		for i := range system.Mounts {
			system.Mounts[i].Host = ""
		}
		system.Program = either(system.Program != "", "the program", "")
		config.System = system
	case machine.AViiON:
		for i := range system.Drives {
			system.Drives[i].Path = fmt.Sprint("drive ", i)
		}
		system.NVRAM, system.Persist = either(system.NVRAM != "", "the NVRAM file", ""), s.Persist
		if s.Merged {
			s.adjust(&system)
		}
		config.System = system
	}
	return config, nil
}
