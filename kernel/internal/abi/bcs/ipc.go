package bcs

import (
	"encoding/binary"
	"slices"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/ipc"
	"aviion/kernel/internal/unix"
)

// control runs IPC_RMID, IPC_SET or IPC_STAT, whose buffer is the given argument. There,
// a struct ipc_perm of seven words is followed by what describe returns.
func control[T any](c *abi.Call, table *ipc.Table[T], command uint32, arg int, describe func(*ipc.Object[T]) []uint32) error {
	// SVR4 adds svr4 to each command.
	const remove, set, stat, svr4 = 0, 1, 2, 10
	switch id, caller := c.Args[1], c.IPCCaller(); command {
	case remove, remove + svr4:
		return table.Remove(c.Kernel.IPC, caller, id)
	case set, set + svr4:
		w, err := c.Load(arg, 5)
		if err != nil {
			return err
		}
		return table.Set(c.Kernel.IPC, caller, id, ipc.Perm{UID: w[0], GID: w[1], Mode: unix.Mode(w[4])})
	case stat, stat + svr4:
		o, err := table.Find(caller, id, unix.MayRead)
		if err != nil {
			return err
		}
		return c.Store(arg, append([]uint32{o.UID, o.GID, o.CreatorUID, o.CreatorGID, uint32(o.Mode), 0, o.Key}, describe(o)...)...)
	default:
		return unix.EINVAL
	}
}

func msgsys(c *abi.Call) (uint32, error) {
	const msgget, msgctl, msgrcv, msgsnd = 0, 1, 2, 3
	switch n, id := c.Kernel.IPC, c.Args[1]; c.Args[0] {
	case msgget:
		return n.Msgget(c.IPCCaller(), c.Args[1], c.Args[2])
	case msgctl:
		return 0, control(c, &n.Queues, c.Args[2], 3, func(o *ipc.Object[ipc.Queue]) []uint32 {
			q := &o.Body
			return []uint32{0, 0, q.Bytes, uint32(len(q.Messages)), ipc.QueueSize, uint32(q.Sender), uint32(q.Receiver), q.Sent, 0, q.Received, 0, o.Changed, 0}
		})
	case msgrcv:
		return n.Msgrcv(c.IPCCaller(), id, c.Int(4), c.Args[3], c.Args[5], func(m ipc.Message) error {
			return c.CopyOut(2, append(abi.AppendWords(nil, uint32(m.Type)), m.Text...))
		})
	case msgsnd:
		kind, err := c.Space.LoadWord(c.Address(2))
		if err != nil {
			return 0, err
		}
		return 0, n.Msgsnd(c.IPCCaller(), id, int(int32(kind)), c.Args[3], c.Args[4], func() ([]byte, error) {
			text := make([]byte, c.Args[3])
			_, err := c.Space.CopyIn(c.Address(2)+4, text)
			return text, err
		})
	default:
		return 0, unix.EINVAL
	}
}

func semsys(c *abi.Call) (uint32, error) {
	const ctl, get, op = 0, 1, 2
	switch c.Args[0] {
	case ctl:
		return semctl(c, c.Args[1], c.Args[2], c.Args[3])
	case get:
		return c.Kernel.IPC.Semget(c.IPCCaller(), c.Args[1], c.Args[2], c.Args[3])
	case op:
		return 0, semop(c, c.Args[1], c.Args[3])
	default:
		return 0, unix.EINVAL
	}
}

func semop(c *abi.Call, id, count uint32) error {
	const sembufSize = 6
	if count > ipc.MaxSemaphores {
		return unix.E2BIG
	}
	data, err := c.CopyIn(2, sembufSize*count)
	if err != nil {
		return err
	}
	var ops []ipc.SemaphoreOp
	for op := range slices.Chunk(data, sembufSize) {
		half := func(n int) uint16 { return binary.BigEndian.Uint16(op[2*n:]) }
		ops = append(ops, ipc.SemaphoreOp{Member: half(0), Change: int16(half(1)), Flags: half(2)})
	}
	return c.Semop(id, ops)
}

// The commands of semctl that are its own.
const (
	getNCount = 3 + iota
	getPID
	getValue
	getAll
	getZCount
	setValue
	setAll
)

func semctl(c *abi.Call, id, member, command uint32) (uint32, error) {
	const argument = 4
	n, want := c.Kernel.IPC, unix.MayRead
	if command < getNCount || command > setAll {
		return 0, control(c, &n.Semaphores, command, argument, func(o *ipc.Object[ipc.SemaphoreSet]) []uint32 {
			return []uint32{0, uint32(len(o.Body.Members)), o.Body.Operated, 0, o.Changed, 0}
		})
	}
	if command >= setValue {
		want = unix.MayWrite
	}
	o, err := n.Semaphores.Find(c.IPCCaller(), id, want)
	if err != nil {
		return 0, err
	}
	switch members := o.Body.Members; {
	case command == getAll:
		var data []byte
		for _, s := range members {
			data = binary.BigEndian.AppendUint16(data, uint16(s.Value))
		}
		return 0, c.CopyOut(argument, data)
	case command == setAll:
		data, err := c.CopyIn(argument, 2*uint32(len(members)))
		if err != nil {
			return 0, err
		}
		values := make([]uint32, len(members))
		for i := range values {
			values[i] = uint32(binary.BigEndian.Uint16(data[2*i:]))
		}
		return 0, n.SetSemaphores(c.IPCCaller(), o, 0, values)
	case member >= uint32(len(members)):
		return 0, unix.EINVAL
	case command == setValue:
		return 0, n.SetSemaphores(c.IPCCaller(), o, member, []uint32{c.Args[argument]})
	case command == getValue:
		return uint32(members[member].Value), nil
	case command == getPID:
		return uint32(members[member].PID), nil
	default:
		return c.Kernel.SemaphoreWaiters(ipc.SemaphoreWait{Set: id, Member: member, ForZero: command == getZCount}), nil
	}
}

func shmsys(c *abi.Call) (uint32, error) {
	const shmat, shmctl, shmdt, shmget = 0, 1, 2, 3
	const lock, unlock = 3, 4
	switch n, call, command := c.Kernel.IPC, c.Args[0], c.Args[2]; {
	case call == shmat:
		return abi.Result(n.Shmat(c.IPCCaller(), c.Space, c.Args[1], c.Address(2), c.Args[3]))
	case call == shmctl && (command == lock || command == unlock):
		return 0, n.LockSegment(c.Args[1], command == lock, c.MayLock())
	case call == shmctl:
		return 0, control(c, &n.Segments, command, 3, func(o *ipc.Object[ipc.Segment]) []uint32 {
			s := o.Body
			words := []uint32{uint32(s.Object.Size()), uint32(s.Last), uint32(s.Creator), uint32(s.Object.Attachments()), s.Attached, 0, s.Detached, 0, o.Changed, 0}
			if c.Program.COFF && c.Kernel.ChosenABI != "" { // a vendor's library has a kernel's pointer after the size
				return slices.Insert(words, 1, 0)
			}
			return words
		})
	case call == shmdt:
		return 0, n.Shmdt(c.IPCCaller(), c.Space, c.Address(1))
	case call == shmget:
		return n.Shmget(c.IPCCaller(), c.Args[1], c.Args[2], c.Args[3])
	default:
		return 0, unix.EINVAL
	}
}
