// Package vfstest lets one kind of file be tested with no process and no ABI.
package vfstest

import (
	"testing"

	"aviion/cpu/m88k"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
	"aviion/kernel/vm"
)

// Rig is a caller with some memory. It notes the channels that are woken.
type Rig struct {
	Woken wait.Channel
	Call  wait.Call

	t     testing.TB
	space *vm.Space
	files *vfs.VFS
}

const (
	buffer     = 0x10000
	bufferSize = 0x10000
)

// New returns a Rig.
func New(t testing.TB) *Rig {
	w := m88k.Wire(1 << 20)
	r := &Rig{t: t, space: vm.New(w.Bus, w.Events, w.Data, w.Code, vm.DefaultConfig(1<<20)).NewSpace(2)}
	r.files = vfs.New(vfs.Config{Waker: r})
	if err := r.space.Map(vm.Region{Start: buffer, End: buffer + bufferSize, Protection: vm.AnyAccess}); err != nil {
		t.Fatal(err)
	}
	return r
}

// Wake implements wait.Waker.
func (r *Rig) Wake(channels wait.Channel) { r.Woken |= channels }

// Open returns an open file with no name.
func (r *Rig) Open(ops vfs.FileOps, flags unix.OpenFlags) *vfs.File {
	return r.files.NewFile(r.files.Anonymous(vfs.Owner{}), ops, flags)
}

// IO begins a call on a buffer that holds some text.
func (r *Rig) IO(text string) *vfs.IO {
	if _, err := r.space.CopyOut(buffer, []byte(text)); err != nil {
		r.t.Fatal(err)
	}
	r.Call = wait.Call{Active: true}
	return &vfs.IO{Caller: vfs.Caller{Space: r.space, Call: &r.Call}, Vectors: []vfs.Vector{{Address: buffer, Size: uint32(len(text))}}}
}

// Moved returns the bytes that the last call has moved.
func (r *Rig) Moved() string {
	data := make([]byte, r.Call.Moved)
	r.space.Peek(buffer, data)
	return string(data)
}
