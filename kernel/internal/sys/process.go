package sys

import (
	"encoding/binary"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/clock"
	"aviion/kernel/internal/hostfs"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// Fork is fork(2). The child has its parent's registers, which the ABI must then set.
func (t *Task) Fork() (*Task, error) {
	if t.Kernel.ReserveSwap && !t.Kernel.canReserve(reservation(t.Space)) {
		return nil, unix.ENOMEM
	}
	pid, err := t.Kernel.Procs.NewPID()
	if err != nil {
		return nil, err
	}
	space, err := t.Space.Fork(pid)
	if err != nil {
		return nil, unix.ENOMEM
	}
	p := t.NewChild(pid)
	child := &Task{Process: p, Context: t.Inherit(pid, p.Credentials), Kernel: t.Kernel, Space: space, Program: t.Program, profile: t.profile}
	p.Task = child
	t.Kernel.Procs.Add(p)
	child.closeQueues()
	t.notify(NoteFork, pid)
	return child, nil
}

// Exit is _exit(2).
func (t *Task) Exit(code uint8) error {
	t.Terminate(proc.Status{Code: code})
	return ErrNoReturn
}

// Release implements proc.Task.
func (t *Task) Release() {
	t.EndCall()
	t.Kernel.Ptys.EndSession(t.PID)
	t.CloseAll()
	t.notify(NoteExit, 0)
	t.Kernel.IPC.UndoSemaphores(t.PID)
	t.Space.Destroy()
	t.Space = nil
}

// Sigaction sets what is done with a signal.
func (t *Task) Sigaction(signal unix.Signal, a proc.Action) error {
	err := t.SetAction(signal, a)
	fromTerminal := []unix.Signal{unix.SIGINT, unix.SIGQUIT, unix.SIGTSTP, unix.SIGWINCH}
	if err == nil && a.Handler != proc.SigDefault && slices.Contains(fromTerminal, signal) {
		t.Kernel.Console.ClaimSignalKeys()
	}
	return err
}

// Setrlimit is setrlimit(2), for a valid resource.
func (t *Task) Setrlimit(resource proc.Resource, want proc.Limit) error {
	err := t.SetLimit(resource, want)
	if err == nil && resource == proc.LimitStack {
		t.Space.SetStackLimit(t.Limits[resource].Soft)
	}
	return err
}

// Profile is what profil(2) sets: 16-bit counters, one of which goes up at each tick
// of the process's own time.
type Profile struct {
	Buffer addr.Logical `state:"Buffer"`
	// Scale is a fraction of 65536, from bytes of text after Offset to bytes of counters.
	Size   uint32 `state:"Size"`
	Offset uint32 `state:"Offset"`
	Scale  uint32 `state:"Scale"`
}

// Profil is profil(2).
func (t *Task) Profil(p Profile) {
	t.profile = p
	t.SetSampling(p.Scale > 1 && p.Size > 0)
}

// Sample implements proc.Task. A buffer that cannot be written ends the profile.
func (t *Task) Sample() {
	p := t.profile
	place := uint64(uint32(t.Registers.SXIP.Address())-p.Offset) * uint64(p.Scale) >> 16 &^ 1
	if p.Scale == 2 {
		place = 0
	}
	if place+2 > uint64(p.Size) {
		return
	}
	at, counter := p.Buffer+addr.Logical(place), make([]byte, 2)
	_, err := t.Space.CopyIn(at, counter)
	if err == nil {
		binary.BigEndian.PutUint16(counter, binary.BigEndian.Uint16(counter)+1)
		_, err = t.Space.CopyOut(at, counter)
	}
	if err != nil {
		t.Profil(Profile{})
	}
}

// accounting is where the record of each process that ends is written.
type accounting struct {
	file *vfs.File `state:"file"` // or nil
	abi  string    `state:"abi"`  // whose format the records have
}

// AccountRecord is what acct(2) records of a process.
type AccountRecord struct {
	Process *proc.Process
	Status  proc.Status
	Began   int64 // in Unix microseconds
	Elapsed clock.Ticks
}

// Accountant is an ABI that has acct(2).
type Accountant interface{ FormatAccountRecord(AccountRecord) []byte }

// Acct is acct(2), for an ABI that is an Accountant. It calls lookUp for the file, or
// if that is nil stops the accounting.
func (t *Task) Acct(lookUp func() (vfs.Node, error)) error {
	k := t.Kernel
	switch {
	case !t.Privileged():
		return unix.EPERM
	case lookUp == nil:
		k.StopAccounting()
		return nil
	case k.accounting.file != nil:
		return unix.EBUSY
	}
	at, err := lookUp()
	if err != nil {
		return err
	}
	if at.Mode.Type() != unix.Regular {
		return unix.EACCES
	}
	file, err := t.OpenNode(t.caller(), at, unix.WriteOnly)
	k.accounting = accounting{file, t.Program.ABI}
	return err
}

// StopAccounting closes the file of records, if there is one.
func (k *Kernel) StopAccounting() {
	if k.accounting.file != nil {
		k.accounting.file.Release()
		k.accounting = accounting{}
	}
}

// Account implements proc.Task.
func (t *Task) Account(status proc.Status) {
	k := t.Kernel
	if k.accounting.file == nil {
		return
	}
	elapsed := k.Clock.Now() - t.Started
	record := k.abi(k.accounting.abi).(Accountant).FormatAccountRecord(AccountRecord{t.Process, status, k.Now() - int64(elapsed/unix.Microsecond), elapsed})
	if err := k.accounting.file.Ops.(*hostfs.File).Append(record); err != nil {
		k.WarnOnce(fmt.Sprintf("an accounting record could not be written: %v", err))
	}
}
