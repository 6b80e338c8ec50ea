package main

import (
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/internal/launch"
	"aviion/machine"
)

// kernelFlags set up the Go kernel.
type kernelFlags struct {
	launch.Kernel
	lockLimit size
	set       *pflag.FlagSet
}

func (k *kernelFlags) addFlags(cmd *cobra.Command, s *sessionFlags) {
	flags := cmd.Flags()
	k.set, k.Kernel = flags, launch.DefaultKernel()
	flags.StringVar(&k.OS, "os", k.OS, "the `SYSTEM` whose calls trap 128 reaches: dgux, cxux or domainos")
	flags.StringVar(&k.ABI, "abi", k.ABI, "the `ABI` of every program: bcs, svr4, openbsd, openbsd-aout or unios; auto recognises it from each file")
	flags.StringVar(&k.Root, "root", k.Root, "the host `DIR` that is the guest's /")
	flags.StringArrayVar(&k.Mounts, "mount", nil, "put a host directory or file in the guest's tree, as `GUEST=HOST[:ro]` (repeatable)")
	flags.StringArrayVar(&k.ForwardIn, "forward-in", nil, "pass clients of a TCP port on the host's 127.0.0.1 to a guest's port, as `HOST[:GUEST]` (repeatable)")
	flags.StringArrayVar(&k.ForwardOut, "forward-out", nil, "pass the guest's connections to a TCP port on to the host's 127.0.0.1, as `GUEST[:HOST]` (repeatable)")
	flags.StringVar(&k.Cwd, "cwd", k.Cwd, "the guest `DIR` to start in")
	flags.StringArrayVar(&k.Env, "env", nil, "set `NAME=VALUE` in the guest's environment (repeatable)")
	flags.Var((*number)(&k.UID), "uid", "run as user and group `N`, who owns the host's files (default 0, the superuser)")
	flags.Var((*size)(&k.Swap), "swap", "the swap area")
	flags.BoolVar(&k.ReserveSwap, "reserve-swap", false, "fail a request for memory that swap could not back, instead of killing a process later")
	flags.StringVar(&k.ZeroPage, "zero-page", k.ZeroPage, "`WHEN` address 0 reads as zeros: on, off, or auto for COFF programs")
	flags.Var(&k.lockLimit, "lock-limit", "the most memory that programs may lock (default half of --memory)")
	flags.DurationVar(&k.WriteBackAge, "write-back-age", k.WriteBackAge, "write stores to shared mappings back to their files after this much emulated `TIME`")
	flags.BoolVar(&k.AccPlock, "acc-plock", false, "let any user call plock and CX/UX's locking calls, as ACC_PLOCK does")
	flags.BoolVar(&k.Strace, "strace", false, "print system calls and signals to standard error")
	flags.StringArrayVar(&k.Drivers, "driver", nil, "load a driver from `FILE`, a relocatable object or a .c or .s source (repeatable)")
	flags.BoolVar(&k.Strict, "strict", false, "halt at the driver checker's first warning")
	flags.BoolVar(&k.NoCheck, "no-check", false, "turn the driver checker off")
	flags.Var((*number)(&k.Disturb), "disturb", "disturb the drivers as aviion test --explore does with this `SEED`")
	flags.StringVar(&s.Screenshot, "screenshot", "", "when the run stops, save the frame buffer as `FILE.png`")
	flags.StringArrayVar(&k.Failures, "io-error", nil, "fail the pager's I/O, as `KIND[:AFTER[:COUNT]]`: swap-read, swap-write, file-read or file-write (repeatable)")
	complete(cmd, "abi", "auto", "bcs", "svr4", "openbsd", "openbsd-aout", "unios")
	complete(cmd, "zero-page", "auto", "on", "off")
	complete(cmd, "os", "dgux", "cxux", "domainos")
}

// settings completes the settings, once the flags have been parsed. The guest gets no
// host variable but TERM.
func (k *kernelFlags) settings() launch.Kernel {
	settings := k.Kernel
	if k.set.Changed("lock-limit") {
		settings.LockLimit = new(uint64(k.lockLimit))
	}
	if term, ok := os.LookupEnv("TERM"); ok {
		settings.Env = append([]string{"TERM=" + term}, k.Env...)
	}
	return settings
}

func runCommand() *cobra.Command {
	var s sessionFlags
	var k kernelFlags
	cmd := &cobra.Command{
		Use:   "run [flags] [PROGRAM [ARG...]]",
		Short: "Run a user program, or a .c or .s source, under the built-in kernel",
		RunE:  func(_ *cobra.Command, args []string) error { return s.run(s.options().Hosted(k.settings(), args)) },
	}
	s.addFlags(cmd, machine.DefaultMemory)
	k.addFlags(cmd, &s)
	return cmd
}
