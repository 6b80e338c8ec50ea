package openbsd

import (
	"errors"
	"slices"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/sysvipc"
	"aviion/kernel/internal/ipc"
	"aviion/kernel/internal/unix"
)

func (r release) ipcCalls() []abi.Row {
	f := sysvipc.Format{Queue: r.encodeQueue, Semaphores: r.encodeSemaphores, Segment: r.encodeSegment, OwnerWord: 2, Alignment: addr.PageSize}
	return []abi.Row{
		abi.NewRow("msgctl", "id command buffer:x", "A queue's size cannot be set.", f.Msgctl),
		abi.NewRow("msgget", "key:x flags:o", "", sysvipc.Msgget),
		abi.NewRow("msgrcv", "id message:x size type flags:o", "", sysvipc.Msgrcv),
		abi.NewRow("msgsnd", "id message:x size flags:o", "", sysvipc.Msgsnd),
		abi.NewRow("semctl", "id member command argument:x", "", unionByAddress(f.Semctl)),
		abi.NewRow("semget", "key:x count flags:o", "", sysvipc.Semget),
		abi.NewRow("semop", "id operations:x count", "", sysvipc.Semop),
		abi.NewRow("shmat", "id address:x flags:o", "", func(c *abi.Call) (uint32, error) {
			at, err := f.Shmat(c)
			if errors.Is(err, ipc.ErrOccupied) {
				return 0, unix.ENOMEM
			}
			return at, err
		}),
		abi.NewRow("shmctl", "id command buffer:x", "", f.Shmctl),
		abi.NewRow("shmdt", "address:x", "", sysvipc.Shmdt),
		abi.NewRow("shmget", "key:x size:u flags:o", "", sysvipc.Shmget),
	}
}

// unionByAddress reads the union semun that semctl's last argument points to, unless that is null.
func unionByAddress(semctl abi.Handler) abi.Handler {
	return func(c *abi.Call) (_ uint32, err error) {
		defer func() { c.Args = c.Syscall.Args }()
		if c.Args[3] != 0 {
			c.Args[3], err = c.Space.LoadWord(c.Address(3))
		}
		if err != nil {
			return 0, err
		}
		return semctl(c)
	}
}

func encodePerm(p ipc.Perm) []uint32 {
	return []uint32{p.CreatorUID, p.CreatorGID, p.UID, p.GID, uint32(p.Mode), 0, p.Key}
}

// withDates appends dates to a structure, each in the form of a timespec.
func (r release) withDates(words []uint32, dates ...uint32) []uint32 {
	if r.timespec.Wide && len(words)%2 != 0 {
		words = append(words, 0)
	}
	for _, seconds := range dates {
		words = append(words, r.timespec.Date(int64(seconds)*1_000_000)...)
	}
	return words
}

func (r release) encodeQueue(o *ipc.Object[ipc.Queue]) []uint32 {
	q := &o.Body
	words := append(encodePerm(o.Perm), 0, 0, q.Bytes, uint32(len(q.Messages)), ipc.QueueSize, uint32(q.Sender), uint32(q.Receiver))
	return r.withDates(words, q.Sent, q.Received, o.Changed)
}

func (r release) encodeSemaphores(o *ipc.Object[ipc.SemaphoreSet]) []uint32 {
	return r.withDates(append(encodePerm(o.Perm), 0, uint32(len(o.Body.Members))<<16), o.Body.Operated, o.Changed)
}

func (r release) encodeSegment(_ *abi.Call, o *ipc.Object[ipc.Segment]) []uint32 {
	s := o.Body
	words := append(encodePerm(o.Perm), uint32(s.Object.Size()), uint32(s.Last), uint32(s.Creator), uint32(s.Object.Attachments())<<16)
	dates := []uint32{s.Attached, s.Detached, o.Changed}
	if r.timespec.Wide {
		return r.withDates(words, dates...)
	}
	return slices.Concat(words, dates)
}
