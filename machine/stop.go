package machine

// Reason is why a run stopped.
type Reason uint8

// After the first four a machine can run on; the others are final.
const (
	BudgetSpent Reason = iota
	Paused             // an event listener paused the clock
	Breakpoint
	Interrupted // the host's user asked to stop
	Exited      // the first program ended, or the board was halted
	Killed      // a signal ended the first program
	Halted      // the kernel called sc_panic, or nothing can ever run again
)

func (r Reason) String() string {
	return [...]string{"limit", "paused", "breakpoint", "interrupted", "exited", "killed", "halted"}[r]
}

// Stop is the outcome of Run.
type Stop struct {
	Reason Reason `state:"Reason"`
	// Code is the exit status for Exited, and the signal for Killed.
	Code int `state:"Code"`
	// Message explains Halted, and an Exited that the guest did not ask for.
	Message string `state:"Message"`
}

// Final reports whether the machine will never run again.
func (s Stop) Final() bool { return s.Reason >= Exited }
