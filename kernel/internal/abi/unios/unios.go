// Package unios is the ABI of UniOS, the system of Omron's Luna-88K, whose calls are 4.3BSD's.
package unios

import (
	"math"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/abi/sockets"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/object"
)

const trap m88k.Vector = 128

// ABI is UniOS's.
type ABI struct {
	*abi.Dispatcher
	bsd.Convention
}

// New returns the ABI.
func New(events *event.Stream) *ABI {
	a := &ABI{}
	a.Dispatcher = abi.NewDispatcher(a, events, func() []abi.Table { return []abi.Table{Table()} })
	return a
}

// Name implements sys.ABI.
func (*ABI) Name() string { return "unios" }

// Recognise goes by the a.out header.
func (*ABI) Recognise(image *object.Image) bool { return image.System == "UniOS" }

// Trap serves system calls, and the returns from signal handlers.
func (a *ABI) Trap(t *sys.Task, v m88k.Vector) (served bool) {
	if v != trap {
		return bsd.ReturnFromHandler(t, v)
	}
	t.Syscall = sys.Syscall{Trap: v, Number: t.Registers.R[9], Args: [6]uint32(t.Registers.R[2:])}
	a.Begin(t)
	return true
}

const numbers = `1 exit fork read write open close 8 creat link unlink 12 chdir 14 mknod chmod chown brk 19 lseek getpid
	24 getuid 26 ptrace 33 access 36 sync kill stat 40 lstat dup pipe 44 profil 47 getgid 54 ioctl 57 symlink readlink execve
	umask chroot fstat 64 getpagesize 66 vfork 79 getgroups setgroups getpgrp setpgrp setitimer wait 86 getitimer gethostname
	89 getdtablesize dup2 92 fcntl select 95 fsync setpriority socket connect accept getpriority send recv sigreturn bind
	setsockopt listen 108 sigvec sigblock sigsetmask sigpause sigstack recvmsg sendmsg 116 gettimeofday getrusage getsockopt
	120 readv writev settimeofday fchown fchmod recvfrom setreuid setregid rename truncate ftruncate flock 133 sendto
	shutdown socketpair mkdir rmdir utimes 141 getpeername 144 getrlimit setrlimit killpg 150 getsockname 156 getdirentries`

// Table returns the calls.
func Table() abi.Table {
	const onStack, interrupt = 1, 2
	generic := abi.NewCatalog()
	catalog := abi.NewCatalog(bsd.Calls(abi.TimeFormat{}), sockets.Format{Errno: bsd.Errno}.Calls(), []abi.Row{
		bsd.Ioctl(terminalModes),
		abi.NewRow("creat", "path:s mode:o", "", abi.Creat),
		abi.NewRow("fcntl", "fd command argument:x", "No F_GETOWN or F_SETOWN.", abi.OnFile(bsd.Fcntl)),
		abi.NewRow("fstat", "fd buffer:x", "", abi.OnOpenNode(stat)),
		abi.NewRow("getdirentries", "fd buffer:x size base:x", "", abi.OnFile(bsd.Getdirentries)),
		abi.NewRow("getdtablesize", "", "", func(c *abi.Call) (uint32, error) { return uint32(c.DescriptorLimit()), nil }),
		abi.NewRow("gethostname", "buffer:x size", "", gethostname),
		abi.NewRow("getpgrp", "pid", "", generic["getpgid"].Do),
		abi.NewRow("getrlimit", "resource limit:x", "", getrlimit),
		abi.NewRow("lstat", "path:s buffer:x", "", abi.OnPath(vfs.NoFollow, stat)),
		abi.NewRow("setpgrp", "pid group", "Has the rules of setpgid.", generic["setpgid"].Do),
		abi.NewRow("setrlimit", "resource limit:x", "The limit on resident memory is not kept.", setrlimit),
		abi.NewRow("sigblock", "mask:x", "", func(c *abi.Call) (uint32, error) { return setMask(c, c.Mask()), nil }),
		abi.NewRow("sigpause", "mask:x", "", bsd.Suspend),
		abi.NewRow("sigsetmask", "mask:x", "", func(c *abi.Call) (uint32, error) { return setMask(c, 0), nil }),
		abi.NewRow("sigvec", "signal action:x old:x", "The sigcontext is OpenBSD's.", bsd.SwapAction(bsd.Bits[uint32]{{onStack, proc.OnStack}, {interrupt, proc.Restart}}, interrupt)),
		abi.NewRow("stat", "path:s buffer:x", "", abi.OnPath(vfs.FollowLast, stat)),
		abi.NewRow("wait", "", "The status is in r3. No wait3.", wait),
	})
	return abi.Table{Title: "UniOS", Trap: trap, Rows: catalog.Number(numbers)}
}

func stat(c *abi.Call, at vfs.Node) (uint32, error) {
	s := c.Stat(at)
	size := uint32(min(s.Size, math.MaxInt32))
	words := []uint32{s.Device << 16, uint32(s.Inode), uint32(s.Mode)<<16 | s.Links&0xffff, s.UID<<16 | s.GID&0xffff, s.Rdev << 16, size}
	for _, date := range [...]int64{s.Times.Accessed, s.Times.Modified, s.Times.Changed} {
		seconds, _ := unix.SplitTime(date)
		words = append(words, seconds, 0)
	}
	return 0, c.Store(1, append(words, addr.PageSize, (size+511)/512, 0, 0)...)
}

func gethostname(c *abi.Call) (uint32, error) {
	name := []byte(bsd.HostName + "\x00")
	return 0, c.CopyOut(0, name[:min(uint32(len(name)), c.Args[1])])
}

func setMask(c *abi.Call, kept unix.SignalSet) (old uint32) {
	old = bsd.MaskOf(c.Mask())
	c.SetMask(kept | bsd.SetOf(c.Args[0]))
	return old
}

func wait(c *abi.Call) (uint32, error) {
	child, err := c.Wait(c.SelectByPID(-1), proc.WaitOptions{Exited: true})
	if err != nil {
		return 0, err
	}
	return c.Two(uint32(child.PID), bsd.WaitStatus(child.Status()))
}

const resources = 6

func getrlimit(c *abi.Call) (uint32, error) {
	switch resource, kept := bsd.Limit(c.Args[0]); {
	case c.Args[0] >= resources:
		return 0, unix.EINVAL
	case kept:
		return 0, c.Store(1, c.Limits[resource].Soft, c.Limits[resource].Hard)
	default:
		return 0, c.Store(1, proc.Unlimited, proc.Unlimited)
	}
}

func setrlimit(c *abi.Call) (uint32, error) {
	if c.Args[0] >= resources {
		return 0, unix.EINVAL
	}
	w, err := c.Load(1, 2)
	resource, kept := bsd.Limit(c.Args[0])
	if err != nil || !kept {
		return 0, err
	}
	return 0, c.Setrlimit(resource, proc.Limit{Soft: w[0], Hard: w[1]})
}
