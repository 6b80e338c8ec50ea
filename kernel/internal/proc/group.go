package proc

import (
	"slices"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// Selector chooses processes.
type Selector func(*Process) bool

// SelectByPID reads a pid as waitpid and kill do.
func (p *Process) SelectByPID(pid int) Selector {
	return func(other *Process) bool {
		return pid == -1 || other.PID == pid || other.Group == -pid || pid == 0 && other.Group == p.Group
	}
}

// Named returns the process that a call's argument names, where 0 is the caller.
func (p *Process) Named(pid int) (*Process, error) {
	if pid == 0 {
		return p, nil
	}
	if other := p.table.Find(pid); other != nil {
		return other, nil
	}
	return nil, unix.ESRCH
}

// HasGroup reports whether a session has a process group.
func (t *Table) HasGroup(group, session int) bool {
	return slices.ContainsFunc(t.processes, func(p *Process) bool { return p.Group == group && p.Session == session })
}

// SessionOf returns the session of a process that exists.
func (t *Table) SessionOf(pid int) int { return t.Find(pid).Session }

// Setpgid is setpgid(2).
func (p *Process) Setpgid(pid, group int) error {
	if group < 0 {
		return unix.EINVAL
	}
	target, err := p.Named(pid)
	if err != nil || target != p && target.Parent != p.PID {
		return unix.ESRCH
	}
	if group == 0 {
		group = target.PID
	}
	switch {
	case target.Session != p.Session:
		return unix.EPERM
	case target != p && target.Executed:
		return unix.EACCES
	case target.PID == FirstPID && group == FirstPID:
		return nil // a shell asks for this, and cannot know that it has been made a session's leader
	case target.Session == target.PID, group != target.PID && !p.table.HasGroup(group, target.Session):
		return unix.EPERM
	}
	target.Group = group
	return nil
}

// Setsid is setsid(2).
func (p *Process) Setsid() error {
	if slices.ContainsFunc(p.table.processes, func(other *Process) bool { return other.Group == p.PID }) {
		return unix.EPERM
	}
	p.Group, p.Session = p.PID, p.PID
	return nil
}

// anchors reports whether a parent keeps its child's group from being orphaned, as a shell does for a job.
func anchors(parent, child *Process) bool {
	return parent != nil && !child.zombie && parent.Group != child.Group && parent.Session == child.Session
}

// orphaned reports whether a group has no shell that could continue it.
func (t *Table) orphaned(group int) bool {
	return !slices.ContainsFunc(t.processes, func(p *Process) bool { return p.Group == group && anchors(t.Find(p.Parent), p) })
}

// anchoredGroups returns the groups that the end of a process could leave orphaned.
func (p *Process) anchoredGroups() (groups []int) {
	if anchors(p.table.Find(p.Parent), p) {
		groups = append(groups, p.Group)
	}
	for _, child := range p.table.processes {
		if child.Parent == p.PID && anchors(p, child) {
			groups = append(groups, child.Group)
		}
	}
	return groups
}

// hangUpOrphans keeps a stopped job from being left for ever when its shell ends.
func (t *Table) hangUpOrphans(groups []int) {
	for _, p := range t.processes {
		if p.stopped && p.Group != FirstPID && slices.Contains(groups, p.Group) && t.orphaned(p.Group) {
			t.SignalGroup(p.Group, unix.SIGHUP)
			t.SignalGroup(p.Group, unix.SIGCONT)
		}
	}
}

// CheckForeground stops a background job that uses its controlling terminal.
func (t *Table) CheckForeground(pid, session, foreground int, signal unix.Signal) error {
	p := t.Find(pid)
	switch effective := p.signals.wouldAct(signal); {
	case p.Group == foreground || p.Session != session, !effective && signal == unix.SIGTTOU:
		return nil
	case !effective || t.orphaned(p.Group):
		return unix.EIO
	}
	t.SignalGroup(p.Group, signal)
	return wait.On(wait.Signal)
}
