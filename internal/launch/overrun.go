package launch

import (
	"sync/atomic"
	"time"

	"aviion/internal/cputime"
	"aviion/machine"
)

// cpuTimeLimit returns the host CPU time that a run with an instruction limit may use.
// The slowest instruction takes far less, but one system call can take a second.
func cpuTimeLimit(instructions uint64) time.Duration {
	const least, each = 10 * time.Second, 5 * time.Microsecond
	return least + time.Duration(min(instructions, 1<<48))*each
}

// interruptAfter interrupts a machine once the process has used that much CPU time. Its
// goroutine ends at stop, which reports whether that happened.
func interruptAfter(m *machine.Machine, work time.Duration) (stop func() bool) {
	var overrun atomic.Bool
	done, began := make(chan struct{}), cputime.Now()
	go func() {
		for cputime.Now()-began < work {
			select {
			case <-done:
				return
			case <-time.After(work / 20):
			}
		}
		overrun.Store(true)
		m.Host.Interrupt()
	}()
	return func() bool {
		close(done)
		return overrun.Load()
	}
}
