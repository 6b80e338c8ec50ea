package driver

import (
	"errors"
	"slices"

	"github.com/sirupsen/logrus"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/devices/irq"
	"aviion/internal/state"
	"aviion/kernel/vm"
)

// Kernel is what a Manager needs of the kernel that it serves.
type Kernel interface {
	// AddNode creates /dev/name, unless that exists.
	AddNode(name string, n *Node) bool
	// Returned tells that a process's call is done.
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

// phase is how far the machine has got. Programs run only while it is serving.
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
	// turn is the init or exit call in progress, and turns how many came before.
	turn  *Call `state:"turn"`
	turns int   `state:"turns"`

	current  *Call       `state:"current"` // is in the processor, or in a Go entry
	ready    []*Call     `state:"ready"`
	asleep   []*Call     `state:"asleep"`
	handlers [32]handler `state:"handlers"`
	serving  irq.Source  `state:"serving"`

	spareStack     addr.Logical `state:"spareStack"`
	interruptStack addr.Logical `state:"interruptStack"`

	halted     string  `state:"halted"`
	initStatus uint32  `state:"initStatus"`
	check      checker `state:"check"`

	config   Config    `state:"-"`
	inGo     []Driver  `state:"-"`
	routines []routine `state:"-"`
}

// New returns a Manager with no driver.
func New(config Config) *Manager {
	m := &Manager{config: config, routines: routines()}
	m.check.attach(m)
	config.VM.SetSymbolizer(m.where)
	return m
}

// Restored rebuilds what a snapshot leaves out.
func (m *Manager) Restored() { m.check.resume() }

// Halted returns why the system has halted, or "" if it has not.
func (m *Manager) Halted() string { return m.halted }

// InitStatus returns the result of the driver_init that failed, or 0.
func (m *Manager) InitStatus() uint32 { return m.initStatus }

// Serving reports whether programs may run: every driver has started, and Stop
// has not been called.
func (m *Manager) Serving() bool { return m.phase == serving }

// Stop has the drivers' exit entries called, the last loaded first.
func (m *Manager) Stop() {
	if m.phase == serving {
		m.phase, m.turns = stopping, 0
	}
}

// Stopped reports whether no driver will ever run again.
func (m *Manager) Stopped() bool { return m.phase == stopped }

// Ready reports whether Run has work that must come before any program's.
func (m *Manager) Ready() bool {
	return m.phase != stopped &&
		(m.current != nil || len(m.ready) > 0 || m.pending() != 0 || m.phase != serving && m.turn == nil)
}

// Run takes up to budget steps, for as long as Ready. It uses the processor's
// registers and may change the active address space. If it returns while Ready,
// it must have the processor again next.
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
			m.enter(c)
		default:
			m.nextTurn()
		}
	}
}

// Sleepers names where each sleeping call sleeps.
func (m *Manager) Sleepers() (places []string) {
	for _, c := range m.asleep {
		places = append(places, m.place(c.site))
	}
	return places
}

// nextTurn queues the next driver's init or exit, or ends the phase.
func (m *Manager) nextTurn() {
	if m.turns == len(m.modules) {
		if m.phase++; m.phase == serving {
			m.check.started()
		} else {
			m.check.stopped()
		}
		return
	}
	next := m.modules[m.turns]
	c := m.newCall(next, entryInit, next.init)
	if m.phase == stopping {
		next = m.modules[len(m.modules)-1-m.turns]
		c = m.newCall(next, entryExit, next.exit)
	}
	if m.turns++; c.exists() {
		m.turn, m.ready = c, append(m.ready, c)
	}
}

// enter starts a call, or goes on with it.
func (m *Manager) enter(c *Call) {
	if c.start != 0 {
		m.enterCode(c)
		return
	}
	m.current, c.site = c, c.origin()
	result, err := c.enterGo(m.inGo[c.module.inGo])
	if status, ok := m.settle(c, err); ok {
		c.status, c.result = status, result
		m.finish(c)
	}
}

// settle acts on the error from a routine or a Go entry. If the call is to go
// on, it returns the status.
func (m *Manager) settle(c *Call, err error) (status uint32, goOn bool) {
	errno, isErrno := errors.AsType[Errno](err)
	_, namesItsSite := errors.AsType[*vm.Halt](err)
	switch {
	case err == nil || isErrno:
		return uint32(errno), m.halted == ""
	case errors.Is(err, errAsleep):
		m.current, m.asleep = nil, append(m.asleep, c)
	case namesItsSite:
		m.Halt(c.module.name + ": " + err.Error())
	default:
		m.haltAt(c.site, err)
	}
	return 0, false
}

func (m *Manager) finish(c *Call) {
	if c.done = true; m.current == c {
		m.current = nil
	}
	switch {
	case c.entry == entryInterrupt:
		m.served(c)
	case c.entry == entryOpen && c.status == 0:
		m.freeIfIdle(c.module)
		c.module.opens++
	case c.entry == entryClose:
		c.module.opens--
		m.freeIfIdle(c.module)
	case c.entry == entryInit && c.status != 0:
		m.initStatus, m.phase = c.status, stopped
		m.config.Log.Errorf("%s: driver_init returned %d", c.module.name, int32(c.status))
	}
	if m.turn == c {
		m.turn = nil
	}
	if c.process.Space != nil {
		m.config.Kernel.Returned(c.process.ID)
	}
	c.process = Process{}
}

// freeIfIdle frees what a driver left wired in processes that have gone, if
// nobody has it open: by its last close it has stopped its device.
func (m *Manager) freeIfIdle(d *module) {
	if d.opens == 0 {
		m.config.VM.FreeAbandoned(d.start, d.end)
	}
}

// Halt halts the system after the present instruction. The first reason stands.
func (m *Manager) Halt(why string) {
	if m.halted == "" {
		m.halted, m.phase = why, stopped
		m.config.Clock.Pause()
	}
}

func (m *Manager) haltAt(site addr.Logical, why error) {
	m.Halt(m.place(site) + ": " + why.Error())
}
