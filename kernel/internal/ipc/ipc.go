// Package ipc is System V's message queues, semaphores and shared memory, and POSIX's
// shared memory objects.
package ipc

import (
	"maps"
	"slices"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
	"aviion/kernel/vm"
)

// The flags that System V's three kinds share. All Unixes agree on them.
const (
	Create    = 0o1000
	Exclusive = 0o2000
	NoWait    = 0o4000
)

const (
	privateKey = 0
	// MaxObjects is for each kind.
	MaxObjects = 100
)

// Namespace holds all the objects.
type Namespace struct {
	waker wait.Waker `state:"-"`
	vm    *vm.System `state:"-"`

	Queues     Table[Queue]             `state:"Queues"`
	Semaphores Table[SemaphoreSet]      `state:"Semaphores"`
	Segments   Table[Segment]           `state:"Segments"`
	named      map[string]*SharedObject `state:"named"`
}

// New returns an empty Namespace.
func New(waker wait.Waker, memory *vm.System) *Namespace {
	return &Namespace{waker: waker, vm: memory, named: map[string]*SharedObject{}}
}

func (n *Namespace) wake() { n.waker.Wake(wait.IPC) }

// Caller is the process that makes a call.
type Caller struct {
	*unix.Credentials
	PID     int
	Now     uint32 // the date, in seconds
	Retried bool   // the call has waited
}

// Perm is a struct ipc_perm.
type Perm struct {
	Key        uint32    `state:"Key"`
	UID        uint32    `state:"UID"`
	GID        uint32    `state:"GID"`
	CreatorUID uint32    `state:"CreatorUID"`
	CreatorGID uint32    `state:"CreatorGID"`
	Mode       unix.Mode `state:"Mode"`
}

// Object is a message queue, a set of semaphores or a shared segment.
type Object[T any] struct {
	Perm    `state:"Perm"`
	Changed uint32 `state:"Changed"` // the date
	Body    T      `state:"Body"`
}

// Table holds the objects of one kind. No identifier is used twice.
type Table[T any] struct {
	objects map[uint32]*Object[T] `state:"objects"`
	last    uint32                `state:"last"`
}

func (t *Table[T]) ids() []uint32 { return slices.Sorted(maps.Keys(t.objects)) }

// get finds or makes the object with a key. prepare is given the body of one that
// exists, to check, or a fresh one to fill in.
func (t *Table[T]) get(c Caller, key, flags uint32, prepare func(body *T, fresh bool) error) (uint32, error) {
	for id, o := range t.objects {
		if key == privateKey || o.Key != key {
			continue
		}
		if flags&Create != 0 && flags&Exclusive != 0 {
			return 0, unix.EEXIST
		}
		if _, err := t.Find(c, id, unix.Mode(flags>>6|flags>>3|flags)&(unix.MayRead|unix.MayWrite)); err != nil {
			return 0, err
		}
		return id, prepare(&o.Body, false)
	}
	if key != privateKey && flags&Create == 0 {
		return 0, unix.ENOENT
	}
	if len(t.objects) >= MaxObjects {
		return 0, unix.ENOSPC
	}
	uid, gid := c.UID.Effective, c.GID.Effective
	o := &Object[T]{Perm: Perm{key, uid, gid, uid, gid, unix.Mode(flags) & 0o777}, Changed: c.Now}
	if err := prepare(&o.Body, true); err != nil {
		return 0, err
	}
	if t.objects == nil {
		t.objects = map[uint32]*Object[T]{}
	}
	t.last++
	t.objects[t.last] = o
	return t.last, nil
}

// Find returns an object that the caller may use in the given ways.
func (t *Table[T]) Find(c Caller, id uint32, want unix.Mode) (*Object[T], error) {
	switch o := t.objects[id]; {
	case o == nil && c.Retried:
		return nil, unix.EIDRM
	case o == nil:
		return nil, unix.EINVAL
	case c.Allows(o.UID, o.GID, o.Mode, want), c.UID.Effective == o.CreatorUID && o.Mode>>6&want == want:
		return o, nil
	default:
		return nil, unix.EACCES
	}
}

func (t *Table[T]) findOwn(c Caller, id uint32) (*Object[T], error) {
	switch o := t.objects[id]; {
	case o == nil:
		return nil, unix.EINVAL
	case !c.Owns(o.UID) && !c.Owns(o.CreatorUID):
		return nil, unix.EPERM
	default:
		return o, nil
	}
}

// Set is IPC_SET, which takes the owner and the mode.
func (t *Table[T]) Set(n *Namespace, c Caller, id uint32, perm Perm) error {
	o, err := t.findOwn(c, id)
	if err == nil {
		o.UID, o.GID, o.Mode, o.Changed = perm.UID, perm.GID, perm.Mode&0o777, c.Now
		n.wake()
	}
	return err
}

// Remove is IPC_RMID.
func (t *Table[T]) Remove(n *Namespace, c Caller, id uint32) error {
	o, err := t.findOwn(c, id)
	if err != nil {
		return err
	}
	delete(t.objects, id)
	n.wake()
	if body, ok := any(&o.Body).(interface{ release() }); ok {
		body.release()
	}
	return nil
}

// block makes a call wait, unless its flags ask for an error instead.
func block(flags uint32, instead unix.Errno) error {
	if flags&NoWait != 0 {
		return instead
	}
	return wait.On(wait.IPC)
}
