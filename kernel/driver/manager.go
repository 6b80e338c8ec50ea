package driver

import (
	"errors"
	"slices"

	"github.com/sirupsen/logrus"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/devices/irq"
	"aviion/internal/disturb"
	"aviion/internal/state"
	"aviion/kernel/vm"
)

// Kernel is what a Manager needs of the kernel that it serves.
type Kernel interface {
	// AddNode creates /dev/name, unless that exists.
	AddNode(name string, n *Node) bool
	// Returned reports that a process's call into a driver has finished.
	Returned(process int)
	// Print writes to the console.
	Print(text []byte)
}

// Checking is what the checker does when a driver breaks a rule.
type Checking uint8

// The choices.
const (
	Warn Checking = iota
	Strict
	Unchecked
)

// Config is what a Manager is connected to.
type Config struct {
	m88k.Wiring
	CPU        *m88k.CPU
	Interrupts *irq.Controller
	VM         *vm.System
	Kernel     Kernel
	Log        logrus.FieldLogger
	Checking   Checking
}

// phase is the stage of the drivers' life cycle. Programs run only in the serving phase.
type phase uint8

const (
	starting phase = iota
	serving
	stopping
	stopped
)

func (phase) StateEnum() state.Enum {
	return state.Values(map[phase]string{starting: "starting", serving: "serving", stopping: "stopping", stopped: "stopped"})
}

// Manager runs drivers for a kernel, and is a root of saved state. A call keeps
// the processor until it returns, sleeps or is interrupted, as in a classic Unix.
type Manager struct {
	modules []*module    `state:"modules"`
	stubs   addr.Logical `state:"stubs"` // 0 until 88100 code is loaded
	nodes   int          `state:"nodes"`

	phase phase `state:"phase"`
	// phaseCall is the init or exit call in progress. phaseCalls counts the drivers that
	// this phase has reached.
	phaseCall  *Call `state:"turn"`
	phaseCalls int   `state:"turns"`

	current      *Call       `state:"current"` // the call that is running, on the processor or in Go
	ready        []*Call     `state:"ready"`
	asleep       []*Call     `state:"asleep"`
	handlers     [32]handler `state:"handlers"`
	activeSource irq.Source  `state:"serving"`

	spareStack     addr.Logical `state:"spareStack"`
	interruptStack addr.Logical `state:"interruptStack"`

	halted     string  `state:"halted"`
	initStatus uint32  `state:"initStatus"`
	check      checker `state:"check"`

	config    Config    `state:"-"`
	goDrivers []Driver  `state:"-"`
	routines  []routine `state:"-"`
}

// New returns a Manager with no driver.
func New(config Config) *Manager {
	m := &Manager{config: config, routines: routines()}
	m.check.attach(m)
	config.VM.SetSymbolizer(m.describeSite)
	return m
}

// Restored rebuilds what a snapshot leaves out.
func (m *Manager) Restored() { m.check.restoreWatches() }

// Halted returns why the system has halted, or "" if it has not.
func (m *Manager) Halted() string { return m.halted }

// InitStatus returns the result of the driver_init that failed, or 0.
func (m *Manager) InitStatus() uint32 { return m.initStatus }

// Serving reports whether programs may run: every driver has started, and Stop
// has not been called.
func (m *Manager) Serving() bool { return m.phase == serving }

// Stop schedules the drivers' exit entries, in reverse order of loading.
func (m *Manager) Stop() {
	if m.phase == serving {
		m.phase, m.phaseCalls = stopping, 0
	}
}

// Stopped reports whether no driver will ever run again.
func (m *Manager) Stopped() bool { return m.phase == stopped }

// Ready reports whether Run has work that must come before any program's.
func (m *Manager) Ready() bool {
	return m.phase != stopped &&
		(m.current != nil || len(m.ready) > 0 || m.pending() != 0 || m.phase != serving && m.phaseCall == nil)
}

// Run executes up to budget steps, for as long as Ready is true. It uses the processor's
// registers and may change the active address space. If Ready is still true when it
// returns, nothing else may use the processor before the next Run.
func (m *Manager) Run(budget uint64) m88k.Stop {
	for start := m.config.Clock.Instructions(); ; {
		m.config.Clock.Fire()
		switch left := budget - (m.config.Clock.Instructions() - start); {
		case !m.Ready():
			return m88k.StopBudget
		case m.current != nil:
			if stop := m.config.CPU.Run(left); stop != m88k.StopException {
				return stop
			}
			m.exception(m.current)
		case m.pending() != 0:
			if m.config.Clock.Paused() {
				return m88k.StopPaused
			} else if left == 0 {
				return m88k.StopBudget
			}
			m.takeInterrupt()
		case len(m.ready) > 0:
			c := m.ready[0]
			m.ready = slices.Delete(m.ready, 0, 1)
			m.dispatch(c)
		default:
			m.nextPhaseCall()
		}
	}
}

// Sleepers describes where each sleeping call is blocked.
func (m *Manager) Sleepers() (places []string) {
	for _, c := range m.asleep {
		places = append(places, m.describeDriverSite(c.site))
	}
	return places
}

// nextPhaseCall queues the next driver's init or exit, or ends the phase.
func (m *Manager) nextPhaseCall() {
	if m.phase == starting && m.phaseCalls == 0 {
		m.check.sawStart = true
	}
	if m.phaseCalls == len(m.modules) {
		m.phase++
		if m.phase == serving {
			m.check.recordPermanent()
		} else {
			m.check.reportLeaks()
		}
		return
	}
	next := m.modules[m.phaseCalls]
	c := m.newCall(next, entryInit, next.init)
	if m.phase == stopping {
		next = m.modules[len(m.modules)-1-m.phaseCalls]
		c = m.newCall(next, entryExit, next.exit)
	}
	m.phaseCalls++
	if c.exists() {
		m.phaseCall, m.ready = c, append(m.ready, c)
	}
}

// dispatch starts or resumes a call.
func (m *Manager) dispatch(c *Call) {
	if c.start != 0 {
		m.resumeCode(c)
		return
	}
	m.current, c.site = c, c.entryAddress()
	result, err := c.callGo(m.goDrivers[c.module.goIndex])
	if status, ok := m.handleError(c, err); ok {
		c.status, c.result = status, result
		m.finish(c)
	}
}

// handleError acts on the error from a routine or a Go entry. If the call can proceed, it
// returns the status.
func (m *Manager) handleError(c *Call, err error) (status uint32, proceed bool) {
	errno, isErrno := errors.AsType[Errno](err)
	_, isHalt := errors.AsType[*vm.Halt](err)
	switch {
	case err == nil || isErrno:
		return uint32(errno), m.halted == ""
	case errors.Is(err, errAsleep):
		m.current, m.asleep = nil, append(m.asleep, c)
		if c.interruptible && c.process.Space != nil && disturb.Now(m.config.Events, disturb.Signal) {
			c.Signal()
		}
	case isHalt:
		m.Halt(c.module.name + ": " + err.Error())
	default:
		m.haltAt(c.site, err)
	}
	return 0, false
}

func (m *Manager) finish(c *Call) {
	c.done = true
	if m.current == c {
		m.current = nil
	}
	switch {
	case c.entry == entryInterrupt:
		m.finishInterrupt(c)
	case c.entry == entryOpen && c.status == 0:
		m.freeIfIdle(c.module)
		c.module.opens++
	case c.entry == entryClose:
		c.module.opens--
		m.freeIfIdle(c.module)
	case c.entry == entryInit && c.status != 0:
		m.initStatus, m.phase = c.status, stopped
		m.config.Log.WithField("driver", c.module.name).Errorf("%s: driver_init returned %d", c.module.name, int32(c.status))
	}
	if m.phaseCall == c {
		m.phaseCall = nil
	}
	if c.process.Space != nil {
		m.perhapsPageOut(c)
		m.config.Kernel.Returned(c.process.ID)
	}
	c.process = Process{}
}

// freeIfIdle frees the pages that a driver left wired in dead processes, if nobody has it
// open. A driver has stopped its device by its last close.
func (m *Manager) freeIfIdle(d *module) {
	if d.opens == 0 {
		m.config.VM.FreeAbandoned(d.start, d.end)
	}
}

// Halt halts the system after the current instruction. Only the first reason is kept.
func (m *Manager) Halt(why string) {
	if m.halted == "" {
		m.halted, m.phase = why, stopped
		m.config.Clock.Pause()
	}
}

func (m *Manager) haltAt(site addr.Logical, why error) {
	m.Halt(m.describeDriverSite(site) + ": " + why.Error())
}
