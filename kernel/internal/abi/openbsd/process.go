package openbsd

import (
	"math"
	"slices"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
)

const (
	tcbRegister = 27
	// threadOffset is what a thread's ID has more than its process's.
	threadOffset = 1_000_000
)

func processCalls() []abi.Row {
	get := func(name string, value func(*abi.Call) uint32) abi.Row {
		return abi.NewRow(name, "", "", func(c *abi.Call) (uint32, error) { return value(c), nil })
	}
	actionFlags := bsd.Bits[uint32]{
		{1, proc.OnStack}, {2, proc.Restart}, {4, proc.ResetHandler}, {8, proc.NoChildStop},
		{0x10, proc.NoDefer}, {0x20, proc.NoChildWait}, {0x40, bsd.WantsInfo},
	}
	return slices.Concat(idCalls("uid", func(c *abi.Call) *unix.IDs { return &c.UID }), idCalls("gid", func(c *abi.Call) *unix.IDs { return &c.GID }), []abi.Row{
		get("__get_tcb", func(c *abi.Call) uint32 { return c.Registers.R[tcbRegister] }),
		get("getppid", func(c *abi.Call) uint32 { return uint32(c.Parent) }),
		get("getthrid", func(c *abi.Call) uint32 { return uint32(c.PID) + threadOffset }),
		get("issetugid", issetugid),
		get("sigpending", func(c *abi.Call) uint32 { return bsd.MaskOf(c.Pending()) }),
		abi.NewRow("__set_tcb", "address:x", "", func(c *abi.Call) (uint32, error) { c.Registers.R[tcbRegister] = c.Args[0]; return 0, nil }),
		abi.NewRow("getlogin", "buffer:x size", "The name is empty.", getlogin),
		abi.NewRow("getlogin_r", "buffer:x size", "The name is empty.", getlogin),
		abi.NewRow("getrlimit", "resource limit:x", "", getrlimit),
		abi.NewRow("kill", "pid signal", "", kill),
		abi.NewRow("sendsyslog", "message:b size:u", "There is no syslogd, so it gives ENOTCONN.", func(*abi.Call) (uint32, error) { return 0, unix.ENOTCONN }),
		abi.NewRow("pledge", "promises:x paths:x", "Restricts nothing. In 5.8 it is tame.", abi.Constant(0)),
		abi.NewRow("ptrace", "request pid address:x data:x", "PT_ATTACH takes only a child. No event masks.", ptrace),
		abi.NewRow("sched_yield", "", "Has no effect.", abi.Constant(0)),
		abi.NewRow("setrlimit", "resource limit:x", "Limits on resident and locked memory and on processes are not kept.", setrlimit),
		abi.NewRow("sigaction", "signal action:x old:x", "SA_RESETHAND implies SA_NODEFER.", bsd.SwapAction(actionFlags, 0)),
		abi.NewRow("osigaltstack", "stack:x old:x", "", sigaltstack),
		abi.NewRow("sigaltstack", "stack:x old:x", "", sigaltstack),
		abi.NewRow("sigprocmask", "how mask:x", "", sigprocmask),
		abi.NewRow("sigsuspend", "mask:x", "", bsd.Suspend),
		abi.NewRow("thrkill", "thread signal tcb:x", "A process has one thread.", thrkill),
	})
}

// idCalls returns the calls on the user's or the group's IDs.
func idCalls(kind string, of func(*abi.Call) *unix.IDs) []abi.Row {
	return []abi.Row{
		abi.NewRow("gete"+kind, "", "", func(c *abi.Call) (uint32, error) { return of(c).Effective, nil }),
		abi.NewRow("sete"+kind, kind, "", func(c *abi.Call) (uint32, error) {
			return 0, c.SetIDs(of(c), unix.IDs{Real: unix.SameID, Effective: c.Args[0], Saved: unix.SameID})
		}),
		abi.NewRow("setres"+kind, "real effective saved", "", func(c *abi.Call) (uint32, error) {
			return 0, c.SetIDs(of(c), unix.IDs{Real: c.Args[0], Effective: c.Args[1], Saved: c.Args[2]})
		}),
		abi.NewRow("getres"+kind, "real:x effective:x saved:x", "", func(c *abi.Call) (uint32, error) {
			for arg, id := range [...]uint32{of(c).Real, of(c).Effective, of(c).Saved} {
				if err := c.StoreIfAsked(arg, id); err != nil {
					return 0, err
				}
			}
			return 0, nil
		}),
	}
}

func issetugid(c *abi.Call) uint32 {
	return abi.Truth(c.UID.Real != c.UID.Saved || c.GID.Real != c.GID.Saved)
}

func getlogin(c *abi.Call) (uint32, error) { return 0, c.CopyOut(0, make([]byte, min(c.Args[1], 1))) }

const resources = 9

func getrlimit(c *abi.Call) (uint32, error) {
	if c.Args[0] >= resources {
		return 0, unix.EINVAL
	}
	limit := proc.Limit{Soft: proc.Unlimited, Hard: proc.Unlimited}
	if resource, kept := bsd.Limit(c.Args[0]); kept {
		limit = c.Limits[resource]
	}
	widen := func(value uint32) []uint32 {
		if value == proc.Unlimited {
			return quad(math.MaxInt64)
		}
		return quad(int64(value))
	}
	return 0, c.Store(1, append(widen(limit.Soft), widen(limit.Hard)...)...)
}

func setrlimit(c *abi.Call) (uint32, error) {
	if c.Args[0] >= resources {
		return 0, unix.EINVAL
	}
	w, err := c.Load(1, 4)
	resource, kept := bsd.Limit(c.Args[0])
	if err != nil || !kept {
		return 0, err
	}
	narrow := func(w []uint32) uint32 { return uint32(min(uint64(w[0])<<32|uint64(w[1]), proc.Unlimited)) }
	return 0, c.Setrlimit(resource, proc.Limit{Soft: narrow(w), Hard: narrow(w[2:])})
}

func sigprocmask(c *abi.Call) (uint32, error) {
	const block, unblock, replace = 1, 2, 3
	if c.Args[0] < block || c.Args[0] > replace {
		return 0, unix.EINVAL
	}
	old, set := c.Mask(), bsd.SetOf(c.Args[1])
	c.SetMask([...]unix.SignalSet{block: old | set, unblock: old &^ set, replace: set}[c.Args[0]])
	return bsd.MaskOf(old), nil
}

func sigaltstack(c *abi.Call) (uint32, error) {
	const onStack, disabled = 1, 4
	old, state := c.SignalStack(), uint32(0)
	if old.Size == 0 {
		state = disabled
	} else if old.Contains(c.Registers.R[31]) {
		state = onStack
	}
	if c.Args[0] != 0 {
		w, err := c.Load(0, 3)
		switch {
		case err != nil:
		case w[2] == disabled:
			err = c.SetSignalStack(nil)
		case w[2] != 0:
			err = unix.EINVAL
		default:
			err = c.SetSignalStack(&proc.SignalStack{Base: w[0], Size: w[1]})
		}
		if err != nil {
			return 0, err
		}
	}
	return 0, c.StoreIfAsked(1, old.Base, old.Size, state)
}

// kill also takes a thread of the caller's, which is how raise works.
func kill(c *abi.Call) (uint32, error) {
	if c.Int(0) > threadOffset {
		return thrkill(c)
	}
	return 0, c.Kill(c.Int(0), bsd.SignalOf(c.Args[1]))
}

func thrkill(c *abi.Call) (uint32, error) {
	if thread := c.Int(0); thread != 0 && thread != c.PID+threadOffset {
		return 0, unix.ESRCH
	}
	return 0, c.Kill(c.PID, bsd.SignalOf(c.Args[1]))
}
