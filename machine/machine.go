// Package machine assembles a processor, memory and either a board's devices or
// the Go kernel into something that runs.
package machine

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sirupsen/logrus"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/devices/irq"
	"aviion/event"
	"aviion/host"
	"aviion/internal/diag"
	"aviion/internal/state"
)

// The bounds of Config.Memory. Devices start above the greatest.
const (
	DefaultMemory = 32 << 20
	MinMemory     = 1 << 20
	MaxMemory     = 256 << 20
)

// Config describes a machine.
type Config struct {
	Memory uint32 // in bytes; DefaultMemory if 0
	Engine Engine
	// Cache models the 88200's data cache, which is much slower.
	Cache  bool
	Host   host.Config
	System System
	// Devices are added to the system's own. A machine from a snapshot needs the same again.
	Devices []Device
	// SameInput is for a machine from a snapshot. It says that standard input is the
	// stream that the saved machine had, so that input which had ended stays ended.
	SameInput bool
	// LogLevel and LogFormat are those of Machine.Log. The defaults are logrus.InfoLevel,
	// and lines of text with no fields.
	LogLevel  logrus.Level
	LogFormat logrus.Formatter

	from *Snapshot // the state to start in, if not that of power-on
}

// System is what surrounds the processor: the Go kernel, or one of the boards.
type System interface {
	// trees returns the host directories and files that the system uses. They
	// come first among the host's trees.
	trees() []host.Tree
	// assemble adds the system's parts to a machine that has none yet.
	assemble(m *Machine) (system, error)
}

// system is a System that has been assembled.
type system interface {
	// run executes up to budget instructions. Once it has returned a final Stop
	// it returns the same one every time.
	run(budget uint64) Stop
}

// Machine is one emulated computer. Only one goroutine may use it at a time.
type Machine struct {
	// Wiring and CPU are those of processor 0.
	m88k.Wiring
	CPU *m88k.CPU
	// Processors has every processor, starting with that one.
	Processors []Processor
	Host       *host.Host
	// Log takes the emulator's diagnostics to the host's standard error.
	Log *logrus.Logger

	config     Config
	system     system
	roots      []state.Root
	interrupts *irq.Controller // nil on testm88k
	scheduler  *scheduler      // nil with one processor
	// devices is how many devices were on the bus once it was assembled. Snapshots know no others.
	devices int
}

// New assembles a machine that is about to run its first instruction. Close it
// after use.
func New(config Config) (*Machine, error) {
	config.Memory = cmp.Or(config.Memory, DefaultMemory)
	switch {
	case config.System == nil:
		return nil, errors.New("the machine's configuration has no System")
	case config.Memory < MinMemory || config.Memory > MaxMemory || config.Memory%addr.PageSize != 0:
		return nil, fmt.Errorf("memory must be a whole number of 4K pages from %dM to %dM, not %d bytes", MinMemory>>20, MaxMemory>>20, config.Memory)
	}

	m := &Machine{Wiring: m88k.Wire(config.Memory), config: config}
	if err := m.addProcessor(m.Wiring); err != nil {
		return nil, err
	}
	m.CPU = m.Processors[0].CPU
	config.Host.Trees = config.trees()
	if h, ok := config.System.(Hosted); ok {
		config.Host.ListenPorts, config.Host.DialPorts = h.Ports()
	}
	m.Host = host.New(config.Host, m.Clock)
	m.Log = diag.New(m.Host.Diagnostics(), config.LogLevel, config.LogFormat)
	m.Log.AddHook(diag.Context(m.logFields))
	m.addRoot("clock", m.Clock)
	m.addRoot("bus", m.Bus)
	m.addRoot("data-cmmu", m.Data)
	m.addRoot("code-cmmu", m.Code)
	m.addRoot("cpu", m.CPU)
	m.addRoot("host", m.Host)

	var err error
	m.system, err = config.System.assemble(m)
	if err == nil {
		err = m.addOwnDevices()
	}
	if err == nil {
		err = m.Host.Listen()
	}
	m.devices = len(m.Bus.Devices())
	if err == nil && config.from != nil {
		err = m.resume(config.from)
	}
	if err != nil {
		return nil, errors.Join(err, m.Host.Close())
	}
	return m, nil
}

// logFields says when a diagnostic arose.
func (m *Machine) logFields() logrus.Fields {
	fields := logrus.Fields{"count": m.Clock.Instructions()}
	if k := m.Kernel(); k != nil {
		if process, ok := k.Current(); ok {
			fields["process"] = process.PID
		}
	}
	return fields
}

// addRoot names a fixed part that holds state. The name is stored in snapshots.
func (m *Machine) addRoot(name string, part any) {
	m.roots = append(m.roots, state.Root{Name: name, Part: part})
}

// Run executes up to budget instructions, and returns why it stopped.
func (m *Machine) Run(budget uint64) Stop {
	// The console's escape key is checked between slices.
	const slice = 1 << 22
	m.Clock.Resume()
	for {
		before := m.Clock.Instructions()
		stop := m.system.run(min(budget, slice))
		if stop.Final() && m.Events.Wants(event.KindStop) {
			m.Events.Emit(&event.Stop{Reason: stop.Reason.String(), Code: stop.Code, Message: stop.Message})
		}
		budget -= m.Clock.Instructions() - before
		more := stop.Reason == BudgetSpent && budget > 0
		if (more || stop.Reason == Paused) && m.Host.Interrupted() {
			return Stop{Reason: Interrupted}
		} else if !more {
			return stop
		}
	}
}

// Close releases the machine's host resources. It first writes any pending data
// to the host's files.
func (m *Machine) Close() error {
	var err error
	if s, ok := m.system.(interface{ close() error }); ok {
		err = s.close()
	}
	return errors.Join(err, m.Host.Close())
}
