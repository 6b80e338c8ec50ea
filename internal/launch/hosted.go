package launch

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"aviion/host"
	"aviion/internal/toolchain"
	"aviion/kernel"
	"aviion/kernel/vm"
	"aviion/machine"
)

// minWriteBackAge is how often the kernel checks the age of modified pages.
const minWriteBackAge = 100 * time.Millisecond

// Kernel is the settings of the Go kernel. Start from DefaultKernel.
type Kernel struct {
	OS, ABI          string
	ZeroPage         string
	ReserveSwap      bool
	Root, Cwd        string
	Mounts           []string // each GUEST=HOST[:ro]
	Env              []string // each NAME=VALUE. A later value replaces an earlier
	ForwardIn        []string // each HOST:GUEST, or one port for both
	ForwardOut       []string // each GUEST:HOST, or one port for both
	UID              uint64
	Swap             uint64
	LockLimit        *uint64 // nil for half of the memory
	WriteBackAge     time.Duration
	Strace, AccPlock bool
	EscapeKey        byte

	Drivers         []string // objects or sources
	Failures        []string // each KIND[:AFTER[:COUNT]]
	Strict, NoCheck bool
	Disturb         uint64 // a seed, or 0

	// Image, if not nil, is a program that comes from no file, and BuiltIn are its drivers.
	Image   []byte
	BuiltIn []machine.Driver
}

// DefaultKernel returns the settings that hold if the user gives none.
func DefaultKernel() Kernel {
	return Kernel{OS: "dgux", ABI: kernel.RecogniseABI, ZeroPage: "auto", Root: ".", Cwd: "/", Swap: vm.DefaultConfig(0).Swap, WriteBackAge: vm.DefaultWriteBackAge}
}

// Hosted sets up a run of a program and its arguments under the Go kernel.
func (o *Options) Hosted(k Kernel, args []string) (*Run, error) {
	r, args := o.newRun(args, k.Drivers...)
	if len(args) == 0 && len(k.Drivers) == 0 && o.Restore == "" {
		return nil, errors.New("the kernel needs a program to run, or a --driver")
	}
	loader := o.newLoader()
	system, err := k.system(uint32(o.Memory), args, loader)
	if err != nil {
		return nil, err
	}
	r.Inputs = append(r.Inputs, loader.Files.Opened...)
	if err := r.configure(system); err != nil {
		return nil, err
	}
	return r, r.resolve()
}

func (k Kernel) system(memory uint32, args []string, loader *toolchain.Loader) (h machine.Hosted, err error) {
	if k.UID > math.MaxUint16 {
		return h, fmt.Errorf("--uid %d: must be from 0 to %d", k.UID, math.MaxUint16)
	}
	h.Builtins = true
	h.OS, h.Strace, h.Cwd, h.UID, h.AccPlock, h.EscapeKey = k.OS, k.Strace, k.Cwd, uint32(k.UID), k.AccPlock, k.EscapeKey
	h.Sockets = true
	h.VM, err = k.limits(memory)
	if err != nil {
		return h, err
	}
	h.ABI, h.ZeroPage, h.ReserveSwap = k.ABI, k.ZeroPage, k.ReserveSwap
	h.Mounts, err = k.mounts()
	if err != nil {
		return h, err
	}
	h.Forwards, err = k.forwards()
	if err != nil {
		return h, err
	}
	h.Env, err = k.environment()
	if err != nil {
		return h, err
	}
	if len(args) > 0 {
		h.Program, h.Args, h.Image = args[0], slices.Clone(args), k.Image
		if k.Image == nil {
			h.Args[0] = guestPath(h.Mounts, args[0])
			h.Image, err = k.build(args[0], loader)
		}
	}
	if err == nil {
		err = k.addDrivers(&h, loader)
	}
	return h, err
}

// build returns the program in a file if that is a source, and otherwise nil.
func (k Kernel) build(path string, loader *toolchain.Loader) ([]byte, error) {
	target, err := toolchain.SystemNamed(cmp.Or(k.OS, "dgux"))
	if err != nil {
		return nil, err
	}
	return loader.Program(path, target)
}

func (k Kernel) limits(memory uint32) (*vm.Config, error) {
	limits := vm.DefaultConfig(memory)
	limits.Swap = k.Swap
	if k.LockLimit != nil {
		limits.LockLimit = *k.LockLimit
		limits.WiredLimit = max(limits.WiredLimit, limits.LockLimit)
	}
	if k.WriteBackAge < minWriteBackAge {
		return nil, fmt.Errorf("--write-back-age %v: must be at least %v", k.WriteBackAge, minWriteBackAge)
	}
	if k.WriteBackAge != vm.DefaultWriteBackAge { // a trace's header omits the default
		limits.WriteBackAge = k.WriteBackAge
	}
	return &limits, nil
}

func (k Kernel) mounts() ([]kernel.Mount, error) {
	if err := (host.Tree{Path: k.Root}).Check(); err != nil {
		return nil, fmt.Errorf("--root %w", err)
	}
	if info, err := os.Stat(k.Root); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("--root %s: not a directory", k.Root)
	}
	mounts := []kernel.Mount{{Guest: "/", Host: k.Root}}
	for _, text := range k.Mounts {
		var m kernel.Mount
		m.Guest, m.Host, _ = strings.Cut(text, "=")
		m.Host, m.ReadOnly = strings.CutSuffix(m.Host, ":ro")
		if !path.IsAbs(m.Guest) || m.Host == "" {
			return nil, fmt.Errorf("--mount %s: not GUEST=HOST or GUEST=HOST:ro, with GUEST starting at /", text)
		}
		if err := (host.Tree{Path: m.Host}).Check(); err != nil {
			return nil, fmt.Errorf("--mount %s=%w", m.Guest, err)
		}
		mounts = append(mounts, m)
	}
	return mounts, nil
}

func (k Kernel) forwards() (forwards []kernel.Forward, _ error) {
	for _, text := range k.ForwardIn {
		from, to, err := parsePorts(text)
		if err != nil {
			return nil, fmt.Errorf("--forward-in %s: %w", text, err)
		}
		forwards = append(forwards, kernel.Forward{Host: from, Guest: to})
	}
	for _, text := range k.ForwardOut {
		from, to, err := parsePorts(text)
		if err != nil {
			return nil, fmt.Errorf("--forward-out %s: %w", text, err)
		}
		forwards = append(forwards, kernel.Forward{Out: true, Guest: from, Host: to})
	}
	return forwards, nil
}

func parsePorts(text string) (from, to uint16, _ error) {
	first, second, both := strings.Cut(text, ":")
	if !both {
		second = first
	}
	a, errA := strconv.ParseUint(first, 10, 16)
	b, errB := strconv.ParseUint(second, 10, 16)
	if errA != nil || errB != nil || a == 0 || b == 0 {
		return 0, 0, errors.New("not PORT or PORT:PORT, with each from 1 to 65535")
	}
	return uint16(a), uint16(b), nil
}

func (k Kernel) environment() (env []string, _ error) {
	for _, text := range k.Env {
		name, _, ok := strings.Cut(text, "=")
		if !ok || name == "" {
			return nil, fmt.Errorf("--env %s: not NAME=VALUE", text)
		}
		env = append(slices.DeleteFunc(env, func(old string) bool { return strings.HasPrefix(old, name+"=") }), text)
	}
	return env, nil
}

// guestPath returns the guest's name for a host file. If the guest cannot see
// the file, that is its base name, so that nothing of the host's tree leaks in.
func guestPath(mounts []kernel.Mount, file string) string {
	canonical := func(name string) string {
		name, _ = filepath.Abs(name)
		if target, err := filepath.EvalSymlinks(name); err == nil {
			return target
		}
		return name
	}
	// The last name is left alone, as a program may go by the link that ran it.
	base := filepath.Base(file)
	file = filepath.Join(canonical(filepath.Dir(file)), base)
	for _, m := range slices.Backward(mounts) {
		if rest, err := filepath.Rel(canonical(m.Host), file); err == nil && filepath.IsLocal(rest) {
			return path.Join(m.Guest, filepath.ToSlash(rest))
		}
	}
	return base
}
