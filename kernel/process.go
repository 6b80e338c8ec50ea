package kernel

import (
	"fmt"
	"slices"

	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

const (
	// initPID is the kernel's own: it adopts orphans, and never runs.
	initPID = 1
	// firstPID is the program that the run is for. When it ends, so does the run.
	firstPID     = 2
	maxPID       = 30000
	maxProcesses = 256
)

type process struct {
	pid         int    `state:"pid"`
	parent      int    `state:"parent"`
	group       int    `state:"group"`
	session     int    `state:"session"`
	name        string `state:"name"`
	executed    bool   `state:"executed"` // since it was forked
	credentials `state:"credentials"`

	context m88k.Context `state:"context"`
	space   *vm.Space    `state:"space"`
	plocks  plocks       `state:"plocks"`
	program *program     `state:"program"`
	call    *Call        `state:"call"` // never nil, and reused

	waits   waits `state:"waits"` // not zero while the call is blocked
	fault   fault `state:"fault"` // raised, and not yet acted on, if it has a signal
	stopped bool  `state:"stopped"`
	zombie  bool  `state:"zombie"`
	// status is for waitpid, if unreported says that it has not seen it.
	status     waitStatus `state:"status"`
	unreported bool       `state:"unreported"`

	descriptors []descriptor              `state:"descriptors"`
	root        string                    `state:"root"`
	cwd         string                    `state:"cwd"` // paths in the guest's whole tree, with no symbolic links
	umask       abi.Mode                  `state:"umask"`
	nice        int                       `state:"nice"`
	limits      [resources]limit          `state:"limits"`
	signals     signals                   `state:"signals"`
	timers      [timerKinds]intervalTimer `state:"timers"`
	profile     profile                   `state:"profile"`
	tracing     tracing                   `state:"tracing"`
	started     clock.Ticks               `state:"started"`
	// Processor time: its own, and that of the children it has waited for.
	used         clock.Ticks `state:"used"`
	childrenUsed clock.Ticks `state:"childrenUsed"`
}

func (p *process) String() string { return fmt.Sprintf("process %d (%q)", p.pid, p.name) }

func (p *process) runnable() bool { return p.waits == 0 && !p.stopped && !p.zombie }

func (k *Kernel) process(pid int) *process {
	for _, p := range k.processes {
		if p.pid == pid {
			return p
		}
	}
	return nil
}

// newPID returns a number that no process, group or session has.
func (k *Kernel) newPID() int {
	for {
		if k.lastPID++; k.lastPID > maxPID {
			k.lastPID = firstPID
		}
		pid := k.lastPID
		if !slices.ContainsFunc(k.processes, func(p *process) bool { return p.pid == pid || p.group == pid || p.session == pid }) {
			return pid
		}
	}
}

func (k *Kernel) announce(p *process, change event.Change, name string, value int) {
	if k.events.Wants(event.KindProcess) {
		k.events.Emit(&event.Process{PID: p.pid, Change: change, Name: name, Value: value})
	}
}

func (c *Call) fork() (uint32, error) {
	k, parent := c.k, c.p
	if len(k.processes) >= maxProcesses {
		return 0, abi.EAGAIN
	}
	pid := k.newPID()
	space, err := parent.space.Fork(pid)
	if err != nil {
		return 0, abi.ENOMEM
	}
	child := &process{
		pid: pid, parent: parent.pid, group: parent.group, session: parent.session, name: parent.name,
		credentials: parent.credentials, context: parent.context, space: space, program: parent.program,
		descriptors: slices.Clone(parent.descriptors), root: parent.root, cwd: parent.cwd,
		umask: parent.umask, nice: parent.nice, limits: parent.limits, signals: parent.signals,
		profile: parent.profile, started: k.clock.Now(),
	}
	child.profile.timer.due = child.profile.timer.interval
	child.call = &Call{k: k, p: child}
	child.groups, child.signals.pending = slices.Clone(parent.groups), 0
	for _, d := range child.descriptors {
		if d.file != nil {
			d.file.references++
		}
	}
	child.context.R[2], child.context.R[3] = 0, 0
	child.context.Skip()
	k.processes = append(k.processes, child)
	k.announce(child, event.Forked, "", parent.pid)
	return c.two(uint32(pid), 0)
}

func (c *Call) exit() (uint32, error) {
	c.leave()
	c.k.terminate(c.p, waitStatus(c.Args[0]&0xff<<8))
	return 0, errNoReturn
}

// terminate ends a process that is not in the processor.
func (k *Kernel) terminate(p *process, status waitStatus) {
	stop := Stop{Reason: Exited, Code: status.code()}
	if s := status.signal(); s != 0 {
		stop = Stop{Reason: Killed, Code: int(s)}
		k.announce(p, event.Killed, s.String(), int(s))
	} else {
		k.announce(p, event.Exited, "", status.code())
	}
	k.account(p, status)
	k.release(p)
	p.status, p.unreported = status, true
	if p.pid == firstPID {
		k.end(stop)
		return
	}
	groups := []int{p.group}
	for _, child := range slices.Clone(k.processes) {
		if child.parent == p.pid {
			child.parent, groups = initPID, append(groups, child.group)
			if k.releaseTracee(child); child.zombie {
				k.forget(child)
			}
		}
	}
	k.hangUpOrphans(groups)
	parent := k.process(p.parent)
	if parent == nil || parent.signals.disownsChildren() {
		k.forget(p)
	}
	if parent != nil {
		k.post(parent, abi.SIGCLD)
		k.wake(waitChild)
	}
}

// release gives back all that a process holds, and leaves a zombie.
func (k *Kernel) release(p *process) {
	p.zombie, p.stopped, p.waits, p.timers = true, false, 0, [timerKinds]intervalTimer{}
	p.call.end()
	for fd := range p.descriptors {
		k.closeDescriptor(p, fd)
	}
	k.undoSemaphores(p)
	p.space.Destroy()
	p.space, p.descriptors = nil, nil
}

func (k *Kernel) forget(p *process) {
	k.processes = slices.DeleteFunc(k.processes, func(other *process) bool { return other == p })
}
