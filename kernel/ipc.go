package kernel

import (
	"maps"
	"slices"

	"aviion/kernel/internal/abi"
)

// The flags and commands that System V's three kinds of IPC share.
const (
	ipcPrivate   = 0
	ipcCreate    = 0o1000
	ipcExclusive = 0o2000
	ipcNoWait    = 0o4000

	ipcRemove = 0
	ipcSet    = 1
	ipcStat   = 2
	// ipcLong is added to those three by SVR4.
	ipcLong = 10

	maxIPCObjects = 100
)

// ipcObject is a message queue, a set of semaphores or a shared segment.
type ipcObject[T any] struct {
	key        uint32   `state:"key"`
	uid        uint32   `state:"uid"`
	gid        uint32   `state:"gid"`
	creatorUID uint32   `state:"creatorUID"`
	creatorGID uint32   `state:"creatorGID"`
	mode       abi.Mode `state:"mode"`
	changed    uint32   `state:"changed"` // the date
	body       T        `state:"body"`
}

// ipcTable holds the objects of one kind. No identifier is used twice.
type ipcTable[T any] struct {
	objects map[uint32]*ipcObject[T] `state:"objects"`
	last    uint32                   `state:"last"`
}

// ids returns the identifiers in order.
func (t *ipcTable[T]) ids() []uint32 { return slices.Sorted(maps.Keys(t.objects)) }

// get finds or makes the object with a key. prepare is given the body of one
// that exists, to check, or a fresh one to fill in.
func (t *ipcTable[T]) get(c *Call, key, flags uint32, prepare func(body *T, fresh bool) error) (uint32, error) {
	for id, o := range t.objects {
		if key == ipcPrivate || o.key != key {
			continue
		}
		if flags&ipcCreate != 0 && flags&ipcExclusive != 0 {
			return 0, abi.EEXIST
		}
		if _, err := t.find(c, id, abi.Mode(flags>>6|flags>>3|flags)&(abi.MayRead|abi.MayWrite)); err != nil {
			return 0, err
		}
		return id, prepare(&o.body, false)
	}
	if key != ipcPrivate && flags&ipcCreate == 0 {
		return 0, abi.ENOENT
	}
	if len(t.objects) >= maxIPCObjects {
		return 0, abi.ENOSPC
	}
	uid, gid := c.p.user.effective, c.p.userGroup.effective
	o := &ipcObject[T]{key: key, uid: uid, gid: gid, creatorUID: uid, creatorGID: gid, mode: abi.Mode(flags) & 0o777, changed: c.k.seconds()}
	if err := prepare(&o.body, true); err != nil {
		return 0, err
	}
	if t.last++; t.objects == nil {
		t.objects = map[uint32]*ipcObject[T]{}
	}
	t.objects[t.last] = o
	return t.last, nil
}

// find returns an object that the caller may use in the given ways.
func (t *ipcTable[T]) find(c *Call, id uint32, want abi.Mode) (*ipcObject[T], error) {
	switch o := t.objects[id]; {
	case o == nil && c.retried:
		return nil, abi.EIDRM
	case o == nil:
		return nil, abi.EINVAL
	case c.p.allows(o.uid, o.gid, o.mode, want), c.p.user.effective == o.creatorUID && o.mode>>6&want == want:
		return o, nil
	default:
		return nil, abi.EACCES
	}
}

// control runs IPC_RMID, IPC_SET or IPC_STAT, whose buffer is the given argument.
// There, a struct ipc_perm of seven words is followed by what describe returns.
func (t *ipcTable[T]) control(c *Call, id, command uint32, arg int, describe func(*ipcObject[T]) []uint32) error {
	if command >= ipcLong {
		command -= ipcLong
	}
	if command == ipcStat {
		o, err := t.find(c, id, abi.MayRead)
		if err != nil {
			return err
		}
		perm := []uint32{o.uid, o.gid, o.creatorUID, o.creatorGID, uint32(o.mode), 0, o.key}
		return c.store(c.address(arg), append(perm, describe(o)...)...)
	}
	o, err := t.find(c, id, 0)
	switch user := c.p.user.effective; {
	case err != nil || command > ipcStat:
		return abi.EINVAL
	case !c.Privileged() && user != o.uid && user != o.creatorUID:
		return abi.EPERM
	case command == ipcRemove:
		delete(t.objects, id)
	case command == ipcSet:
		perm, err := c.load(c.address(arg), 5)
		if err != nil {
			return err
		}
		o.uid, o.gid, o.mode, o.changed = perm[0], perm[1], abi.Mode(perm[4])&0o777, c.k.seconds()
	}
	c.k.wake(waitIPC)
	return nil
}
