package ipc

import (
	"errors"
	"testing"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs/vfstest"
)

func TestWhichMessageIsReceived(t *testing.T) {
	q := Queue{Messages: []Message{{Type: 5}, {Type: 3}, {Type: 2}, {Type: 2}}}
	for kind, want := range map[int]int{0: 0, 3: 1, 4: -1, -5: 2, -2: 2, -1: -1} {
		if got := q.choose(kind); got != want {
			t.Errorf("type %d: got message %d, want %d", kind, got, want)
		}
	}
}

func TestSemopDoesAllOrNothingAndIsUndone(t *testing.T) {
	n, c := New(vfstest.New(t), nil), Caller{Credentials: new(unix.Credentials), PID: 2}
	id, err := n.Semget(c, privateKey, 2, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	value := func() int { return n.Semaphores.objects[id].Body.Members[0].Value }
	up, down := SemaphoreOp{Change: 4, Flags: undoFlag}, SemaphoreOp{Member: 1, Change: -1, Flags: NoWait}
	if blocked, err := n.Semop(c, id, []SemaphoreOp{up, down}); !errors.Is(err, unix.EAGAIN) || blocked.Member != 1 || value() != 0 {
		t.Errorf("got %+v, %v and the value %d", blocked, err, value())
	}
	if _, err := n.Semop(c, id, []SemaphoreOp{up}); err != nil || value() != 4 {
		t.Errorf("got %v and the value %d", err, value())
	}
	n.UndoSemaphores(c.PID)
	if value() != 0 {
		t.Errorf("the process left the value %d", value())
	}
}
