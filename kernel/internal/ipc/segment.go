package ipc

import (
	"errors"

	"aviion/addr"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

const (
	// SHMLBA is what shared memory attaches on in the BCS: one segment of the CMMU.
	SHMLBA = cmmu.SegmentSize
	// maxSegment is as much as there is room to attach.
	maxSegment = uint32(vm.StackTop - vm.MaxStack - vm.MapBase)
)

// ErrOccupied is the EINVAL of shmat for an address that is in use.
var ErrOccupied = errors.Join(unix.EINVAL)

// Segment is System V's shared memory. Its pages outlive IPC_RMID for as long as they are attached.
type Segment struct {
	Object *vm.Object `state:"Object"`
	// The process that made it, and the last to attach or detach it.
	Creator int `state:"Creator"`
	Last    int `state:"Last"`
	// The dates of the last attachment and detachment.
	Attached uint32 `state:"Attached"`
	Detached uint32 `state:"Detached"`
}

func (s *Segment) release() { s.Object.Release() }

// Shmget is shmget(2). It makes a segment only if there is memory to back one.
func (n *Namespace) Shmget(c Caller, key, size, flags uint32, backed bool) (uint32, error) {
	return n.Segments.get(c, key, flags, func(s *Segment, fresh bool) error {
		if fresh && size-1 < maxSegment {
			if !backed {
				return unix.ENOMEM
			}
			*s = Segment{Object: n.vm.NewObject("shared segment", int64(size)), Creator: c.PID}
		} else if fresh || int64(size) > s.Object.Size() {
			return unix.EINVAL
		}
		return nil
	})
}

// Shmat is shmat(2), for a system whose SHMLBA is alignment.
func (n *Namespace) Shmat(c Caller, space *vm.Space, id uint32, at addr.Logical, flags, alignment uint32) (addr.Logical, error) {
	const readOnly, round = 0o10000, 0o20000
	r, want := vm.Region{Start: at &^ addr.Logical(alignment-1), Kind: vm.Attached, Shared: true, Protection: vm.Read | vm.Write}, unix.MayRead|unix.MayWrite
	if flags&readOnly != 0 {
		r.Protection, r.Forbidden, want = vm.Read, vm.Write, unix.MayRead
	}
	o, err := n.Segments.Find(c, id, want)
	if err != nil {
		return 0, err
	}
	size := unix.RoundToPages(uint32(o.Body.Object.Size()))
	switch {
	case at == 0:
		if r.Start, err = space.FindRoom(size, alignment, 0); err != nil {
			return 0, unix.ENOMEM
		}
	case r.Start != at && flags&round == 0, uint64(r.Start)+uint64(size) > uint64(vm.StackTop):
		return 0, unix.EINVAL
	case !space.Vacant(r.Start, size):
		return 0, ErrOccupied
	}
	r.End, r.Object = r.Start+addr.Logical(size), o.Body.Object
	if err := space.Map(r); err != nil {
		return 0, unix.MappingError(err)
	}
	o.Body.Last, o.Body.Attached = c.PID, c.Now
	return r.Start, nil
}

// Shmdt is shmdt(2).
func (n *Namespace) Shmdt(c Caller, space *vm.Space, at addr.Logical) error {
	r, ok := space.Mapping(at)
	if !ok || r.Kind != vm.Attached || r.Start != at {
		return unix.EINVAL
	}
	for _, o := range n.Segments.objects {
		if s := &o.Body; s.Object == r.Object {
			s.Last, s.Detached = c.PID, c.Now
		}
	}
	return unix.MappingError(space.Unmap(r.Start, r.Size()))
}

// LockSegment is SHM_LOCK and SHM_UNLOCK.
func (n *Namespace) LockSegment(id uint32, lock, permitted bool) error {
	switch o := n.Segments.objects[id]; {
	case o == nil:
		return unix.EINVAL
	case !permitted:
		return unix.EPERM
	case !lock:
		o.Body.Object.Unlock()
	case o.Body.Object.Lock() != nil:
		return unix.ENOMEM
	}
	return nil
}

// SegmentObjects returns the pages of each segment that has not been removed.
func (n *Namespace) SegmentObjects() (objects []*vm.Object) {
	for _, id := range n.Segments.ids() {
		objects = append(objects, n.Segments.objects[id].Body.Object)
	}
	return objects
}
