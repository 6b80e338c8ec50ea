// Package debug is the debugger's core. It runs a machine forwards and backwards,
// stops it, and explains what the MMU does. It returns values and never prints:
// the prompt and the window are its clients.
//
// Time is the count of steps. A step is an instruction, whether it completes or
// faults, or the taking of an interrupt. The state at count N is the machine
// about to take step N+1: the Go kernel has done all its work for the steps
// before, and any wait for time or input is over. The debugger always stops in
// such a state, with one exception: if a wait is interrupted, the machine is
// left Waiting, just before that state. With several processors the count includes
// the steps of all, and one of them is selected.
//
// Only one goroutine may use a Debugger at a time. Another stops a run by
// cancelling its context.
package debug

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"math"
	"slices"
	"strings"
	"sync"

	"aviion/addr"
	"aviion/event"
	"aviion/host"
	"aviion/internal/cexpr"
	"aviion/internal/debuginfo"
	"aviion/internal/input"
	"aviion/machine"
	"aviion/mmu/cmmu"
	"aviion/object"
)

// The default and the smallest useful value of Options.History.
const (
	DefaultHistory = 512 << 20
	MinHistory     = 1 << 20
)

// Options are a Debugger's settings.
type Options struct {
	// History is the memory, in bytes, that checkpoints and the journal may take.
	History int
	// Limit, if not 0, is a count that no run goes past.
	Limit uint64
	// Replaying, if not nil, is called with true when the machine starts to
	// replay steps that it has already run, and with false when it stops. A
	// listener such as a trace can then ignore the repeated events.
	Replaying func(bool)
	// Run, if not nil, is called instead of the machine's Run. A trace recorder
	// needs this.
	Run func(budget uint64) machine.Stop
	// Sources, if not nil, holds source files. It is searched before the host.
	Sources fs.FS
}

// Debugger controls one machine.
type Debugger struct {
	m       *machine.Machine
	options Options
	history history
	end     machine.Stop // final if the machine is at its end now
	outcome machine.Stop // final if the run has reached its end, at this count or a later one

	settings
	addresses  []addr.Logical // the processor's breakpoints
	sitesKnown bool           // no code has come or gone since the points were resolved
	listener   *listener      // collects hits during a run
	stepper    *accessStepper
	subject    Report // what the last stop was about
	selected   selection
	cpu        processorView
	yielder    yielder

	// These two are used only on a bare board.
	symbols     object.Symbols
	bootModules func() debuginfo.Modules

	libraries libraryCache
	firstPID  int
	firstExit exitRecord
	console   console
	warnings  []CheckerWarning
}

// settings are what the user has set up. They last through a Replace.
type settings struct {
	points    []*Point
	lastPoint int
	language  Language
	variables variables
	source    *sourceState
}

// CheckerWarning is a warning from the driver checker, with the count at which it came.
type CheckerWarning struct {
	Count uint64
	event.Warning
}

// String returns the warning with its place, and is safe to print.
func (w CheckerWarning) String() string {
	return input.Printable(fmt.Sprintf("%s: %s: %s [%v]", cmp.Or(w.Line, w.Driver), w.Symbol, w.Message, w.Rule))
}

// maxWarnings is how many of those are kept.
const maxWarnings = 1000

// CheckerWarnings returns the driver checker's warnings, including those from counts after the current one.
func (d *Debugger) CheckerWarnings() []CheckerWarning { return slices.Clone(d.warnings) }

// exitRecord records when and how the first process ended.
type exitRecord struct {
	count  uint64
	signal string
}

// New takes control of a machine, at any point in its run. The history begins
// there.
func New(m *machine.Machine, options Options) (*Debugger, error) {
	options.History, options.Limit = cmp.Or(options.History, DefaultHistory), cmp.Or(options.Limit, math.MaxUint64)
	d := &Debugger{options: options}
	d.variables.named = map[string]cexpr.Value{}
	d.source = &sourceState{decoded: map[uint64]debuginfo.Module{}, warned: map[string]bool{}}
	d.source.finder.BuiltIn = options.Sources
	return d, d.attach(m)
}

// Replace closes the machine and attaches to another, such as one restored from
// a snapshot. It keeps the breakpoints, watchpoints and catchpoints. It
// discards the history and the functions in Options.
func (d *Debugger) Replace(m *machine.Machine) error {
	d.Release()
	err := d.m.Close()
	d.options.Replaying, d.options.Run = nil, nil
	return errors.Join(err, d.attach(m))
}

func (d *Debugger) attach(m *machine.Machine) error {
	if d.options.Run == nil {
		d.options.Run = m.Run
	}
	*d = Debugger{m: m, options: d.options, settings: d.settings, symbols: m.BootSymbols(), bootModules: sync.OnceValue(m.BootModules)}
	d.libraries = libraryCache{map[libraryID]library{}, map[int]processImage{}}
	d.history = history{journal: host.NewJournal(m.Host), frontier: d.Count()}
	m.Host.Interpose(func(host.Door) host.Door { return journalMonitor{d} })
	if all := d.Processes(); len(all) > 0 {
		d.firstPID = all[0].PID
	}
	m.Events.Listen(event.KindTurn|event.KindConsole|event.KindProcess|event.KindMapping|event.KindWarning, d.onEvent)
	// The Go kernel always flushes, so only a driver or an edit can leave an entry stale.
	if k := m.Kernel(); k == nil || len(k.Drivers().Symbols()) > 0 {
		d.enableStaleCheck()
	}
	d.settle(d.options.Run(0), func() bool { return true })
	d.selectProcessor(m.Running())
	return d.checkpoint()
}

func (d *Debugger) onEvent(e event.Event) {
	switch e := e.(type) {
	case *event.Turn:
		d.onTurn(e)
	case *event.Console:
		d.console.print(e.Text)
	case *event.Process:
		if e.PID == d.firstPID && (e.Change == event.Exited || e.Change == event.Killed) {
			d.firstExit = exitRecord{d.Count(), e.Name}
		}
		if e.Change == event.Forked || e.Change == event.Executed {
			d.onNewCode()
		}
	case *event.Mapping:
		if strings.Contains(e.Protection, "x") || e.Action == event.Unmap {
			d.onNewCode()
		}
	case *event.Warning:
		if !d.history.replaying && len(d.warnings) < maxWarnings {
			d.warnings = append(d.warnings, CheckerWarning{d.Count(), *e})
		}
	}
}

// onNewCode pauses a run if its breakpoints may have to move.
func (d *Debugger) onNewCode() {
	d.codeChanged()
	if d.listener != nil && slices.ContainsFunc(d.points, func(p *Point) bool { return p.Spec != "" }) {
		d.listener.codeChanged = true
		d.pause()
	}
}

// Release brings the machine to the latest state that it has reached, which is the
// one that the host's files agree with. Call it before the machine is closed.
func (d *Debugger) Release() {
	if d.Count() < d.history.frontier {
		d.seek(d.history.frontier)
	}
	d.m.Host.Mute(false)
}

// Machine returns the machine, for inspection only. Running or changing it
// directly corrupts the history.
func (d *Debugger) Machine() *machine.Machine { return d.m }

// Count returns the current count.
func (d *Debugger) Count() uint64 { return d.m.Clock.Instructions() }

// Outcome returns how the run ended, if it has ever reached its end. The
// machine may have gone back to an earlier count since.
func (d *Debugger) Outcome() (machine.Stop, bool) { return d.outcome, d.outcome.Final() }

// Screen returns what the frame buffer shows, or nil if the machine has none.
func (d *Debugger) Screen() image.Image { return d.m.Screen() }

// Save writes a snapshot of the current state.
func (d *Debugger) Save(path string) (err error) {
	d.m.Host.Aside(func() { err = d.m.SaveSnapshot(path) })
	return err
}

// FilesAhead reports whether the guest has changed a host file at a later count than
// the current one. Going back does not undo that.
func (d *Debugger) FilesAhead() bool { return d.history.journal.Position() < d.history.lastWrite }

// UseSymbols gives a board the symbols of a program that its firmware loads.
func (d *Debugger) UseSymbols(symbols object.Symbols) { d.symbols, d.sitesKnown = symbols, false }

func (d *Debugger) unit(u event.Unit) *cmmu.CMMU {
	if u == event.CodeUnit {
		return d.processor().Code
	}
	return d.processor().Data
}

func units() [2]event.Unit { return [2]event.Unit{event.DataUnit, event.CodeUnit} }

func spaces() [2]addr.Space { return [2]addr.Space{addr.User, addr.Supervisor} }
