// Package proc is processes: their groups and sessions, scheduling, signals, timers
// and limits. It knows nothing of files, address spaces or any ABI.
package proc

import (
	"fmt"
	"slices"

	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

const (
	// InitPID is the kernel's own: it adopts orphans, and never runs.
	InitPID = 1
	// FirstPID is the program that the run is for. When it ends, so does the run.
	FirstPID = 2
	// MaxProcesses counts zombies too.
	MaxProcesses = 256

	maxPID = 30000
)

// Config is what processes run on.
type Config struct {
	CPU    *m88k.CPU
	Clock  *clock.Clock
	Events *event.Stream
	// FirstEnded is called when the first process has.
	FirstEnded func(Status)
}

// Table holds all the processes, and shares the processor among them.
type Table struct {
	config Config `state:"-"`

	processes []*Process  `state:"processes"` // oldest first, zombies included
	lastPID   int         `state:"lastPID"`
	current   *Process    `state:"current"`
	loaded    bool        `state:"loaded"`    // the processor, not current.Registers, has current's registers
	sliceLeft uint64      `state:"sliceLeft"` // instructions until the next process gets a turn
	due       clock.Ticks `state:"due"`       // no timer or deadline comes before this
}

// NewTable returns one with no process.
func NewTable(config Config) *Table { return &Table{config: config, lastPID: InitPID} }

// Task is the rest of a process: its memory, its files and its ABI.
type Task interface {
	// Activate gives the processor the process's address space.
	Activate()
	// ResumeCall makes the blocked system call again.
	ResumeCall()
	// PushSignalFrame sets up the stack and the registers for a handler.
	PushSignalFrame(SignalInfo, Action) error
	// ReportFault explains to the user a fault that is about to kill the process.
	ReportFault(SignalInfo)
	// Signalled is called for each signal that is sent, even one that is ignored.
	Signalled(unix.Signal)
	// Sample is called at each tick of the profiling timer.
	Sample()
	// Account is called as the process ends, and Release after it to give back all that it holds.
	Account(Status)
	Release()
}

// Process is analogous to BSD's struct proc.
type Process struct {
	PID               int    `state:"PID"`
	Parent            int    `state:"Parent"`
	Group             int    `state:"Group"`
	Session           int    `state:"Session"`
	Name              string `state:"Name"`
	Executed          bool   `state:"Executed"` // since it was forked
	*unix.Credentials `state:"Credentials"`
	Registers         m88k.Context     `state:"Registers"`
	Call              wait.Call        `state:"Call"`
	Task              Task             `state:"Task"`
	Limits            [Resources]Limit `state:"Limits"`
	Started           clock.Ticks      `state:"Started"`
	// Processor time: its own, and that of the children it has waited for.
	Used         clock.Ticks `state:"Used"`
	ChildrenUsed clock.Ticks `state:"ChildrenUsed"`

	table   *Table       `state:"table"`
	waits   wait.Channel `state:"waits"` // not zero while the call is blocked
	fault   SignalInfo   `state:"fault"` // raised, and not yet acted on, if it has a signal
	stopped bool         `state:"stopped"`
	zombie  bool         `state:"zombie"`
	// status is for wait, if unreported says that wait has not seen it.
	status     Status `state:"status"`
	unreported bool   `state:"unreported"`

	nice     int               `state:"nice"`
	signals  signals           `state:"signals"`
	timers   [timerKinds]timer `state:"timers"`
	sampler  timer             `state:"sampler"`  // for profil
	cpuLimit timer             `state:"cpuLimit"` // for RLIMIT_CPU
	tracing  tracing           `state:"tracing"`
}

func (p *Process) String() string { return fmt.Sprintf("process %d (%q)", p.PID, p.Name) }

// Zombie reports whether the process has ended.
func (p *Process) Zombie() bool { return p.zombie }

// Stopped reports whether a signal has stopped it.
func (p *Process) Stopped() bool { return p.stopped }

// WaitsOn reports whether it is blocked on any of some channels.
func (p *Process) WaitsOn(channels wait.Channel) bool { return p.waits&channels != 0 }

// All returns the processes, oldest first. The caller must not change the slice.
func (t *Table) All() []*Process { return t.processes }

// Find returns the process with an ID, or nil.
func (t *Table) Find(pid int) *Process {
	for _, p := range t.processes {
		if p.PID == pid {
			return p
		}
	}
	return nil
}

// NewPID returns a number that no process, group or session has, or fails with EAGAIN.
func (t *Table) NewPID() (int, error) {
	if len(t.processes) >= MaxProcesses {
		return 0, unix.EAGAIN
	}
	for {
		t.lastPID++
		if t.lastPID > maxPID {
			t.lastPID = FirstPID
		}
		pid := t.lastPID
		if !slices.ContainsFunc(t.processes, func(p *Process) bool { return p.PID == pid || p.Group == pid || p.Session == pid }) {
			return pid, nil
		}
	}
}

// NewFirst returns the first process, which leads a session. Add it once it has a program.
func (t *Table) NewFirst(uid uint32) *Process {
	ids := unix.IDs{Real: uid, Effective: uid, Saved: uid}
	t.lastPID = FirstPID
	return &Process{
		table: t, PID: FirstPID, Parent: InitPID, Group: FirstPID, Session: FirstPID,
		Credentials: &unix.Credentials{UID: ids, GID: ids}, Limits: defaultLimits(),
	}
}

// NewChild returns what fork makes of a process. Add it once it has a Task.
func (p *Process) NewChild(pid int) *Process {
	child := &Process{
		table: p.table, PID: pid, Parent: p.PID, Group: p.Group, Session: p.Session, Name: p.Name,
		Credentials: p.Clone(), Registers: p.Registers, Limits: p.Limits, Started: p.table.config.Clock.Now(),
		nice: p.nice, signals: p.signals, sampler: timer{p.sampler.interval, p.sampler.interval},
	}
	child.signals.pending, child.signals.senders = 0, nil
	child.armCPULimit()
	return child
}

// Add lets a process run.
func (t *Table) Add(p *Process) {
	t.processes = append(t.processes, p)
	if p.PID != FirstPID {
		p.emit(event.Forked, "", p.Parent)
	}
}

// DidExec does the process's own part of an exec that has succeeded. closeFiles is
// called at the right moment for the events.
func (p *Process) DidExec(name string, program unix.Stat, closeFiles func()) {
	p.Name, p.Executed, p.sampler = name, true, timer{}
	if p.tracing.on {
		program.Mode &^= unix.SetUID | unix.SetGID // or its parent could borrow them
	}
	p.Exec(program)
	p.signals.resetHandlers()
	closeFiles()
	p.emit(event.Executed, name, 0)
	if p.tracing.on {
		p.Post(unix.SIGTRAP)
	}
}

func (p *Process) emit(change event.Change, name string, value int) {
	if events := p.table.config.Events; events.Wants(event.KindProcess) {
		events.Emit(&event.Process{PID: p.PID, Change: change, Name: name, Value: value})
	}
}

func (p *Process) emitSignal(change event.Change, signal unix.Signal) {
	if p.table.config.Events.Wants(event.KindProcess) {
		p.emit(change, signal.String(), int(signal))
	}
}
