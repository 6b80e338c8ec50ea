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
