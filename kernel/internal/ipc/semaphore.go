package ipc

import (
	"maps"
	"math"
	"slices"

	"aviion/kernel/internal/unix"
)

const (
	// MaxSemaphores is for one set, and also the most operations in one call.
	MaxSemaphores = 100
	maxValue      = math.MaxInt16
	// undoFlag is SEM_UNDO.
	undoFlag = 0o10000
)

// SemaphoreSet is what one identifier names.
type SemaphoreSet struct {
	Members  []Semaphore `state:"Members"`
	Operated uint32      `state:"Operated"` // the date
}

// Semaphore is a member of a set.
type Semaphore struct {
	Value int         `state:"Value"`
	PID   int         `state:"PID"`  // of the last process to change it
	undo  map[int]int `state:"undo"` // by process: what to add when it ends
}

// SemaphoreOp is a struct sembuf.
type SemaphoreOp struct {
	Member uint16
	Change int16
	Flags  uint16
}

// SemaphoreWait is what a blocked semop needs.
type SemaphoreWait struct {
	Set     uint32 `state:"Set"`
	Member  uint32 `state:"Member"`
	ForZero bool   `state:"ForZero"`
}

// Semget is semget(2).
func (n *Namespace) Semget(c Caller, key, count, flags uint32) (uint32, error) {
	return n.Semaphores.get(c, key, flags, func(set *SemaphoreSet, fresh bool) error {
		if fresh && count-1 < MaxSemaphores {
			set.Members = make([]Semaphore, count)
		} else if fresh || count > uint32(len(set.Members)) {
			return unix.EINVAL
		}
		return nil
	})
}

// Semop does all the operations or none. If one cannot be done yet, it says which.
func (n *Namespace) Semop(c Caller, id uint32, ops []SemaphoreOp) (blocked SemaphoreWait, _ error) {
	want := unix.MayRead
	if slices.ContainsFunc(ops, func(op SemaphoreOp) bool { return op.Change != 0 }) {
		want = unix.MayWrite
	}
	o, err := n.Semaphores.Find(c, id, want)
	if err != nil {
		return blocked, err
	}
	members := slices.Clone(o.Body.Members)
	for _, op := range ops {
		if int(op.Member) >= len(members) {
			return blocked, unix.EFBIG
		}
		s, change := &members[op.Member], int(op.Change)
		if s.Value+change < 0 || change == 0 && s.Value != 0 {
			return SemaphoreWait{id, uint32(op.Member), change == 0}, block(uint32(op.Flags), unix.EAGAIN)
		}
		s.Value, s.PID = s.Value+change, c.PID
		if s.Value > maxValue {
			return blocked, unix.ERANGE
		}
		if op.Flags&undoFlag != 0 {
			undo := map[int]int{}
			maps.Copy(undo, s.undo)
			undo[c.PID] -= change
			s.undo = undo
		}
	}
	o.Body = SemaphoreSet{members, c.Now}
	n.wake()
	return blocked, nil
}

// SetSemaphores is SETVAL and SETALL. It sets the members from first on, all or none.
func (n *Namespace) SetSemaphores(c Caller, o *Object[SemaphoreSet], first uint32, values []uint32) error {
	if slices.Max(values) > maxValue {
		return unix.ERANGE
	}
	for i, value := range values {
		o.Body.Members[int(first)+i] = Semaphore{Value: int(value), PID: c.PID}
	}
	o.Changed = c.Now
	n.wake()
	return nil
}

// UndoSemaphores is for a process that has ended.
func (n *Namespace) UndoSemaphores(pid int) {
	for _, id := range n.Semaphores.ids() {
		members := n.Semaphores.objects[id].Body.Members
		for i, s := range members {
			if change, owed := s.undo[pid]; owed {
				members[i].Value = min(max(s.Value+change, 0), maxValue)
				delete(s.undo, pid)
				n.wake()
			}
		}
	}
}
