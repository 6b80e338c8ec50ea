package bcs

import (
	"slices"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/sysvipc"
	"aviion/kernel/internal/ipc"
)

func ipcCalls() []abi.Row {
	const gap = "The layout of IPC_STAT's structure is our own."
	f := sysvipc.Format{Queue: encodeQueue, Semaphores: encodeSemaphores, Segment: encodeSegment, Alignment: ipc.SHMLBA}
	return []abi.Row{
		abi.NewRow("msgsys", "call a:x b:x c:x d:x e:x", gap+" A queue's size cannot be set.", abi.Multiplexed(sysvipc.Msgget, f.Msgctl, sysvipc.Msgrcv, sysvipc.Msgsnd)),
		abi.NewRow("semsys", "call a:x b:x c:x d:x", gap, abi.Multiplexed(f.Semctl, sysvipc.Semget, sysvipc.Semop)),
		abi.NewRow("shmsys", "call a:x b:x c:x", gap, abi.Multiplexed(f.Shmat, f.Shmctl, sysvipc.Shmdt, sysvipc.Shmget)),
	}
}

func encodePerm(p ipc.Perm) []uint32 {
	return []uint32{p.UID, p.GID, p.CreatorUID, p.CreatorGID, uint32(p.Mode), 0, p.Key}
}

func encodeQueue(o *ipc.Object[ipc.Queue]) []uint32 {
	q := &o.Body
	return append(encodePerm(o.Perm), 0, 0, q.Bytes, uint32(len(q.Messages)), ipc.QueueSize, uint32(q.Sender), uint32(q.Receiver), q.Sent, 0, q.Received, 0, o.Changed, 0)
}

func encodeSemaphores(o *ipc.Object[ipc.SemaphoreSet]) []uint32 {
	return append(encodePerm(o.Perm), 0, uint32(len(o.Body.Members)), o.Body.Operated, 0, o.Changed, 0)
}

func encodeSegment(c *abi.Call, o *ipc.Object[ipc.Segment]) []uint32 {
	s := o.Body
	words := []uint32{uint32(s.Object.Size()), uint32(s.Last), uint32(s.Creator), uint32(s.Object.Attachments()), s.Attached, 0, s.Detached, 0, o.Changed, 0}
	if c.Program.COFF && c.Kernel.ChosenABI != "" { // a vendor's library has a kernel's pointer after the size
		words = slices.Insert(words, 1, 0)
	}
	return append(encodePerm(o.Perm), words...)
}
