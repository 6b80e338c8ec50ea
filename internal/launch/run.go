package launch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/sirupsen/logrus"

	"aviion/event"
	"aviion/host"
	"aviion/host/tcpport"
	"aviion/internal/diag"
	"aviion/internal/ethernet"
	"aviion/internal/output"
	"aviion/kernel/driver"
	"aviion/machine"
	"aviion/trace"
)

// Run is a run whose settings have been checked. Call Assemble, then Execute or a
// debugger, then Finish, and close the machine and the Run.
type Run struct {
	Options
	// Config may be adjusted before Assemble.
	Config machine.Config
	// Inputs are the files that no output may replace.
	Inputs []string

	// Assemble sets these.
	Recorder *trace.Recorder // nil unless there is a trace
	Limit    uint64          // the count at which MaxInstructions have run, or 0

	settings    Settings
	checkPATC   bool
	port        *tcpport.Port // the console, if it is one
	hub         *ethernet.Hub // or nil
	capturePath string
	capture     captureFile
}

// Close closes the console's port, the network and its capture, if it has them.
func (r *Run) Close() {
	if r.hub != nil {
		r.hub.Close()
	}
	if r.capture.WriteCloser != nil {
		r.capture.Close()
	}
	if r.port != nil {
		r.port.Close()
	}
}

// Assemble makes the machine, and starts any trace.
func (r *Run) Assemble() (*machine.Machine, error) {
	if r.capturePath != "" {
		r.Config.Host.Capture = &r.capture
	}
	m, err := r.assemble(func(m *machine.Machine) error {
		// A restored guest has files open already.
		if err := r.checkOutputs(m.FilesInUse()); err != nil || r.capturePath == "" {
			return err
		}
		return r.capture.open(output.Writer{Inputs: r.Inputs}, r.capturePath)
	})
	if err == nil && r.checkPATC {
		warnOfStaleEntries(m)
	}
	if err == nil && r.MaxInstructions != 0 {
		r.Limit = m.Clock.Instructions() + min(r.MaxInstructions, math.MaxInt64)
	}
	return m, err
}

// Replace is the debugger's restore. The new machine takes over the streams of the
// first, but not its console's script. See Settings.Replace.
func (r *Run) Replace(old *machine.Machine, path string, adjust func(*machine.Config)) (*machine.Machine, error) {
	settings := r.settings
	settings.Config.Engine, settings.Config.Host, settings.Warn = r.Config.Engine, r.Config.Host, r.warn
	if line := r.Config.Host.Line; line != nil {
		settings.Config.Host.Line = &host.Line{Escape: line.Escape, Pace: line.Pace, Remote: line.Remote}
	}
	return settings.Replace(old, path, adjust)
}

// ErrEscaped is Execute's error when the user has pressed the console's escape key.
var ErrEscaped = errors.New("the escape key was pressed")

// Execute runs the machine until it stops or the context is cancelled, and reports why
// on the host's diagnostics. It returns the exit Status as an error, or ErrEscaped.
func (r *Run) Execute(ctx context.Context, m *machine.Machine) error {
	defer m.Host.ReleaseTerminal()
	defer context.AfterFunc(ctx, m.Host.Interrupt)()

	// With --strict a warning becomes the halt's message.
	var haltFields logrus.Fields
	if h, _ := r.Config.System.(machine.Hosted); h.Checking == driver.Strict {
		defer m.Events.Listen(event.KindWarning, func(e event.Event) { haltFields = diag.WarningFields(e.(*event.Warning)) })()
	}
	started, before := time.Now(), m.Clock.Instructions()
	budget := cmp.Or(r.MaxInstructions, math.MaxUint64)
	overran := interruptAfter(m, cpuTimeLimit(budget))
	stop, escaped := r.runWithConsole(ctx, m, budget)
	timedOut := overran() && stop.Reason == machine.Interrupted
	if escaped {
		return ErrEscaped
	}
	if r.Stats {
		PrintStats(m.Host.Diagnostics(), m, m.Clock.Instructions()-before, time.Since(started))
	}
	switch {
	case timedOut:
		m.Log.Errorf("stopped after %d instructions, as they have taken the %v of the host's time that --max-instructions allows",
			m.Clock.Instructions(), cpuTimeLimit(budget).Round(time.Second))
		return Status(StatusLimit)
	case stop.Reason == machine.Interrupted:
		return SignalStatus(ctx)
	case stop.Reason == machine.Halted:
		m.Log.WithFields(haltFields).Error("system halt: ", stop.Message)
	case stop.Reason == machine.BudgetSpent:
		m.Log.Errorf("stopped after %d instructions, at %v", m.Clock.Instructions(), m.Processors[m.Running()].CPU.PC())
	}
	return StatusOf(stop)
}

// PrintStats reports on a machine that has just run n instructions.
func PrintStats(w io.Writer, m *machine.Machine, n uint64, elapsed time.Duration) {
	fmt.Fprintf(w, "instructions    %d in %.3f s, %.1f million a second\n", n, elapsed.Seconds(), float64(n)/1e6/elapsed.Seconds())
	fmt.Fprintf(w, "emulated time   %.3f s\n", m.Clock.Now().Duration().Seconds())
	for number, p := range m.Processors {
		if len(m.Processors) > 1 {
			fmt.Fprintf(w, "processor %d     %d instructions\n", number, m.Executed(number))
		}
		printCMMUStats(w, p)
	}
}

func printCMMUStats(w io.Writer, p machine.Processor) {
	code, data := p.Code.Stats(), p.Data.Stats()
	fmt.Fprintf(w, "table searches  %d code, %d data\n", code.Searches, data.Searches)
	fmt.Fprintf(w, "PATC evictions  %d code, %d data\n", code.Evictions, data.Evictions)
	fmt.Fprintf(w, "PATC flushes    %d code, %d data\n", code.Flushes, data.Flushes)
	fmt.Fprintf(w, "CMMU faults     %d code, %d data\n", code.Faults, data.Faults)
	if p.Data.Caching() {
		fmt.Fprintf(w, "data cache      %d hits, %d misses, %d copy-backs\n", data.CacheHits, data.CacheMisses, data.CopyBacks)
	}
}
