package socket

import (
	"errors"
	"testing"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs/vfstest"
)

func TestEmptyDatagramsFillAQueue(t *testing.T) {
	r := vfstest.New(t)
	a, b, err := NewTable(r, nil).Pair(Datagram, Owner{})
	for i := 0; err == nil && i <= BufferSize; i++ {
		err = a.Send(r.IO(""), nil, nil, DontWait)
	}
	if !errors.Is(err, unix.EAGAIN) || len(b.datagrams) != BufferSize/datagramOverhead {
		t.Errorf("%v after %d datagrams", err, len(b.datagrams))
	}
}

func TestTheNumberOfSocketsIsBounded(t *testing.T) {
	table := NewTable(vfstest.New(t), nil)
	for range MaxSockets {
		if _, err := table.New(Internet, Stream, Owner{}); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := table.New(Unix, Stream, Owner{}); !errors.Is(err, unix.ENOBUFS) {
		t.Error(err)
	}
}
