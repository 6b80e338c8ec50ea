package kernel

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"aviion/kernel/internal/abi"
)

const (
	// maxSemaphores is for one set, and also the most operations in one call.
	maxSemaphores = 100
	maxSemaphore  = math.MaxInt16
	semaphoreUndo = 0o10000
)

type semaphoreSet struct {
	members  []semaphore `state:"members"`
	operated uint32      `state:"operated"` // the date
}

type semaphore struct {
	value int         `state:"value"`
	pid   int         `state:"pid"`  // of the last to change it
	undo  map[int]int `state:"undo"` // by process: what to add when it ends
}

// semaphoreWait is what a blocked semop needs.
type semaphoreWait struct {
	set     uint32 `state:"set"`
	member  uint32 `state:"member"`
	forZero bool   `state:"forZero"`
}

func (c *Call) semsys() (uint32, error) {
	const control, get, operate = 0, 1, 2
	switch c.Args[0] {
	case control:
		return c.controlSemaphores(c.Args[1], c.Args[2], c.Args[3])
	case get:
		return c.k.semaphores.get(c, c.Args[1], c.Args[3], func(set *semaphoreSet, fresh bool) error {
			count := c.Args[2]
			if fresh && count-1 < maxSemaphores {
				set.members = make([]semaphore, count)
			} else if fresh || count > uint32(len(set.members)) {
				return abi.EINVAL
			}
			return nil
		})
	case operate:
		return 0, c.operateSemaphores(c.Args[1], c.Args[3])
	default:
		return 0, abi.EINVAL
	}
}

// operateSemaphores does all the operations or none.
func (c *Call) operateSemaphores(id, count uint32) error {
	const size = 6 // of a struct sembuf: a member, a change and flags
	o, err := c.k.semaphores.find(c, id, abi.MayWrite)
	if err != nil {
		return err
	}
	if count > maxSemaphores {
		return abi.E2BIG
	}
	data, err := c.copyIn(c.address(2), size*count)
	if err != nil {
		return err
	}
	members := slices.Clone(o.body.members)
	for op := range slices.Chunk(data, size) {
		n, change, flags := binary.BigEndian.Uint16(op), int(int16(binary.BigEndian.Uint16(op[2:]))), binary.BigEndian.Uint16(op[4:])
		if int(n) >= len(members) {
			return abi.EFBIG
		}
		s := &members[n]
		if s.value+change < 0 || change == 0 && s.value != 0 {
			c.semaphore = semaphoreWait{id, uint32(n), change == 0}
			return c.awaitIPC(uint32(flags), abi.EAGAIN)
		}
		if s.value, s.pid = s.value+change, c.p.pid; s.value > maxSemaphore {
			return abi.ERANGE
		}
		if flags&semaphoreUndo != 0 {
			undo := map[int]int{}
			maps.Copy(undo, s.undo)
			undo[c.p.pid] -= change
			s.undo = undo
		}
	}
	o.body = semaphoreSet{members, c.k.seconds()}
	c.k.wake(waitIPC)
	return nil
}

func (k *Kernel) undoSemaphores(p *process) {
	for _, id := range k.semaphores.ids() {
		members := k.semaphores.objects[id].body.members
		for i, s := range members {
			if change, owed := s.undo[p.pid]; owed {
				members[i].value = min(max(s.value+change, 0), maxSemaphore)
				delete(s.undo, p.pid)
				k.wake(waitIPC)
			}
		}
	}
}

// The commands of semctl that are its own.
const (
	semaphoreWaiters = 3 + iota
	semaphorePID
	semaphoreValue
	semaphoreValues
	semaphoreZeroWaiters
	semaphoreSetValue
	semaphoreSetValues
)

func (c *Call) controlSemaphores(id, n, command uint32) (uint32, error) {
	if command < semaphoreWaiters || command > semaphoreSetValues {
		return 0, c.k.semaphores.control(c, id, command, 4, func(o *ipcObject[semaphoreSet]) []uint32 {
			return []uint32{0, uint32(len(o.body.members)), o.body.operated, 0, o.changed, 0}
		})
	}
	want := abi.MayRead
	if command >= semaphoreSetValue {
		want = abi.MayWrite
	}
	o, err := c.k.semaphores.find(c, id, want)
	if err != nil {
		return 0, err
	}
	switch members := o.body.members; {
	case command == semaphoreValues:
		var data []byte
		for _, s := range members {
			data = binary.BigEndian.AppendUint16(data, uint16(s.value))
		}
		return 0, c.copyOut(c.address(4), data)
	case command == semaphoreSetValues:
		return 0, c.setSemaphores(&o.body)
	case n >= uint32(len(members)):
		return 0, abi.EINVAL
	case command == semaphoreSetValue:
		return 0, c.setSemaphore(&members[n], c.Args[4])
	case command == semaphoreValue:
		return uint32(members[n].value), nil
	case command == semaphorePID:
		return uint32(members[n].pid), nil
	}
	var waiters uint32
	for _, p := range c.k.processes {
		if p.call.active && p.call.semaphore == (semaphoreWait{id, n, command == semaphoreZeroWaiters}) {
			waiters++
		}
	}
	return waiters, nil
}

// setSemaphores sets all or none.
func (c *Call) setSemaphores(set *semaphoreSet) error {
	members := make([]semaphore, len(set.members))
	data, err := c.copyIn(c.address(4), 2*uint32(len(members)))
	for i := 0; i < len(members) && err == nil; i++ {
		err = c.setSemaphore(&members[i], uint32(binary.BigEndian.Uint16(data[2*i:])))
	}
	if err == nil {
		set.members = members
	}
	return err
}

func (c *Call) setSemaphore(s *semaphore, value uint32) error {
	if value > maxSemaphore {
		return abi.ERANGE
	}
	*s = semaphore{value: int(value), pid: c.p.pid}
	c.k.wake(waitIPC)
	return nil
}
