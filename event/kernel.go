package event

import (
	"fmt"
	"strings"
)

// Syscall reports that a system call has ended, or has begun to wait.
type Syscall struct {
	PID    int
	Trap   uint16
	Number uint32
	Name   string
	Args   []uint32
	// Shown has the same arguments as text, with paths and data quoted.
	Shown   []string
	Outcome Outcome
	Result  uint32 // r2: for Failed, the error number
	Second  uint32 // r3, for ReturnedTwo
	Error   string // for Failed, a name such as "ENOENT"
}

// Outcome is how a system call went.
type Outcome uint8

// The outcomes.
const (
	Returned    Outcome = iota
	ReturnedTwo         // with a second result
	Failed
	Blocked   // another event will report how it ends, unless the process is killed
	Restarted // the program will make the call again after a signal handler
	NoReturn  // exit, or an exec that succeeded
)

func (o Outcome) String() string {
	return [...]string{"returned", "returned-two", "failed", "blocked", "restarted", "no-return"}[o]
}

// Kind returns KindSyscall.
func (*Syscall) Kind() Kind { return KindSyscall }

// String gives the call as strace would.
func (s *Syscall) String() string {
	call := fmt.Sprintf("[%d] %s(%s)", s.PID, s.Name, strings.Join(s.Shown, ", "))
	switch {
	case s.Outcome == Returned && s.Result >= 1<<31:
		return fmt.Sprintf("%s = %#x", call, s.Result)
	case s.Outcome == Returned:
		return fmt.Sprintf("%s = %d", call, s.Result)
	case s.Outcome == ReturnedTwo:
		return fmt.Sprintf("%s = %d, %d", call, s.Result, s.Second)
	case s.Outcome == Failed:
		return call + " = -1 " + s.Error
	case s.Outcome == NoReturn:
		return call
	default:
		return fmt.Sprintf("%s ... %s", call, s.Outcome)
	}
}

// Process reports a change in a process's state.
type Process struct {
	PID    int
	Change Change
	// Name is the program's name for Executed, and the signal's name wherever
	// Value is a signal.
	Name string
	// Value is the parent for Forked, the exit status for Exited, and the signal
	// for Killed, Signalled, Caught and Stopped.
	Value int
}

// Change is what happened to a process.
type Change uint8

// The changes.
const (
	Forked Change = iota
	Executed
	Switched // it now has the processor
	Exited
	Killed
	Signalled // a signal was sent to it
	Caught    // its handler is about to run
	Stopped
	Continued
)

func (c Change) String() string {
	return [...]string{"fork", "exec", "switch", "exit", "killed", "signal", "caught", "stopped", "continued"}[c]
}

// Kind returns KindProcess.
func (*Process) Kind() Kind { return KindProcess }

func (p *Process) String() string {
	switch text := fmt.Sprintf("[%d] %s", p.PID, p.Change); p.Change {
	case Forked:
		return fmt.Sprintf("%s of %d", text, p.Value)
	case Executed:
		return fmt.Sprintf("%s %q", text, p.Name)
	case Exited:
		return fmt.Sprintf("%s %d", text, p.Value)
	case Switched, Continued:
		return text
	default:
		return text + " " + p.Name
	}
}
