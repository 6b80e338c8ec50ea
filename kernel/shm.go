package kernel

import (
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
	object   *vm.Object `state:"object"`
	creator  int        `state:"creator"`
	last     int        `state:"last"` // processes
	attached uint32     `state:"attached"`
	detached uint32     `state:"detached"` // dates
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
	const lock, unlock = 3, 4
	o := c.k.segments.objects[id]
	switch {
	case command != lock && command != unlock:
	case o == nil:
		return abi.EINVAL
	case !c.MayLock():
		return abi.EPERM
	case command == unlock:
		o.body.object.Unlock()
		return nil
	case o.body.object.Lock() != nil:
		return abi.ENOMEM
	default:
		return nil
	}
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
