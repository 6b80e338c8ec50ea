package kernel

import (
	"math"

	"aviion/addr"
	"aviion/host"
	"aviion/kernel/internal/abi"
)

const blockSize = addr.PageSize

// status is what stat tells.
type status struct {
	device  uint32     `state:"device"` // a mount's tree plus one, or 0 for what only the kernel has
	inode   host.Inode `state:"inode"`
	mode    abi.Mode   `state:"mode"`
	links   uint32     `state:"links"`
	uid     uint32     `state:"uid"`
	gid     uint32     `state:"gid"`
	special uint32     `state:"special"` // a device's own number
	size    int64      `state:"size"`
	times   host.Times `state:"times"`
}

// owner is the part of a file's status that never reaches the host, and lasts
// as long as the run.
type owner struct {
	uid  uint32   `state:"uid"`
	gid  uint32   `state:"gid"`
	mode abi.Mode `state:"mode"` // the set-ID and sticky bits, and perhaps the type FIFO
}

func (k *Kernel) ownerOf(inode host.Inode) owner {
	if o, ok := k.owners[inode]; ok {
		return o
	}
	return owner{uid: k.config.UID, gid: k.config.UID}
}

func (k *Kernel) setOwner(inode host.Inode, o owner) {
	if delete(k.owners, inode); o != k.ownerOf(inode) {
		k.owners[inode] = o
	}
}

// own gives the caller a file that it has made.
func (c *Call) own(inode host.Inode, mode abi.Mode) {
	c.k.setOwner(inode, owner{c.p.user.effective, c.p.userGroup.effective, mode & (abi.FIFO | 0o7000)})
}

func (c *Call) owns(s status) bool { return c.Privileged() || c.p.user.effective == s.uid }

func (k *Kernel) describe(file host.Path, info host.Info) status {
	o := k.ownerOf(info.Inode)
	mode := o.mode | abi.Mode(info.Perm)
	if mode.Type() == 0 {
		mode |= [...]abi.Mode{
			host.Regular: abi.Regular, host.Directory: abi.Directory, host.Symlink: abi.Symlink, host.Special: abi.Character,
		}[info.Type&3]
	}
	return status{
		device: uint32(file.Tree + 1), inode: info.Inode, mode: mode, links: info.Links,
		uid: o.uid, gid: o.gid, size: info.Size, times: info.Times,
	}
}

// newStatus describes something that is not a host file.
func (k *Kernel) newStatus(mode abi.Mode, number uint32) status {
	return status{inode: host.Inode(inventedInodes + number%inventedInodes), mode: mode, links: 1, uid: k.config.UID, gid: k.config.UID}
}

// placeOf returns where an open file is, and how it stands now.
func (k *Kernel) placeOf(f *file) (place, error) {
	at := place{file: host.Path{Tree: noTree}, exists: true, status: f.status}
	switch n := f.node.(type) {
	case *hostFile:
		info, err := k.host.StatHandle(n.handle)
		return place{n.name, n.path, true, k.describe(n.path, info), n.handle}, err
	case *directory:
		if now, err := k.look(n.path); err == nil && now.exists {
			at = now
		}
	case *consoleFile:
		if s, ok := k.redirection(f); ok {
			at.status = s
		}
	case *sharedFile:
		at.size = n.shared.object.Size()
	case *pipeEnd:
		at.size = int64(len(n.pipe.data))
	}
	return at, nil
}

func (k *Kernel) statusOf(f *file) (status, error) {
	at, err := k.placeOf(f)
	return at.status, err
}

// onOpenPlace runs a call on the file behind a descriptor, as if it had been named.
func onOpenPlace(do func(*Call, place) (uint32, error)) func(*Call) (uint32, error) {
	return onFile(func(c *Call, f *file) (uint32, error) {
		at, err := c.k.placeOf(f)
		if err != nil {
			return 0, err
		}
		return do(c, at)
	})
}

// stat fills in the BCS's structure, with the fields that DG/UX keeps in its padding.
func (c *Call) stat(at place) (uint32, error) {
	const words, dguxTimes, dguxBlocks = 128, 14, 20
	if at.device == 0 {
		now := c.k.now()
		at.times = host.Times{Accessed: now, Modified: now, Changed: now}
	}
	size := uint32(min(at.size, math.MaxInt32))
	w := [words]uint32{at.device, uint32(at.inode), uint32(at.mode), at.links, at.uid, at.gid, at.special, size}
	for i, t := range [...]int64{at.times.Accessed, at.times.Modified, at.times.Changed} {
		seconds, rest := timeval(t)
		w[8+2*i], w[9+2*i] = seconds, rest
		w[dguxTimes+2*i], w[dguxTimes+1+2*i] = seconds, 1000*rest
	}
	w[dguxBlocks], w[dguxBlocks+1] = blockSize, (size+511)/512
	return 0, c.store(c.address(1), w[:]...)
}

// mayAlter checks that the caller may change a file's status.
func (c *Call) mayAlter(at place) error {
	switch {
	case !c.owns(at.status):
		return abi.EPERM
	case c.k.readOnly(at.file):
		return abi.EROFS
	}
	return nil
}

func (c *Call) chmod(at place) (uint32, error) {
	if err := c.mayAlter(at); err != nil {
		return 0, err
	}
	mode, o := abi.Mode(c.Args[1]), c.k.ownerOf(at.inode)
	if !c.Privileged() && !c.p.inGroup(at.gid) {
		mode &^= abi.SetGID
	}
	err := c.k.host.Chmod(at.handle, at.file, uint16(mode&0o777))
	if err == nil {
		c.k.setOwner(at.inode, owner{o.uid, o.gid, o.mode.Type() | mode&0o7000})
	}
	return 0, err
}

// chown lets an owner give a file away, as System V does.
func (c *Call) chown(at place) (uint32, error) {
	const unchanged = math.MaxUint32
	if err := c.mayAlter(at); err != nil {
		return 0, err
	}
	o := c.k.ownerOf(at.inode)
	for i, id := range [...]*uint32{&o.uid, &o.gid} {
		if want := c.Args[1+i]; want <= maxID {
			*id = want
		} else if want != unchanged {
			return 0, abi.EINVAL
		}
	}
	if !c.Privileged() {
		o.mode &^= abi.SetUID | abi.SetGID
	}
	c.k.setOwner(at.inode, o)
	return 0, nil
}

func (c *Call) utime(at place) (uint32, error) {
	err := c.mayAlter(at)
	if c.Args[1] == 0 {
		if err != nil && !c.k.readOnly(at.file) {
			err = c.k.check(&c.p.credentials, at, abi.MayWrite)
		}
		if err != nil {
			return 0, err
		}
		return 0, c.k.host.SetTimes(at.file, c.k.now(), c.k.now())
	}
	if err != nil {
		return 0, err
	}
	w, err := c.load(c.address(1), 4)
	if err != nil {
		return 0, err
	}
	date := func(w []uint32) int64 { return int64(int32(w[0]))*1_000_000 + int64(w[1]%1_000_000) }
	return 0, c.k.host.SetTimes(at.file, date(w), date(w[2:]))
}

func (c *Call) umask() (uint32, error) {
	old := c.p.umask
	c.p.umask = abi.Mode(c.Args[0]) & 0o777
	return uint32(old), nil
}
