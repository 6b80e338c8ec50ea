package kernel

import (
	"strings"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// SHMLBA is what shared memory attaches on: one segment of the CMMU.
const SHMLBA = cmmu.SegmentSize

// maxSharedSegment is as much as there is room to attach.
const maxSharedSegment = uint32(vm.StackTop - vm.MaxStack - vm.MapBase)

// sharedSegment is System V's shared memory. Its pages outlive IPC_RMID for as
// long as they are attached.
type sharedSegment struct {
	object             *vm.Object
	creator, last      int    // processes
	attached, detached uint32 // dates
}

func (c *Call) shmsys() (uint32, error) {
	const attach, control, detach, get = 0, 1, 2, 3
	switch c.Args[0] {
	case attach:
		return c.attachSegment(c.Args[1], c.address(2), c.Args[3])
	case control:
		return 0, c.controlSegment(c.Args[1], c.Args[2])
	case detach:
		return 0, c.detachSegment(c.address(1))
	case get:
		return c.k.segments.get(c, c.Args[1], c.Args[3], func(s *sharedSegment, fresh bool) error {
			size := c.Args[2]
			if fresh && size-1 < maxSharedSegment {
				*s = sharedSegment{object: c.k.vm.NewObject("shared segment", int64(size)), creator: c.p.pid}
			} else if fresh || int64(size) > s.object.Size() {
				return abi.EINVAL
			}
			return nil
		})
	default:
		return 0, abi.EINVAL
	}
}

func (c *Call) attachSegment(id uint32, at addr.Logical, flags uint32) (uint32, error) {
	const readOnly, round = 0o10000, 0o20000
	r, want := vm.Region{Kind: vm.Attached, Shared: true, Protection: vm.Read | vm.Write}, abi.MayRead|abi.MayWrite
	if flags&readOnly != 0 {
		r.Protection, r.Forbidden, want = vm.Read, vm.Write, abi.MayRead
	}
	o, err := c.k.segments.find(c, id, want)
	if err != nil {
		return 0, err
	}
	size := roundToPages(uint32(o.body.object.Size()))
	switch r.Start = at &^ (SHMLBA - 1); {
	case at == 0:
		if r.Start, err = c.p.space.FindRoom(size, SHMLBA, 0); err != nil {
			return 0, abi.ENOMEM
		}
	case r.Start != at && flags&round == 0, uint64(r.Start)+uint64(size) > uint64(vm.StackTop), !c.p.space.Vacant(r.Start, size):
		return 0, abi.EINVAL
	}
	r.End, r.Object = r.Start+addr.Logical(size), o.body.object
	if err := c.p.space.Map(r); err != nil {
		return 0, MappingError(err)
	}
	o.body.last, o.body.attached = c.p.pid, c.k.seconds()
	return uint32(r.Start), nil
}

func (c *Call) detachSegment(at addr.Logical) error {
	r, ok := c.p.space.Mapping(at)
	if !ok || r.Kind != vm.Attached || r.Start != at {
		return abi.EINVAL
	}
	for _, id := range c.k.segments.ids() {
		if s := &c.k.segments.objects[id].body; s.object == r.Object {
			s.last, s.detached = c.p.pid, c.k.seconds()
		}
	}
	return MappingError(c.p.space.Unmap(r.Start, r.Size()))
}

func (c *Call) controlSegment(id, command uint32) error {
	o := c.k.segments.objects[id]
	err := c.k.segments.control(c, id, command, 3, func(o *ipcObject[sharedSegment]) []uint32 {
		s := o.body
		return []uint32{
			uint32(s.object.Size()), uint32(s.last), uint32(s.creator), uint32(s.object.Attachments()),
			s.attached, 0, s.detached, 0, o.changed, 0,
		}
	})
	if o != nil && c.k.segments.objects[id] == nil {
		o.body.object.Release()
	}
	return err
}

// sharedObject is POSIX's shared memory. Its name, each open and each mapping
// have a reference to its pages.
type sharedObject struct {
	object *vm.Object
	status status
}

// sharedFile is an open sharedObject.
type sharedFile struct {
	inert
	shared *sharedObject
}

func (s *sharedFile) close(*Kernel) { s.shared.object.Release() }

func (s *sharedFile) read(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	return inChunks(buffer, count, func(at addr.Logical, size uint32) (uint32, error) {
		data := make([]byte, size)
		n, err := s.shared.object.ReadAt(data, f.offset)
		if err == nil {
			n, err = c.p.space.CopyOut(at, data[:n])
			f.offset += int64(n)
			return uint32(n), err
		}
		return 0, err
	})
}

func (s *sharedFile) write(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	if f.offset+int64(count) > maxOffset {
		return 0, abi.EFBIG
	}
	return inChunks(buffer, count, func(at addr.Logical, size uint32) (uint32, error) {
		data, err := c.copyIn(at, size)
		if err != nil {
			return 0, err
		}
		n, err := s.shared.object.WriteAt(data, f.offset)
		f.offset += int64(n)
		return uint32(n), err
	})
}

func (s *sharedFile) resize(_ *Call, size int64) error {
	if size < 0 {
		return abi.EINVAL
	}
	return s.shared.object.Resize(size)
}

// sharedName reads an object's name. The leading slash may be left out.
func (c *Call) sharedName() (string, error) {
	name, err := c.Path(0)
	switch name = strings.TrimLeft(name, "/"); {
	case err != nil:
		return "", err
	case name == "":
		return "", abi.EINVAL
	case len(name) > maxName:
		return "", abi.ENAMETOOLONG
	}
	return "/" + name, nil
}

func (c *Call) shmOpen() (uint32, error) {
	flags := abi.OpenFlags(c.Args[1])
	name, err := c.sharedName()
	if err != nil {
		return 0, err
	}
	fd, err := c.freeDescriptor(0)
	if err != nil {
		return 0, err
	}
	s, want := c.k.sharedObjects[name], abi.MayRead
	if flags.Writes() {
		want |= abi.MayWrite
	}
	switch {
	case !flags.Reads(), flags&abi.Truncate != 0 && !flags.Writes():
		err = abi.EINVAL
	case s == nil && flags&abi.Create == 0:
		err = abi.ENOENT
	case s == nil:
		s, err = c.createShared(name, abi.Mode(c.Args[2])&0o777&^c.p.umask)
	case flags&abi.Create != 0 && flags&abi.Exclusive != 0:
		err = abi.EEXIST
	case !c.p.allows(s.status.uid, s.status.gid, s.status.mode, want):
		err = abi.EACCES
	case flags&abi.Truncate != 0:
		err = s.object.Resize(0)
	}
	if err != nil {
		return 0, err
	}
	s.object.Retain()
	c.p.install(fd, c.k.newFile(&sharedFile{shared: s}, flags, s.status))
	c.p.descriptors[fd].closeOnExec = true
	return uint32(fd), nil
}

func (c *Call) createShared(name string, mode abi.Mode) (*sharedObject, error) {
	k := c.k
	if len(k.sharedObjects) >= maxOpenFiles {
		return nil, abi.ENOSPC
	}
	k.lastPipe++ // the two draw their inode numbers from one series
	s := &sharedObject{k.vm.NewObject(name, 0), k.newStatus(abi.Regular|mode, k.lastPipe)}
	s.status.uid, s.status.gid = c.p.user.effective, c.p.userGroup.effective
	if k.sharedObjects == nil {
		k.sharedObjects = map[string]*sharedObject{}
	}
	k.sharedObjects[name] = s
	return s, nil
}

func (c *Call) shmUnlink() (uint32, error) {
	name, err := c.sharedName()
	switch s := c.k.sharedObjects[name]; {
	case err != nil:
		return 0, err
	case s == nil:
		return 0, abi.ENOENT
	case !c.owns(s.status):
		return 0, abi.EACCES
	default:
		delete(c.k.sharedObjects, name)
		s.object.Release()
		return 0, nil
	}
}
