// Package sys is the system calls as typed operations: Go values in, and Go values and
// errors out. It knows no register, call number or guest structure. A call that needs
// only the process, or only its files, is a method that a Task inherits from there.
package sys

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sirupsen/logrus"

	"aviion/addr"
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/host"
	"aviion/kernel/internal/console"
	"aviion/kernel/internal/ipc"
	"aviion/kernel/internal/loader"
	"aviion/kernel/internal/pipe"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/pty"
	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
	"aviion/kernel/vm"
	"aviion/object"
)

// ABI is one system's conventions for its programs. Each process has its own, which exec chooses.
type ABI interface {
	// Name is stored in snapshots.
	Name() string
	// Recognise reports whether an executable is for this ABI.
	Recognise(*object.Image) bool
	// Start lays out a new program's stack, and returns the registers that it starts with.
	Start(space *vm.Space, program *loader.Program, args, env []string) (m88k.Context, error)
	// Trap serves an exception if it is one of the ABI's own, such as a system call.
	Trap(t *Task, v m88k.Vector) (served bool)
	// ResumeCall makes a blocked system call again, and CallName names it.
	ResumeCall(*Task)
	CallName(*Task) string
	// CallNames lists all its system calls.
	CallNames() []string
	// PushSignalFrame sets up the stack and the registers for a handler.
	PushSignalFrame(*Task, proc.SignalInfo, proc.Action) error
}

// Parts are what system calls work on.
type Parts struct {
	CPU     *m88k.CPU
	Clock   *clock.Clock
	Host    *host.Host
	VM      *vm.System
	Log     logrus.FieldLogger
	Procs   *proc.Table
	VFS     *vfs.VFS
	Pipes   *pipe.Table
	Sockets *socket.Table // nil if the machine has none
	Ptys    *pty.Table
	Console *console.Console
	IPC     *ipc.Namespace
	Loader  *loader.Loader
	// ABIs are asked in order whether they recognise a program.
	ABIs []ABI
	// ChosenABI is Recognised, or the name of the ABI of every program. If it is empty, that is the last.
	ChosenABI string
	// ZeroPage and ReserveSwap are those of kernel.Config.
	ZeroPage    string
	ReserveSwap bool
	// UID owns what only the kernel has.
	UID uint32
	// AccPlock lets every process lock memory.
	AccPlock bool
}

// Kernel is what all tasks share.
type Kernel struct {
	Parts  `state:"-"`
	warned map[string]bool `state:"-"`
	io     vfs.IO          `state:"-"` // reused by each read and write

	timeShift   int64         `state:"timeShift"` // microseconds by which the guest has set its date
	accounting  accounting    `state:"accounting"`
	queues      []*EventQueue `state:"queues"`
	substituted bool          `state:"substituted"` // the user has been told of the built-in C library
}

// ErrNoReturn is the result of a call that has replaced or ended its caller.
var ErrNoReturn = errors.New("the call does not return")

// Recognised is the ChosenABI that lets each file choose.
const Recognised = "auto"

// Recognise names the ABI of an executable.
func (k *Kernel) Recognise(image *object.Image) (string, error) {
	if k.ChosenABI == "" && image.System == "UniOS" { // which a run that knows only the BCS could never load
		return "", fmt.Errorf("%s: %w", image.Name, object.ErrUnknownFormat)
	} else if k.ChosenABI != Recognised {
		return k.abi(k.ChosenABI).Name(), nil
	}
	for _, abi := range k.ABIs {
		if abi.Recognise(image) {
			return abi.Name(), nil
		}
	}
	return "", fmt.Errorf("%s: a program for %s, which is not emulated", image.Name, image.System)
}

func (k *Kernel) abi(name string) ABI {
	for _, abi := range slices.Backward(k.ABIs) { // the last is the commonest
		if abi.Name() == name {
			return abi
		}
	}
	return k.ABIs[len(k.ABIs)-1]
}

// maxWarnings keeps a guest from flooding standard error.
const maxWarnings = 200

// WarnOnce logs a warning unless the same one has been given.
func (k *Kernel) WarnOnce(text string) {
	if k.warned[text] || len(k.warned) > maxWarnings {
		return
	}
	if k.warned == nil {
		k.warned = map[string]bool{}
	}
	k.warned[text] = true
	if len(k.warned) > maxWarnings {
		text = "too many warnings; no more will be shown"
	}
	k.Log.Warn(text)
}

// Now returns the guest's date in Unix microseconds.
func (k *Kernel) Now() int64 { return k.Host.Now().UnixMicro() + k.timeShift }

// Task is a process with all that it holds, like gVisor's.
type Task struct {
	*proc.Process `state:"Process"`
	*vfs.Context  `state:"Context"`
	Kernel        *Kernel         `state:"Kernel"`
	Space         *vm.Space       `state:"Space"` // nil for a zombie
	Program       *loader.Program `state:"Program"`
	Syscall       Syscall         `state:"Syscall"`

	plocks  Plocks  `state:"plocks"`
	profile Profile `state:"profile"`
}

// Syscall is the system call that a task is making.
type Syscall struct {
	// How the program chose the call, which only its ABI can read.
	Trap   m88k.Vector `state:"Trap"`
	Vendor uint32      `state:"Vendor"`
	Number uint32      `state:"Number"`
	Args   [6]uint32   `state:"Args"`
	Paths  [6]string   `state:"Paths"` // the arguments that have been read as paths

	opening   *vfs.File         `state:"opening"` // a FIFO that awaits its other end
	window    addr.Logical      `state:"window"`  // what mmap has placed for a driver
	semaphore ipc.SemaphoreWait `state:"semaphore"`
	expiry    clock.Ticks       `state:"expiry"` // when kevent times out
}

// TaskOf returns the rest of a process.
func TaskOf(p *proc.Process) *Task { return p.Task.(*Task) }

// ABI returns the one that the task's program follows.
func (t *Task) ABI() ABI { return t.Kernel.abi(t.Program.ABI) }

// Activate implements proc.Task.
func (t *Task) Activate() { t.Kernel.VM.Activate(t.Space) }

// ResumeCall implements proc.Task.
func (t *Task) ResumeCall() { t.ABI().ResumeCall(t) }

// PushSignalFrame implements proc.Task.
func (t *Task) PushSignalFrame(info proc.SignalInfo, a proc.Action) error {
	return t.ABI().PushSignalFrame(t, info, a)
}

// EndCall drops what the system call still holds.
func (t *Task) EndCall() {
	if t.Syscall.opening != nil {
		t.Syscall.opening.Release()
		t.Syscall.opening = nil
	}
	t.Call.Active, t.Call.Deadline = false, 0
	if len(t.Kernel.queues) > 0 {
		t.Kernel.Procs.Wake(wait.File)
	}
}

// SetDate is stime(2) and settimeofday(2). It changes only what programs are told.
func (t *Task) SetDate(microseconds int64) error {
	if !t.Privileged() {
		return unix.EPERM
	}
	t.Kernel.timeShift += microseconds - t.Kernel.Now()
	return nil
}

// IPCCaller describes the task to package ipc.
func (t *Task) IPCCaller() ipc.Caller {
	seconds, _ := unix.SplitTime(t.Kernel.Now())
	return ipc.Caller{Credentials: t.Credentials, PID: t.PID, Now: seconds, Retried: t.Call.Retried}
}

// Semop is semop(2).
func (t *Task) Semop(id uint32, ops []ipc.SemaphoreOp) (err error) {
	t.Syscall.semaphore, err = t.Kernel.IPC.Semop(t.IPCCaller(), id, ops)
	return err
}

// SemaphoreWaiters is GETNCNT and GETZCNT.
func (k *Kernel) SemaphoreWaiters(what ipc.SemaphoreWait) (count uint32) {
	for _, p := range k.Procs.All() {
		if p.Call.Active && TaskOf(p).Syscall.semaphore == what {
			count++
		}
	}
	return count
}
