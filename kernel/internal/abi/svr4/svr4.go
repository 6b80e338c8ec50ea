// Package svr4 is the ABI of Motorola's System V/88 R4. It adds trap 451 to the BCS, whose
// start-up state, errors, signals and sockets it shares.
package svr4

import (
	"bytes"
	"math"

	"aviion/addr"
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bcs"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
	"aviion/object"
)

const trap m88k.Vector = 451

// ABI is System V/88 R4's.
type ABI struct{ *bcs.ABI }

// New is bcs.New with trap 451.
func New(events *event.Stream, system string, calls []abi.Row) ABI {
	return ABI{bcs.New(events, system, calls, Table())}
}

// Name implements sys.ABI.
func (ABI) Name() string { return "svr4" }

// Recognise looks for the trap, or for the name of the library that would hold it.
func (ABI) Recognise(image *object.Image) bool {
	if image.Format != object.ELF {
		return false
	}
	for site := range abi.Sites(image) {
		if site.Trap == trap {
			return true
		}
	}
	file := image.File()
	return bytes.Contains(file[:min(len(file), addr.PageSize)], []byte("/usr/lib/libc.so.1\x00"))
}

// Trap implements sys.ABI.
func (a ABI) Trap(t *sys.Task, v m88k.Vector) (served bool) {
	if v != trap {
		return a.ABI.Trap(t, v)
	}
	t.Syscall = sys.Syscall{Trap: v, Number: t.Registers.R[9], Args: [6]uint32(t.Registers.R[2:])}
	a.Begin(t)
	return true
}

const numbers = `1 exit fork read write open close wait creat link unlink exec chdir time mknod chmod chown brk stat lseek
	getpid mount umount setuid getuid stime ptrace alarm fstat pause utime 33 access nice statfs sync kill fstatfs pgrpsys
	41 dup pipe times profil plock setgid getgid signal msgsys sysm88k acct shmsys semsys ioctl uadmin 57 utssys fsync execve
	umask chroot fcntl ulimit 79 rmdir mkdir getdents 84 sysfs getmsg putmsg poll lstat symlink readlink setgroups getgroups
	fchmod fchown sigprocmask sigsuspend sigaltstack sigaction sigpending context 103 statvfs fstatvfs 107 waitid sigsendset
	112 priocntlsys pathconf mincore mmap mprotect munmap fpathconf vfork fchdir readv writev xstat lxstat fxstat xmknod
	128 setrlimit getrlimit lchown memcntl getpmsg putpmsg rename uname setegid sysconfig adjtime sysinfo 141 seteuid csync
	stkprotect 146 select`

// Table returns the calls of trap 451. Most are the BCS's under other numbers.
func Table() abi.Table {
	const guessed = "Its structure is taken to be the BCS's."
	common, own := bcs.Catalog(), bcs.Catalog()
	versioned := func(name, plain string) abi.Row {
		return abi.NewRow(name, "version a:x b:x c:x", guessed, abi.Shifted(common[plain].Do))
	}
	for _, row := range []abi.Row{
		versioned("xstat", "stat"), versioned("lxstat", "lstat"), versioned("fxstat", "fstat"), versioned("xmknod", "mknod"),
		abi.NewRow("alarm", "seconds", "", alarm),
		abi.NewRow("context", "call context:x", common["getcontext"].Gaps, multiplexed(common, "getcontext", "setcontext")),
		abi.NewRow("creat", "path:s mode:o", "", abi.Creat),
		abi.NewRow("csync", "", "", func(c *abi.Call) (uint32, error) { c.Kernel.VM.SyncCaches(); return 0, nil }),
		abi.NewRow("exec", "path:s argv:x", "", func(c *abi.Call) (uint32, error) { c.Args[2] = 0; return common["execve"].Do(c) }),
		abi.NewRow("mmap", "address:x length:u protection:x flags:x fd offset:u", "", func(c *abi.Call) (uint32, error) { return bcs.Mmap(c, addr.PageSize) }),
		abi.NewRow("mprotect", "address:x length:u protection:x", "", mprotect),
		abi.NewRow("munmap", "address:x length:u", "", munmap),
		abi.NewRow("pgrpsys", "call pid group", "", multiplexed(common, "getpgrp", "setpgrp", "getsid", "setsid", "getpgid", "setpgid")),
		abi.NewRow("setegid", "gid", "", func(c *abi.Call) (uint32, error) { return setEffective(c, &c.GID) }),
		abi.NewRow("seteuid", "uid", "", func(c *abi.Call) (uint32, error) { return setEffective(c, &c.UID) }),
		abi.NewRow("signal", "signal:x handler:x", common["signal"].Gaps, signalCalls(common)),
		abi.NewRow("sigpending", "call set:x", "", multiplexed(common, "", "sigpending", "sigfillset")),
		abi.NewRow("sysconfig", "name", "", sysconfig),
		abi.NewRow("utime", "path:s times:x", "", abi.OnPath(vfs.FollowLast, utimeInSeconds)),
		abi.NewRow("wait", "", "The status is in r3.", waitForAny(common["waitpid"].Do)),
	} {
		own[row.Name] = row
	}
	return abi.Table{Title: "System V/88 R4", Trap: trap, Rows: own.Number(numbers)}
}

// multiplexed is abi.Multiplexed, by name.
func multiplexed(calls abi.Catalog, names ...string) abi.Handler {
	var handlers []abi.Handler
	for _, name := range names {
		handlers = append(handlers, calls[name].Do)
	}
	return abi.Multiplexed(handlers...)
}

// signalCalls is six calls, which the bits above the signal's number choose among.
func signalCalls(calls abi.Catalog) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		const sigset = 0x100
		which := c.Args[0] &^ 0xff
		c.Args[0] &= 0xff
		if which == sigset {
			return setSignal(c, unix.Signal(c.Args[0]))
		}
		name, valid := map[uint32]string{0: "signal", 0x200: "sighold", 0x400: "sigrelse", 0x800: "sigignore", 0x1000: "sigpause"}[which]
		if !valid {
			return 0, unix.EINVAL
		}
		return calls[name].Do(c)
	}
}

// setSignal is sigset(2).
func setSignal(c *abi.Call, signal unix.Signal) (uint32, error) {
	const hold = 2
	if !signal.Valid() || proc.Uncatchable.Has(signal) {
		return 0, unix.EINVAL
	}
	old := uint32(c.Action(signal).Handler)
	if c.Mask().Has(signal) {
		old = hold
	}
	if c.Args[1] == hold {
		c.SetMask(c.Mask() | signal.Set())
		return old, nil
	}
	err := c.Sigaction(signal, proc.Action{Handler: c.Address(1), Function: true})
	c.SetMask(c.Mask() &^ signal.Set())
	return old, err
}

func waitForAny(waitpid abi.Handler) abi.Handler {
	return func(c *abi.Call) (uint32, error) {
		c.Args = [6]uint32{math.MaxUint32}
		return waitpid(c)
	}
}

func alarm(c *abi.Call) (uint32, error) {
	const realTime = 0
	left := c.Timer(realTime).Left
	c.SetTimer(realTime, proc.TimerValue{Left: clock.Ticks(min(c.Args[0], math.MaxInt32)) * clock.Second})
	return uint32((left + clock.Second - 1) / clock.Second), nil
}

func utimeInSeconds(c *abi.Call, at vfs.Node) (uint32, error) {
	if c.Args[1] == 0 {
		now := c.Kernel.Now()
		return 0, c.SetTimes(at, unix.Times{Accessed: now, Modified: now}, true)
	}
	w, err := c.Load(1, 2)
	if err != nil {
		return 0, err
	}
	return 0, c.SetTimes(at, unix.Times{Accessed: int64(int32(w[0])) * 1_000_000, Modified: int64(int32(w[1])) * 1_000_000}, false)
}

func setEffective(c *abi.Call, ids *unix.IDs) (uint32, error) {
	return 0, c.SetIDs(ids, unix.IDs{Real: unix.SameID, Effective: c.Args[0], Saved: unix.SameID})
}

func mprotect(c *abi.Call) (uint32, error) {
	if c.Args[2] > uint32(vm.AnyAccess) {
		return 0, unix.EINVAL
	}
	return 0, c.Mprotect(c.Address(0), c.Args[1], vm.Protection(c.Args[2]))
}

func munmap(c *abi.Call) (uint32, error) {
	at, length := c.Address(0), c.Args[1]
	if at.Offset() != 0 || length == 0 || uint64(at)+uint64(length) > uint64(vm.StackTop) {
		return 0, unix.EINVAL
	}
	return 0, c.Munmap(at, length)
}

func sysconfig(c *abi.Call) (uint32, error) {
	const posixVersion, xopenVersion = 198808, 3
	value, valid := map[uint32]uint32{
		2: unix.MaxGroups, 3: proc.MaxProcesses, 4: uint32(c.DescriptorLimit()), 5: posixVersion, 6: addr.PageSize, 7: proc.TicksPerSecond, 8: xopenVersion,
	}[c.Args[0]]
	if !valid {
		return 0, unix.EINVAL
	}
	return value, nil
}
