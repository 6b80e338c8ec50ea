package kernel

import (
	"slices"

	"aviion/kernel/internal/abi"
)

// named returns the process that an argument names, where 0 is the caller.
func (c *Call) named(arg int) (*process, error) {
	if c.Args[arg] == 0 {
		return c.p, nil
	}
	if p := c.k.process(c.signed(arg)); p != nil {
		return p, nil
	}
	return nil, abi.ESRCH
}

func (c *Call) getpid() (uint32, error)  { return c.two(uint32(c.p.pid), uint32(c.p.parent)) }
func (c *Call) getpgrp() (uint32, error) { return uint32(c.p.group), nil }

func (c *Call) getpgid() (uint32, error) {
	p, err := c.named(0)
	if err != nil {
		return 0, err
	}
	return uint32(p.group), nil
}

func (c *Call) getsid() (uint32, error) {
	p, err := c.named(0)
	if err != nil {
		return 0, err
	}
	return uint32(p.session), nil
}

func (k *Kernel) hasGroup(group, session int) bool {
	return slices.ContainsFunc(k.processes, func(p *process) bool { return p.group == group && p.session == session })
}

func (c *Call) setpgid() (uint32, error) {
	p, err := c.named(0)
	if err != nil || p != c.p && p.parent != c.p.pid {
		return 0, abi.ESRCH
	}
	group := c.signed(1)
	if group == 0 {
		group = p.pid
	}
	switch {
	case group < 0:
		return 0, abi.EINVAL
	case p != c.p && p.executed:
		return 0, abi.EACCES
	case p.session != c.p.session, p.session == p.pid && group != p.group,
		group != p.pid && !c.k.hasGroup(group, p.session):
		return 0, abi.EPERM
	}
	p.group = group
	return 0, nil
}

func (c *Call) setsid() (uint32, error) {
	p := c.p
	if c.k.hasGroup(p.pid, p.session) {
		return 0, abi.EPERM
	}
	p.group, p.session = p.pid, p.pid
	return uint32(p.pid), nil
}

// setpgrp is System V's: a setsid that cannot fail.
func (c *Call) setpgrp() (uint32, error) {
	_, _ = c.setsid()
	return c.getpgrp()
}

// orphaned reports whether a group has no shell that could continue it.
func (k *Kernel) orphaned(group int) bool {
	return !slices.ContainsFunc(k.processes, func(p *process) bool {
		if p.group != group || p.zombie {
			return false
		}
		parent := k.process(p.parent)
		return parent != nil && parent.group != group && parent.session == p.session
	})
}

// hangUpOrphans keeps a stopped job from being left for ever when its shell ends.
func (k *Kernel) hangUpOrphans(groups []int) {
	for _, p := range k.processes {
		if p.stopped && p.group != firstPID && slices.Contains(groups, p.group) && k.orphaned(p.group) {
			k.postGroup(p.group, abi.SIGHUP)
			k.postGroup(p.group, abi.SIGCONT)
		}
	}
}
