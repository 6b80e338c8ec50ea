package vfs

import (
	"errors"
	"math"

	"aviion/kernel/internal/unix"
)

// Attr is a change to a file's status. One of its fields is set.
type Attr struct {
	// Mode has the permissions, and the set-ID and sticky bits.
	Mode *unix.Mode
	// Owner has the IDs, and the set-ID and sticky bits that remain.
	Owner *Owner
	// Times has those of access and modification.
	Times *unix.Times
}

func (a Attr) applyTo(s *unix.Stat) {
	switch {
	case a.Mode != nil:
		s.Mode = s.Mode.Type() | *a.Mode
	case a.Owner != nil:
		s.UID, s.GID, s.Mode = a.Owner.UID, a.Owner.GID, a.Owner.Mode
	default:
		s.Times.Accessed, s.Times.Modified = a.Times.Accessed, a.Times.Modified
	}
}

// Check tells whether the process may use a file in the given ways.
func (c *Context) Check(at Node, want unix.Mode) (err error) {
	if want&unix.MayWrite != 0 {
		err = c.vfs.CheckWritable(at)
	}
	if !errors.Is(err, unix.EROFS) && !c.credentials.Allows(at.UID, at.GID, at.Mode, want) {
		return unix.EACCES
	}
	return err
}

// CheckWritable tells whether a file's data may be changed, whoever asks.
func (fs *VFS) CheckWritable(at Node) error {
	switch regular := at.Mode.Type() == unix.Regular; {
	case (regular || at.IsDir()) && fs.onReadOnlyMount(at):
		return unix.EROFS
	case regular && fs.config.Executing(at.Inode):
		return unix.ETXTBSY
	}
	return nil
}

// onReadOnlyMount is false for a file with no name, such as a pipe or a standard stream.
func (fs *VFS) onReadOnlyMount(at Node) bool {
	return !at.Vnode.anonymous() && fs.ReadOnly(at.Device)
}

// Access is access(2), which asks what the real user may do, on the way to the file too.
func (c *Context) Access(path string, want unix.Mode) error {
	asReal := *c
	asReal.credentials = c.credentials.Clone()
	asReal.credentials.UID.Effective, asReal.credentials.GID.Effective = c.credentials.UID.Real, c.credentials.GID.Real
	at, err := asReal.Lookup(path, FollowLast)
	if err != nil {
		return err
	}
	return asReal.Check(at, want)
}

// mayAlter checks that the process may change a file's status.
func (c *Context) mayAlter(at Node) error {
	switch {
	case c.vfs.onReadOnlyMount(at):
		return unix.EROFS
	case !c.credentials.Owns(at.UID):
		return unix.EPERM
	}
	return nil
}

func (c *Context) setAttr(at Node, a Attr) error {
	if at.file != nil {
		return at.file.Ops.SetAttr(at.file, a)
	}
	return c.vfs.setAttr(at.Vnode, a)
}

func (fs *VFS) setAttr(v *Vnode, a Attr) error {
	if v.removed {
		a.applyTo(&v.stat)
		if !v.anonymous() {
			v.stat.Times.Changed = fs.config.Now()
		}
		return nil
	}
	w, err := fs.writable(v)
	if err != nil {
		return err
	}
	return w.SetAttr(v, a)
}

// Chmod is chmod(2) and fchmod(2).
func (c *Context) Chmod(at Node, mode unix.Mode) error {
	if err := c.mayAlter(at); err != nil {
		return err
	}
	mode &= unix.Permissions
	if !c.credentials.Privileged() && !c.credentials.InGroup(at.GID) {
		mode &^= unix.SetGID
	}
	return c.setAttr(at, Attr{Mode: &mode})
}

// Chown is chown(2) and its variants. An ID of -1 stays as it is. An owner may give
// a file away, as in System V.
func (c *Context) Chown(at Node, uid, gid uint32) error {
	const unchanged = math.MaxUint32
	if err := c.mayAlter(at); err != nil {
		return err
	}
	owner := Owner{uid, gid, at.Mode}
	if uid == unchanged {
		owner.UID = at.UID
	}
	if gid == unchanged {
		owner.GID = at.GID
	}
	if uid > unix.MaxID && uid != unchanged || gid > unix.MaxID && gid != unchanged {
		return unix.EINVAL
	}
	if !c.credentials.Privileged() && !at.IsDir() {
		owner.Mode &^= unix.SetUID | unix.SetGID
	}
	return c.setAttr(at, Attr{Owner: &owner})
}

// SetTimes is utime(2). Setting the times to now needs only permission to write.
func (c *Context) SetTimes(at Node, times unix.Times, toNow bool) error {
	err := c.mayAlter(at)
	if toNow && errors.Is(err, unix.EPERM) {
		err = unix.EACCES
		if c.credentials.Allows(at.UID, at.GID, at.Mode, unix.MayWrite) {
			err = nil
		}
	}
	if err != nil {
		return err
	}
	return c.setAttr(at, Attr{Times: &times})
}
