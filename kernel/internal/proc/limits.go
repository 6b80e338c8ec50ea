package proc

import (
	"math"

	"aviion/clock"
	"aviion/kernel/internal/unix"
)

// Resource is what a Limit is on.
type Resource uint32

// The resources, with SVR4's numbers. The limit on core files has no effect.
const (
	LimitCPU          Resource = 0 // in seconds
	LimitFileSize     Resource = 1
	LimitData         Resource = 2
	LimitStack        Resource = 3
	LimitOpenFiles    Resource = 5
	LimitAddressSpace Resource = 6

	Resources = 7
)

const (
	// Unlimited is RLIM_INFINITY.
	Unlimited = math.MaxInt32
	// MaxDescriptors is the hard limit on a process's open files.
	MaxDescriptors = 1024
)

// Limit is a struct rlimit.
type Limit struct {
	Soft uint32 `state:"Soft"`
	Hard uint32 `state:"Hard"`
}

func defaultLimits() (limits [Resources]Limit) {
	for i := range limits {
		limits[i] = Limit{Unlimited, Unlimited}
	}
	limits[LimitStack], limits[LimitOpenFiles] = Limit{16 << 20, 256 << 20}, Limit{64, MaxDescriptors}
	return limits
}

// SetLimit sets a valid resource's limit, cut to the most that the kernel allows.
func (p *Process) SetLimit(resource Resource, want Limit) error {
	if want.Soft > want.Hard {
		return unix.EINVAL
	}
	most := defaultLimits()[resource].Hard
	want = Limit{min(want.Soft, most), min(want.Hard, most)}
	if want.Hard > p.Limits[resource].Hard && !p.Privileged() {
		return unix.EPERM
	}
	p.Limits[resource] = want
	if resource == LimitCPU {
		p.armCPULimit()
	}
	return nil
}

func (p *Process) armCPULimit() {
	p.cpuLimit = timer{}
	if soft := p.Limits[LimitCPU].Soft; soft != Unlimited {
		p.cpuLimit = timer{due: max(clock.Ticks(soft)*clock.Second, p.Used+1), interval: clock.Second}
	}
}

// exceededCPULimit is called once a second from the soft limit on. A process that
// outlives the hard limit by a second is killed.
func (p *Process) exceededCPULimit() {
	p.Post(unix.SIGXCPU)
	if hard := p.Limits[LimitCPU].Hard; hard != Unlimited && p.Used >= clock.Ticks(hard+1)*clock.Second {
		p.Post(unix.SIGKILL)
	}
}

// Nice is nice(2). The value has no effect on scheduling.
func (p *Process) Nice(change int) (int, error) {
	if change < 0 && !p.Privileged() {
		return 0, unix.EPERM
	}
	p.nice = min(max(p.nice+change, -20), 19)
	return p.nice, nil
}
