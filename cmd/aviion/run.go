package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/host"
	"aviion/kernel"
	"aviion/kernel/vm"
	"aviion/machine"
)

// minWriteBackAge is how often the kernel checks the age of modified pages.
const minWriteBackAge = 100 * time.Millisecond

// runFlags set up the Go kernel.
type runFlags struct {
	set             *pflag.FlagSet
	os              string
	root, cwd       string
	mounts, env     []string
	uid             number
	swap, lockLimit size
	writeBackAge    time.Duration
	strace          bool
	accPlock        bool
	driverFlags
}

func (r *runFlags) addFlags(cmd *cobra.Command) {
	r.set, r.swap = cmd.Flags(), size(vm.DefaultConfig(0).Swap)
	r.set.StringVar(&r.os, "os", "dgux", "the `SYSTEM` whose calls trap 128 reaches: dgux, cxux or domainos")
	r.set.StringVar(&r.root, "root", ".", "the host `DIR` that is the guest's /")
	r.set.StringArrayVar(&r.mounts, "mount", nil, "put a host folder or file in the guest's tree, as `GUEST=HOST[:ro]` (repeatable)")
	r.set.StringVar(&r.cwd, "cwd", "/", "the guest `DIR` to start in")
	r.set.StringArrayVar(&r.env, "env", nil, "set `NAME=VALUE` in the guest's environment (repeatable)")
	r.set.Var(&r.uid, "uid", "run as user and group `N`, who owns the host's files (default 0, the superuser)")
	r.set.Var(&r.swap, "swap", "the swap area")
	r.set.Var(&r.lockLimit, "lock-limit", "the most memory that programs may lock (default half of --memory)")
	r.set.DurationVar(&r.writeBackAge, "write-back-age", vm.DefaultWriteBackAge, "write stores to shared mappings back to their files after this much emulated `TIME`")
	r.set.BoolVar(&r.accPlock, "acc-plock", false, "let any user call plock and CX/UX's locking calls, as ACC_PLOCK does")
	r.set.BoolVar(&r.strace, "strace", false, "print system calls and signals to standard error")
	r.driverFlags.addFlags(r.set)
	complete(cmd, "os", "dgux", "cxux", "domainos")
}

func runCommand() *cobra.Command {
	var s session
	var r runFlags
	cmd := &cobra.Command{
		Use:   "run [flags] [PROGRAM [ARG...]]",
		Short: "Run a user program under the built-in kernel",
		RunE:  func(_ *cobra.Command, args []string) error { return r.run(&s, args) },
	}
	s.addFlags(cmd)
	r.addFlags(cmd)
	return cmd
}

func (r *runFlags) run(s *session, args []string) error {
	config, err := r.config(s, args)
	if err != nil {
		return err
	}
	return s.run(config)
}

// config describes the machine that runs a command line.
func (r *runFlags) config(s *session, args []string) (config machine.Config, err error) {
	s.screenshot, s.inputs = r.screenshot, append(s.inputs, r.drivers...)
	args = s.dropProgram(args)
	if len(args) == 0 && len(r.drivers) == 0 && s.restore == "" {
		return config, errors.New("the kernel needs a program to run, or a --driver")
	}
	if r.uid > math.MaxUint16 {
		return config, fmt.Errorf("--uid %v: must be from 0 to %d", &r.uid, math.MaxUint16)
	}
	limits := vm.DefaultConfig(uint32(s.memory))
	if limits.Swap = uint64(r.swap); r.set.Changed("lock-limit") {
		limits.LockLimit = uint64(r.lockLimit)
		limits.WiredLimit = max(limits.WiredLimit, limits.LockLimit)
	}
	if r.writeBackAge < minWriteBackAge {
		return config, fmt.Errorf("--write-back-age %v: must be at least %v", r.writeBackAge, minWriteBackAge)
	}
	if r.writeBackAge != vm.DefaultWriteBackAge { // a trace's header omits the default
		limits.WriteBackAge = r.writeBackAge
	}
	h := machine.Hosted{OS: r.os, VM: &limits, Strace: r.strace}
	h.Cwd, h.UID, h.AccPlock = r.cwd, uint32(r.uid), r.accPlock
	if h.Mounts, err = r.tree(); err != nil {
		return config, err
	}
	if h.Env, err = r.environment(); err != nil {
		return config, err
	}
	if err := r.apply(&h); err != nil {
		return config, err
	}
	if len(args) > 0 {
		h.Program, h.Args = args[0], slices.Concat([]string{guestPath(h.Mounts, args[0])}, args[1:])
	}
	return s.config(h)
}

func (r *runFlags) tree() ([]kernel.Mount, error) {
	if err := (host.Tree{Path: r.root}).Check(); err != nil {
		return nil, fmt.Errorf("--root %w", err)
	}
	if info, err := os.Stat(r.root); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("--root %s: not a directory", r.root)
	}
	mounts := []kernel.Mount{{Guest: "/", Host: r.root}}
	for _, text := range r.mounts {
		var m kernel.Mount
		m.Guest, m.Host, _ = strings.Cut(text, "=")
		if m.Host, m.ReadOnly = strings.CutSuffix(m.Host, ":ro"); !path.IsAbs(m.Guest) || m.Host == "" {
			return nil, fmt.Errorf("--mount %s: not GUEST=HOST or GUEST=HOST:ro, with GUEST starting at /", text)
		}
		if err := (host.Tree{Path: m.Host}).Check(); err != nil {
			return nil, fmt.Errorf("--mount %s=%w", m.Guest, err)
		}
		mounts = append(mounts, m)
	}
	return mounts, nil
}

// environment lets in no host variable but TERM. A later value replaces an earlier.
func (r *runFlags) environment() (env []string, _ error) {
	if term, ok := os.LookupEnv("TERM"); ok {
		env = append(env, "TERM="+term)
	}
	for _, text := range r.env {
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
