// Package sysvipc is the calls of System V's message queues, semaphores and shared memory,
// for each ABI that has them. It is not an ABI itself.
package sysvipc

import (
	"encoding/binary"
	"slices"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/ipc"
	"aviion/kernel/internal/unix"
)

// Format is what differs between the systems.
type Format struct {
	// Queue, Semaphores and Segment encode what IPC_STAT stores.
	Queue      func(*ipc.Object[ipc.Queue]) []uint32
	Semaphores func(*ipc.Object[ipc.SemaphoreSet]) []uint32
	Segment    func(*abi.Call, *ipc.Object[ipc.Segment]) []uint32
	// OwnerWord is the index of uid in a struct ipc_perm. gid follows it, and mode is the fifth word.
	OwnerWord int
	// Alignment is SHMLBA.
	Alignment uint32
}

// control runs IPC_RMID, IPC_SET or IPC_STAT. The command is in the given argument, and the buffer in the next.
func control[T any](f Format, c *abi.Call, table *ipc.Table[T], arg int, encode func(*ipc.Object[T]) []uint32) error {
	// SVR4 adds svr4 to each command.
	const remove, set, stat, svr4 = 0, 1, 2, 10
	switch id, caller := c.Args[0], c.IPCCaller(); c.Args[arg] {
	case remove, remove + svr4:
		return table.Remove(c.Kernel.IPC, caller, id)
	case set, set + svr4:
		w, err := c.Load(arg+1, 5)
		if err != nil {
			return err
		}
		return table.Set(c.Kernel.IPC, caller, id, ipc.Perm{UID: w[f.OwnerWord], GID: w[f.OwnerWord+1], Mode: unix.Mode(w[4])})
	case stat, stat + svr4:
		o, err := table.Find(caller, id, unix.MayRead)
		if err != nil {
			return err
		}
		return c.Store(arg+1, encode(o)...)
	default:
		return unix.EINVAL
	}
}

// Msgget is msgget(key, flags).
func Msgget(c *abi.Call) (uint32, error) {
	return c.Kernel.IPC.Msgget(c.IPCCaller(), c.Args[0], c.Args[1])
}

// Msgctl is msgctl(id, command, buffer).
func (f Format) Msgctl(c *abi.Call) (uint32, error) {
	return 0, control(f, c, &c.Kernel.IPC.Queues, 1, f.Queue)
}

// Msgrcv is msgrcv(id, message, size, type, flags).
func Msgrcv(c *abi.Call) (uint32, error) {
	return c.Kernel.IPC.Msgrcv(c.IPCCaller(), c.Args[0], c.Int(3), c.Args[2], c.Args[4], func(m ipc.Message) error {
		return c.CopyOut(1, append(abi.AppendWords(nil, uint32(m.Type)), m.Text...))
	})
}

// Msgsnd is msgsnd(id, message, size, flags).
func Msgsnd(c *abi.Call) (uint32, error) {
	kind, err := c.Space.LoadWord(c.Address(1))
	if err != nil {
		return 0, err
	}
	return 0, c.Kernel.IPC.Msgsnd(c.IPCCaller(), c.Args[0], int(int32(kind)), c.Args[2], c.Args[3], func() ([]byte, error) {
		text := make([]byte, c.Args[2])
		_, err := c.Space.CopyIn(c.Address(1)+4, text)
		return text, err
	})
}

// Semget is semget(key, count, flags).
func Semget(c *abi.Call) (uint32, error) {
	return c.Kernel.IPC.Semget(c.IPCCaller(), c.Args[0], c.Args[1], c.Args[2])
}

// Semop is semop(id, operations, count).
func Semop(c *abi.Call) (uint32, error) {
	const sembufSize = 6
	if c.Args[2] > ipc.MaxSemaphores {
		return 0, unix.E2BIG
	}
	data, err := c.CopyIn(1, sembufSize*c.Args[2])
	if err != nil {
		return 0, err
	}
	var ops []ipc.SemaphoreOp
	for op := range slices.Chunk(data, sembufSize) {
		half := func(n int) uint16 { return binary.BigEndian.Uint16(op[2*n:]) }
		ops = append(ops, ipc.SemaphoreOp{Member: half(0), Change: int16(half(1)), Flags: half(2)})
	}
	return 0, c.Semop(c.Args[0], ops)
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

// Semctl is semctl(id, member, command, argument).
func (f Format) Semctl(c *abi.Call) (uint32, error) {
	const argument = 3
	id, member, command := c.Args[0], c.Args[1], c.Args[2]
	n, want := c.Kernel.IPC, unix.MayRead
	if command < getNCount || command > setAll {
		return 0, control(f, c, &n.Semaphores, 2, f.Semaphores)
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

// Shmget is shmget(key, size, flags).
func Shmget(c *abi.Call) (uint32, error) { return c.Shmget(c.Args[0], c.Args[1], c.Args[2]) }

// Shmat is shmat(id, address, flags).
func (f Format) Shmat(c *abi.Call) (uint32, error) {
	return abi.Result(c.Kernel.IPC.Shmat(c.IPCCaller(), c.Space, c.Args[0], c.Address(1), c.Args[2], f.Alignment))
}

// Shmdt is shmdt(address).
func Shmdt(c *abi.Call) (uint32, error) {
	return 0, c.Kernel.IPC.Shmdt(c.IPCCaller(), c.Space, c.Address(0))
}

// Shmctl is shmctl(id, command, buffer).
func (f Format) Shmctl(c *abi.Call) (uint32, error) {
	const lock, unlock = 3, 4
	if command := c.Args[1]; command == lock || command == unlock {
		return 0, c.Kernel.IPC.LockSegment(c.Args[0], command == lock, c.MayLock())
	}
	return 0, control(f, c, &c.Kernel.IPC.Segments, 1, func(o *ipc.Object[ipc.Segment]) []uint32 { return f.Segment(c, o) })
}
