package kernel

import (
	"slices"

	"aviion/kernel/internal/abi"
)

const (
	maxGroups = 16
	maxID     = 60002
)

type credentials struct {
	user      ids      `state:"user"`
	userGroup ids      `state:"userGroup"`
	groups    []uint32 `state:"groups"`
}

type ids struct {
	real      uint32 `state:"real"`
	effective uint32 `state:"effective"`
	saved     uint32 `state:"saved"`
}

func (c *credentials) privileged() bool { return c.user.effective == 0 }

func (c *credentials) inGroup(gid uint32) bool {
	return c.userGroup.effective == gid || slices.Contains(c.groups, gid)
}

// allows checks a file's permissions, or those of anything with an owner and a mode.
func (c *credentials) allows(uid, gid uint32, mode, want abi.Mode) bool {
	switch {
	case c.privileged():
		return want&abi.MayExecute == 0 || mode.Type() == abi.Directory || mode&0o111 != 0
	case c.user.effective == uid:
		mode >>= 6
	case c.inGroup(gid):
		mode >>= 3
	}
	return mode&want == want
}

// Privileged reports whether the caller is the superuser.
func (c *Call) Privileged() bool { return c.p.privileged() }

func (c *Call) getuid() (uint32, error) { return c.two(c.p.user.real, c.p.user.effective) }
func (c *Call) getgid() (uint32, error) { return c.two(c.p.userGroup.real, c.p.userGroup.effective) }
func (c *Call) setuid() (uint32, error) { return 0, c.setID(&c.p.user) }
func (c *Call) setgid() (uint32, error) { return 0, c.setID(&c.p.userGroup) }

func (c *Call) setID(own *ids) error {
	switch id := c.Args[0]; {
	case id > maxID:
		return abi.EINVAL
	case c.Privileged():
		*own = ids{id, id, id}
	case id == own.real || id == own.saved:
		own.effective = id
	default:
		return abi.EPERM
	}
	return nil
}

func (c *Call) getgroups() (uint32, error) {
	n := len(c.p.groups)
	switch room := c.signed(0); {
	case room == 0:
		return uint32(n), nil
	case room < n:
		return 0, abi.EINVAL
	}
	return uint32(n), c.store(c.address(1), c.p.groups...)
}

func (c *Call) setgroups() (uint32, error) {
	if !c.Privileged() {
		return 0, abi.EPERM
	}
	if c.Args[0] > maxGroups {
		return 0, abi.EINVAL
	}
	groups, err := c.load(c.address(1), int(c.Args[0]))
	if err == nil {
		c.p.groups = groups
	}
	return 0, err
}
