// Package abi is what all ABIs share: tables of system calls, their dispatch and
// tracing, and the calls whose arguments are the same on every Unix. Each package
// below it is one ABI.
package abi

import (
	"errors"
	"fmt"

	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// Handler makes a call. It returns the result, or an error that has an errno.
type Handler func(*Call) (uint32, error)

// Row is one system call. Its fields are those of kernel.Syscall.
type Row struct {
	Number uint32
	Name   string
	Args   string
	Gaps   string
	Do     Handler
}

// Table is the calls of one trap, or of one vendor's extensions to it.
type Table struct {
	Title  string
	Trap   m88k.Vector
	Vendor uint32
	Rows   []Row
}

// Convention is how an ABI's calls return.
type Convention interface {
	// Return and ReturnTwo set the registers after a success.
	Return(x *m88k.Context, result uint32)
	ReturnTwo(x *m88k.Context, first, second uint32)
	// Fail sets them after a failure, and returns the ABI's number for the error.
	Fail(x *m88k.Context, errno unix.Errno) uint32
	// Describe says how a program chose a call, for a warning.
	Describe(*sys.Syscall) string
}

// Dispatcher makes the calls in some tables.
type Dispatcher struct {
	convention Convention
	events     *event.Stream
	build      func() []Table
	built      []Table // each with its rows at their numbers
	call       Call    // reused
}

// NewDispatcher returns one that reports each call on an event stream. It asks
// for the tables only when it needs them, since most runs use one ABI.
func NewDispatcher(convention Convention, events *event.Stream, tables func() []Table) *Dispatcher {
	return &Dispatcher{convention: convention, events: events, build: tables}
}

func (d *Dispatcher) tables() []Table {
	if d.built == nil {
		d.built = index(d.build())
	}
	return d.built
}

// index returns tables whose rows stand at their numbers.
func index(tables []Table) (indexed []Table) {
	for _, t := range tables {
		last := uint32(0)
		for _, row := range t.Rows {
			last = max(last, row.Number)
		}
		rows := make([]Row, last+1)
		for _, row := range t.Rows {
			rows[row.Number] = row
		}
		t.Rows = rows
		indexed = append(indexed, t)
	}
	return indexed
}

// find returns nil for a number that has no row.
func (d *Dispatcher) find(s *sys.Syscall) *Row {
	tables := d.tables()
	for i := range tables {
		if t := &tables[i]; t.Trap == s.Trap && t.Vendor == s.Vendor && s.Number < uint32(len(t.Rows)) && t.Rows[s.Number].Name != "" {
			return &t.Rows[s.Number]
		}
	}
	return nil
}

// CallName implements sys.ABI.
func (d *Dispatcher) CallName(t *sys.Task) string {
	if row := d.find(&t.Syscall); row != nil {
		return row.Name
	}
	return fmt.Sprintf("unknown_%d_%d", t.Syscall.Trap, t.Syscall.Number)
}

// CallNames implements sys.ABI.
func (d *Dispatcher) CallNames() (names []string) {
	for _, t := range d.tables() {
		for _, row := range t.Rows {
			if row.Name != "" {
				names = append(names, row.Name)
			}
		}
	}
	return names
}

// Begin makes the call that the ABI has just put in t.Syscall.
func (d *Dispatcher) Begin(t *sys.Task) {
	t.Call = wait.Call{Active: true}
	d.ResumeCall(t)
}

// ResumeCall makes a task's call, for the first time or after a wait.
func (d *Dispatcher) ResumeCall(t *sys.Task) {
	c := &d.call
	*c = Call{Task: t, Args: t.Syscall.Args, dispatcher: d}
	result, err := d.dispatch(c)
	if on := wait.Blocked(err); on != 0 {
		if interrupted := t.Block(on); !interrupted {
			if !t.Call.Retried {
				t.Call.Retried = true
				c.emit(event.Blocked, 0, 0)
			}
			return
		}
		result, err = t.Call.Moved, nil
		if result == 0 {
			err = unix.EINTR
		}
	}
	switch x := &t.Registers; {
	case err == nil && c.hasSecond:
		d.convention.ReturnTwo(x, result, c.second)
		c.emit(event.ReturnedTwo, result, 0)
	case err == nil:
		d.convention.Return(x, result)
		c.emit(event.Returned, result, 0)
	case errors.Is(err, sys.ErrNoReturn):
	case errors.Is(err, unix.EINTR) && t.Restarts():
		x.Retry()
		c.emit(event.Restarted, 0, 0)
	default:
		errno := unix.ErrnoOf(err)
		c.emit(event.Failed, d.convention.Fail(x, errno), errno)
	}
	t.EndCall()
}

func (d *Dispatcher) dispatch(c *Call) (uint32, error) {
	switch row := d.find(&c.Syscall); {
	case c.Call.InDriver():
		return 0, wait.On(wait.Driver)
	case row == nil:
		c.Kernel.WarnOnce(fmt.Sprintf("unknown system call (%s) fails with ENOSYS", d.convention.Describe(&c.Syscall)))
	case row.Do == nil:
		c.Kernel.WarnOnce(fmt.Sprintf("system call %s (%s) is not implemented, and fails with ENOSYS", row.Name, d.convention.Describe(&c.Syscall)))
	default:
		c.Kernel.VM.Attribute(row.Name)
		return row.Do(c)
	}
	return 0, unix.ENOSYS
}
