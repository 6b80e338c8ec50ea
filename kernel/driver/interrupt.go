package driver

import (
	"fmt"
	"math/bits"

	"aviion/addr"
	"aviion/bus"
	"aviion/devices/irq"
	"aviion/event"
)

// maxUncleared is how many times in a row a handler may return with its source still
// asserted. After that the system halts, where a real one would hang.
const maxUncleared = 100_000

// handler is the interrupt handler of one source. The zero value means that there is none.
type handler struct {
	module    *module      `state:"module"`
	start     addr.Logical `state:"start"` // in 88100 code
	handle    uint32       `state:"handle"`
	uncleared int          `state:"uncleared"`
}

// AttachInterrupt enables a source. The driver's ServiceInterrupt is called while the
// source is asserted. If the source already has a handler, the error is EBUSY.
func (c *Call) AttachInterrupt(source irq.Source, handle uint32) error {
	return c.attach(uint32(source), 0, handle)
}

func (c *Call) attach(source uint32, start addr.Logical, handle uint32) error {
	m := c.manager
	if source >= uint32(len(m.handlers)) || !m.newCall(c.module, entryInterrupt, start).exists() {
		return EINVAL
	}
	if m.handlers[source].module != nil {
		return EBUSY
	}
	if start != 0 && m.interruptStack == 0 {
		m.interruptStack = m.allocStack()
		if m.interruptStack == 0 {
			return ENOMEM
		}
	}
	m.handlers[source] = handler{module: c.module, start: start, handle: handle}
	c.module.resident = true
	m.enable(m.config.Interrupts.Enabled() | 1<<source)
	return nil
}

// DetachInterrupt undoes the driver's AttachInterrupt.
func (c *Call) DetachInterrupt(source irq.Source) error { return c.detach(uint32(source)) }

func (c *Call) detach(source uint32) error {
	m := c.manager
	if source >= uint32(len(m.handlers)) || m.handlers[source].module != c.module {
		return EINVAL
	}
	m.handlers[source] = handler{}
	m.enable(m.config.Interrupts.Enabled() &^ (1 << source))
	return nil
}

func (m *Manager) enable(sources uint32) {
	m.config.Bus.Store(event.ByKernel, irq.Base+irq.IEN0, bus.Word, sources)
}

func (m *Manager) pending() uint32 {
	return m.config.Interrupts.Status() & m.config.Interrupts.Enabled()
}

// takeInterrupt starts the handler of the highest source that is pending. That
// takes a step, so that a budget bounds even handlers written in Go.
func (m *Manager) takeInterrupt() {
	m.config.Clock.Advance(1)
	m.activeSource = irq.Source(bits.Len32(m.pending()) - 1)
	h := m.handlers[m.activeSource]
	if h.module == nil {
		m.Halt(fmt.Sprintf("interrupt source %d is enabled, but has no handler", m.activeSource))
		return
	}
	m.check.onInterrupt()
	c := m.newCall(h.module, entryInterrupt, h.start)
	c.Handle = h.handle
	m.dispatch(c)
}

func (m *Manager) finishInterrupt(c *Call) {
	h := &m.handlers[m.activeSource]
	if m.pending()&m.activeSource.Bit() == 0 {
		h.uncleared = 0
		return
	}
	h.uncleared++
	if h.uncleared == maxUncleared {
		m.haltAt(c.entryAddress(), fmt.Errorf("interrupt source %d is still asserted after %d calls of its handler", m.activeSource, maxUncleared))
	}
}
