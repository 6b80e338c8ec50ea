package kernel

import (
	"errors"
	"math"

	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

// The resources of getrlimit. Those with no name here can be set, to no effect.
const (
	limitFileSize = 1
	limitStack    = 3
	limitOpen     = 5
	resources     = 7

	unlimited     = math.MaxInt32
	stackLimit    = 16 << 20
	maxStackLimit = 256 << 20
)

type limit struct {
	soft uint32 `state:"soft"`
	hard uint32 `state:"hard"`
}

func defaultLimits() (limits [resources]limit) {
	for i := range limits {
		limits[i] = limit{unlimited, unlimited}
	}
	limits[limitStack], limits[limitOpen] = limit{stackLimit, maxStackLimit}, limit{openLimit, maxOpenLimit}
	return limits
}

func (p *process) openLimit() int       { return int(p.limits[limitOpen].soft) }
func (p *process) fileSizeLimit() int64 { return int64(p.limits[limitFileSize].soft) }

func (c *Call) getrlimit() (uint32, error) {
	if c.Args[0] >= resources {
		return 0, abi.EINVAL
	}
	l := c.p.limits[c.Args[0]]
	return 0, c.store(c.address(1), l.soft, l.hard)
}

func (c *Call) setrlimit() (uint32, error) {
	if c.Args[0] >= resources {
		return 0, abi.EINVAL
	}
	words, err := c.load(c.address(1), 2)
	if err != nil {
		return 0, err
	}
	return 0, c.setLimit(c.Args[0], limit{words[0], words[1]})
}

func (c *Call) setLimit(resource uint32, want limit) error {
	if want.soft > want.hard {
		return abi.EINVAL
	}
	most := defaultLimits()[resource].hard
	want = limit{min(want.soft, most), min(want.hard, most)}
	if want.hard > c.p.limits[resource].hard && !c.Privileged() {
		return abi.EPERM
	}
	if c.p.limits[resource] = want; resource == limitStack {
		c.p.space.SetStackLimit(want.soft)
	}
	return nil
}

func (c *Call) ulimit() (uint32, error) {
	const getFileSize, setFileSize, highestBreak, openFiles, block = 1, 2, 3, 4, 512
	switch c.Args[0] {
	case getFileSize:
		return uint32(c.p.fileSizeLimit() / block), nil
	case setFileSize:
		size := min(c.Args[1], unlimited/block) * block
		return size / block, c.setLimit(limitFileSize, limit{size, size})
	case highestBreak:
		return uint32(vm.MapBase - 1), nil
	case openFiles:
		return uint32(c.p.openLimit()), nil
	default:
		return 0, abi.EINVAL
	}
}

func (c *Call) brk() (uint32, error) {
	switch err := c.p.space.SetBreak(c.address(0)); {
	case err == nil:
		return 0, nil
	case errors.Is(err, vm.LockLimit):
		return 0, abi.EAGAIN
	default:
		return 0, abi.ENOMEM
	}
}

func (c *Call) nice() (uint32, error) {
	if c.signed(0) < 0 && !c.Privileged() {
		return 0, abi.EPERM
	}
	c.p.nice = min(max(c.p.nice+c.signed(0), -20), 19)
	return uint32(c.p.nice), nil
}
