package event

// Stop reports that a machine has stopped for good. Each later run emits it
// again.
type Stop struct {
	Reason  string // "exited", "killed" or "halted"
	Code    int    // the exit status, or the signal
	Message string
}

// Kind returns KindStop.
func (*Stop) Kind() Kind { return KindStop }

// Turn reports that another of a machine's processors takes the next step.
type Turn struct {
	Processor int
}

// Kind returns KindTurn.
func (*Turn) Kind() Kind { return KindTurn }
