package unix

import "slices"

// The limits of credentials.
const (
	MaxGroups = 16
	MaxID     = 60002
)

// Credentials say who a process acts for.
type Credentials struct {
	UID    IDs      `state:"UID"`
	GID    IDs      `state:"GID"`
	Groups []uint32 `state:"Groups"`
}

// IDs are the three forms of a user or group ID.
type IDs struct {
	Real      uint32 `state:"Real"`
	Effective uint32 `state:"Effective"`
	Saved     uint32 `state:"Saved"`
}

// Clone returns a copy that shares nothing.
func (c *Credentials) Clone() *Credentials { return &Credentials{c.UID, c.GID, slices.Clone(c.Groups)} }

// Privileged reports whether the process is the superuser.
func (c *Credentials) Privileged() bool { return c.UID.Effective == 0 }

// Owns reports whether the process has an owner's rights over what belongs to a user.
func (c *Credentials) Owns(uid uint32) bool { return c.Privileged() || c.UID.Effective == uid }

// InGroup reports whether the process has a group's rights.
func (c *Credentials) InGroup(gid uint32) bool {
	return c.GID.Effective == gid || slices.Contains(c.Groups, gid)
}

// Allows checks the permissions of a file, or of anything with an owner and a mode.
func (c *Credentials) Allows(uid, gid uint32, mode, want Mode) bool {
	switch {
	case c.Privileged():
		return want&MayExecute == 0 || mode.Type() == Directory || mode&0o111 != 0
	case c.UID.Effective == uid:
		mode >>= 6
	case c.InGroup(gid):
		mode >>= 3
	}
	return mode&want == want
}

// Setuid is setuid(2).
func (c *Credentials) Setuid(uid uint32) error { return c.set(&c.UID, uid) }

// Setgid is setgid(2).
func (c *Credentials) Setgid(gid uint32) error { return c.set(&c.GID, gid) }

func (c *Credentials) set(ids *IDs, id uint32) error {
	switch {
	case id > MaxID:
		return EINVAL
	case c.Privileged():
		*ids = IDs{id, id, id}
	case id == ids.Real || id == ids.Saved:
		ids.Effective = id
	default:
		return EPERM
	}
	return nil
}

// Exec takes on the IDs of a set-user-ID or set-group-ID program, and saves them.
func (c *Credentials) Exec(program Stat) {
	if program.Mode&SetUID != 0 {
		c.UID.Effective = program.UID
	}
	if program.Mode&SetGID != 0 {
		c.GID.Effective = program.GID
	}
	c.UID.Saved, c.GID.Saved = c.UID.Effective, c.GID.Effective
}

// SameID leaves an ID as it is.
const SameID = ^uint32(0)

// SetIDs is setresuid(2) or setresgid(2), as ids is the user's or the group's.
func (c *Credentials) SetIDs(ids *IDs, want IDs) error {
	held := []uint32{ids.Real, ids.Effective, ids.Saved}
	for i, id := range [...]*uint32{&want.Real, &want.Effective, &want.Saved} {
		switch {
		case *id == SameID:
			*id = held[i]
		case *id > MaxID:
			return EINVAL
		case !c.Privileged() && !slices.Contains(held, *id):
			return EPERM
		}
	}
	*ids = want
	return nil
}
