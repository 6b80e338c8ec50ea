package kernel

import "aviion/kernel/internal/abi"

// waitStatus is an exit code shifted left by 8, or the signal that killed, or
// statusStopped below the signal that stopped.
type waitStatus uint32

const statusStopped waitStatus = 0x7f

func (s waitStatus) code() int          { return int(s >> 8) }
func (s waitStatus) signal() abi.Signal { return abi.Signal(s & 0x7f) }

// The options of waitpid and waitid. The BCS has the first two; the others are SVR4's.
const (
	waitUntraced = 0x04
	waitNoHang   = 0x40
	waitExited   = 0x01
	waitNoReap   = 0x80
)

// awaitChild returns a child that matches and has something to report, or with
// waitNoHang perhaps nil.
func (c *Call) awaitChild(matches func(*process) bool, options uint32) (*process, error) {
	found := false
	for _, child := range c.k.processes {
		if child.parent != c.p.pid || !matches(child) {
			continue
		}
		found = true
		if !child.unreported || child.zombie && options&waitExited == 0 || child.stopped && !child.tracing.on && options&waitUntraced == 0 {
			continue
		}
		if options&waitNoReap == 0 {
			if child.unreported = false; child.zombie {
				c.p.childrenUsed += child.used + child.childrenUsed
				c.k.forget(child)
			}
		}
		return child, nil
	}
	switch {
	case !found:
		return nil, abi.ECHILD
	case options&waitNoHang != 0:
		return nil, nil
	default:
		return nil, c.block(waitChild)
	}
}

func (c *Call) waitpid() (uint32, error) {
	if c.Args[2]&^(waitUntraced|waitNoHang) != 0 {
		return 0, abi.EINVAL
	}
	child, err := c.awaitChild(c.chosenBy(c.signed(0)), c.Args[2]|waitExited)
	if err != nil {
		return 0, err
	}
	if child == nil {
		return c.two(0, 0)
	}
	return c.two(uint32(child.pid), uint32(child.status))
}

// chosenBy reads a pid as waitpid and kill do.
func (c *Call) chosenBy(pid int) func(*process) bool {
	return func(p *process) bool {
		return pid == -1 || p.pid == pid || p.group == -pid || pid == 0 && p.group == c.p.group
	}
}

// chosenByID reads SVR4's pair of an idtype and an id.
func (c *Call) chosenByID(kind uint32, id int) (func(*process) bool, error) {
	const byPID, byParent, byGroup, bySession, byUser, byUserGroup, all, myID = 0, 1, 2, 3, 5, 6, 7, -1
	key := map[uint32]func(*process) int{
		byPID:       func(p *process) int { return p.pid },
		byParent:    func(p *process) int { return p.parent },
		byGroup:     func(p *process) int { return p.group },
		bySession:   func(p *process) int { return p.session },
		byUser:      func(p *process) int { return int(p.user.effective) },
		byUserGroup: func(p *process) int { return int(p.userGroup.effective) },
		all:         func(*process) int { return id },
	}[kind]
	if key == nil {
		return nil, abi.EINVAL
	}
	if id == myID {
		id = key(c.p)
	}
	return func(p *process) bool { return key(p) == id }, nil
}

func (c *Call) waitid() (uint32, error) {
	const exited, killed, stopped = 1, 2, 5
	matches, err := c.chosenByID(c.Args[0], c.signed(1))
	if err != nil || c.Args[3]&(waitExited|waitUntraced) == 0 {
		return 0, abi.EINVAL
	}
	var info [siginfoWords]uint32
	if !c.p.space.Accessible(c.address(2), 4*siginfoWords, true) {
		return 0, abi.EFAULT
	}
	child, err := c.awaitChild(matches, c.Args[3])
	if err != nil {
		return 0, err
	}
	if child != nil {
		how, value := uint32(exited), uint32(child.status.code())
		if child.stopped {
			how = stopped
		} else if s := child.status.signal(); s != 0 {
			how, value = killed, uint32(s)
		}
		copy(info[:], []uint32{uint32(abi.SIGCLD), how, 0, uint32(child.pid), clockTicks(child.used), value})
	}
	return 0, c.store(c.address(2), info[:]...)
}
