// Package wait is how a system call blocks. It returns a Channel as its error, and is
// made again from the start when that channel is woken. All that it must remember
// meanwhile is in a Call, so a blocked process can be saved.
package wait

import (
	"aviion/clock"
	"aviion/internal/state"
	"aviion/kernel/driver"
)

// Channel is a set of the things that a call can wait for, like BSD's wait channels.
// There is one for each kind of object, so a woken call may find that it must wait again.
type Channel uint16

// The channels.
const (
	Signal Channel = 1 << iota
	Child
	Pipe
	Input
	Output
	Lock
	IPC
	Driver
	Socket
	Pseudo // a pseudo-terminal, in either direction
	File   // a change to a regular file, which any system call may have made
)

// StateEnum gives the names that snapshots store.
func (Channel) StateEnum() state.Enum {
	return state.Flags(map[Channel]string{
		Signal: "signal", Child: "child", Pipe: "pipe", Input: "input", Output: "output", Lock: "lock", IPC: "ipc", Driver: "driver",
		Socket: "socket", Pseudo: "pseudo", File: "file",
	})
}

func (Channel) Error() string { return "the call must wait" }

// On returns the error that blocks a call until a channel is woken, or a signal comes.
func On(channels Channel) error { return channels | Signal }

// Blocked returns the channels of an error from On, and 0 for any other error.
func Blocked(err error) Channel {
	channels, _ := err.(Channel) //nolint:errorlint // it is never wrapped, and this is a hot path
	return channels
}

// Waker wakes the calls that wait on any of some channels.
type Waker interface{ Wake(Channel) }

// Call is the progress of a system call.
type Call struct {
	Active    bool        `state:"Active"`
	Retried   bool        `state:"Retried"`   // it has blocked before
	NoRestart bool        `state:"NoRestart"` // SA_RESTART does not apply to it
	Deadline  clock.Ticks `state:"Deadline"`  // when to wake it; 0 for never
	Moved     uint32      `state:"Moved"`     // bytes so far, which are the result if a signal comes
	KeysSeen  int         `state:"KeysSeen"`  // by a terminal read that applies MIN and TIME
	// LockHolder is the process whose record lock it waits for.
	LockHolder int `state:"LockHolder"`
	// Driver is the driver entry that is serving it.
	Driver *driver.Call `state:"Driver"`
}

// Expired reports whether the call's deadline has come.
func (c *Call) Expired(now clock.Ticks) bool { return c.Deadline != 0 && c.Deadline <= now }

// InDriver reports whether a driver is at work on the call, or asleep in it. Until
// the driver returns, no signal can end the call or its process.
func (c *Call) InDriver() bool {
	if c.Driver == nil {
		return false
	}
	_, _, done := c.Driver.Outcome()
	return !done
}
