package bcs

import (
	"encoding/binary"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

func fork(c *abi.Call) (uint32, error) {
	child, err := c.Fork()
	if err != nil {
		return 0, err
	}
	child.Registers.R[2], child.Registers.R[3] = 0, 0
	child.Registers.Skip()
	return c.Two(uint32(child.PID), 0)
}

// The options of waitpid and waitid. The BCS has the first two; the others are SVR4's.
const (
	wUntraced = 0x04
	wNoHang   = 0x40
	wExited   = 0x01
	wNoWait   = 0x80
)

func waitOptions(bits uint32) proc.WaitOptions {
	return proc.WaitOptions{Exited: bits&wExited != 0, Stopped: bits&wUntraced != 0, NoHang: bits&wNoHang != 0, NoReap: bits&wNoWait != 0}
}

func waitStatus(s proc.Status) uint32 {
	if s.Stopped {
		return uint32(s.Signal)<<8 | 0x7f
	}
	return uint32(s.Code)<<8 | uint32(s.Signal)
}

func waitpid(c *abi.Call) (uint32, error) {
	if c.Args[2]&^(wUntraced|wNoHang) != 0 {
		return 0, unix.EINVAL
	}
	switch child, err := c.Wait(c.SelectByPID(c.Int(0)), waitOptions(c.Args[2]|wExited)); {
	case err != nil:
		return 0, err
	case child == nil:
		return c.Two(0, 0)
	default:
		return c.Two(uint32(child.PID), waitStatus(child.Status()))
	}
}

// selectByID reads SVR4's pair of an idtype and an id.
func selectByID(c *abi.Call, kind uint32, id int) (proc.Selector, error) {
	const byPID, byParent, byGroup, bySession, byUID, byGID, all, myID = 0, 1, 2, 3, 5, 6, 7, -1
	key := map[uint32]func(*proc.Process) int{
		byPID:     func(p *proc.Process) int { return p.PID },
		byParent:  func(p *proc.Process) int { return p.Parent },
		byGroup:   func(p *proc.Process) int { return p.Group },
		bySession: func(p *proc.Process) int { return p.Session },
		byUID:     func(p *proc.Process) int { return int(p.UID.Effective) },
		byGID:     func(p *proc.Process) int { return int(p.GID.Effective) },
		all:       func(*proc.Process) int { return id },
	}[kind]
	if key == nil {
		return nil, unix.EINVAL
	}
	if id == myID {
		id = key(c.Process)
	}
	return func(p *proc.Process) bool { return key(p) == id }, nil
}

func waitid(c *abi.Call) (uint32, error) {
	selected, err := selectByID(c, c.Args[0], c.Int(1))
	if err != nil || c.Args[3]&(wExited|wUntraced) == 0 {
		return 0, unix.EINVAL
	}
	if !c.Space.Accessible(c.Address(2), 4*siginfoWords, true) {
		return 0, unix.EFAULT
	}
	child, err := c.Wait(selected, waitOptions(c.Args[3]))
	if err != nil {
		return 0, err
	}
	var info proc.SignalInfo
	if child != nil {
		info = child.ChildInfo()
	}
	return 0, c.Store(2, siginfo(info)...)
}

// setpgrp is System V's: a setsid that cannot fail.
func setpgrp(c *abi.Call) (uint32, error) {
	_ = c.Setsid()
	return uint32(c.Group), nil
}

func timeOfDay(c *abi.Call) (uint32, error) { return c.Two(unix.SplitTime(c.Kernel.Now())) }

func times(c *abi.Call) (uint32, error) {
	return proc.ClockTicks(c.Kernel.Clock.Now()), c.Store(0, proc.ClockTicks(c.Used), 0, proc.ClockTicks(c.ChildrenUsed), 0)
}

func getrlimit(c *abi.Call) (uint32, error) {
	if c.Args[0] >= proc.Resources {
		return 0, unix.EINVAL
	}
	l := c.Limits[c.Args[0]]
	return 0, c.Store(1, l.Soft, l.Hard)
}

func setrlimit(c *abi.Call) (uint32, error) {
	if c.Args[0] >= proc.Resources {
		return 0, unix.EINVAL
	}
	words, err := c.Load(1, 2)
	if err != nil {
		return 0, err
	}
	return 0, c.Setrlimit(proc.Resource(c.Args[0]), proc.Limit{Soft: words[0], Hard: words[1]})
}

func ulimit(c *abi.Call) (uint32, error) {
	const getFileSize, setFileSize, highestBreak, openFiles, block = 1, 2, 3, 4, 512
	switch c.Args[0] {
	case getFileSize:
		return c.Limits[proc.LimitFileSize].Soft / block, nil
	case setFileSize:
		size := min(c.Args[1], proc.Unlimited/block) * block
		return size / block, c.Setrlimit(proc.LimitFileSize, proc.Limit{Soft: size, Hard: size})
	case highestBreak:
		return uint32(vm.MapBase - 1), nil
	case openFiles:
		return uint32(c.DescriptorLimit()), nil
	default:
		return 0, unix.EINVAL
	}
}

func acct(c *abi.Call) (uint32, error) {
	if c.Args[0] == 0 {
		return 0, c.Acct(nil)
	}
	return 0, c.Acct(func() (vfs.Node, error) { return c.Existing(0, vfs.FollowLast) })
}

// FormatAccountRecord returns SVR4's struct acct.
func (*ABI) FormatAccountRecord(r sys.AccountRecord) []byte {
	const onlyForked, noTerminal, nameSize = 1, 0xffffffff, 8
	p, head := r.Process, waitStatus(r.Status)&0xff<<16
	if !p.Executed {
		head |= onlyForked << 24
	}
	began, _ := unix.SplitTime(r.Began)
	record := abi.AppendWords(nil, head, p.UID.Real, p.GID.Real, noTerminal, began)
	// User, system and elapsed time, and then memory, bytes and blocks.
	for _, amount := range [...]uint32{proc.ClockTicks(p.Used), 0, proc.ClockTicks(r.Elapsed), 0, 0, 0} {
		record = binary.BigEndian.AppendUint16(record, compress(amount))
	}
	return append(record, abi.Padded(p.Name, nameSize+1)[:nameSize]...)
}

// compress makes a comp_t: a power of eight in three bits, and 13 bits to multiply by it.
func compress(amount uint32) uint16 {
	var power uint16
	for ; amount >= 1<<13; amount >>= 3 {
		power++
	}
	return power<<13 | uint16(amount)
}
