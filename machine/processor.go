package machine

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Processor is one 88100 and its two CMMUs.
type Processor struct {
	CPU        *m88k.CPU
	Code, Data *cmmu.CMMU
}

// Running returns the number of the processor that is executing, or between two
// calls of Run, of the one that will take the next step.
func (m *Machine) Running() int {
	if m.scheduler == nil {
		return 0
	}
	return m.scheduler.current
}

// Executed returns how many of the clock's Instructions a processor has executed.
func (m *Machine) Executed(processor int) uint64 {
	switch s := m.scheduler; {
	case s == nil:
		return m.Clock.Instructions()
	case processor == s.current:
		return s.executed[processor] + m.Clock.Instructions() - s.accounted
	default:
		return s.executed[processor]
	}
}

// Idle reports whether a processor is one of several, and is known to be in a loop
// that waits for something else to happen.
func (m *Machine) Idle(processor int) bool { return m.scheduler != nil && m.scheduler.idle(processor) }

func (m *Machine) runningProcessor() Processor { return m.Processors[m.Running()] }

func (m *Machine) addProcessor(w m88k.Wiring) error {
	p := Processor{m88k.New(w), w.Code, w.Data}
	if m.config.Cache {
		p.Data.UseCache(p.Code)
	}
	m.Processors = append(m.Processors, p)
	return useEngine(p.CPU, m.config.Engine)
}

// reset resets processor n and its CMMUs.
func (p Processor) reset(b *bus.Bus, n int) {
	for i, unit := range [...]*cmmu.CMMU{p.Data, p.Code} {
		resetCMMU(b, unit, uint8(2*n+i))
	}
	p.CPU.Reset()
}

func resetCMMU(b *bus.Bus, unit *cmmu.CMMU, id uint8) {
	set := func(register addr.Physical, value uint32) {
		b.Store(event.ByKernel, unit.Base()+register, bus.Word, value)
	}
	for _, space := range [...]addr.Space{addr.User, addr.Supervisor} {
		set(cmmu.AreaPointer(space), uint32(cmmu.CacheInhibit))
		set(cmmu.SCR, cmmu.FlushCommand(space, event.ScopeAll))
	}
	for slot := range addr.Physical(8) {
		set(cmmu.BWP+4*slot, 0)
	}
	set(cmmu.SCTR, 0)
	set(cmmu.IDR, uint32(id)<<24)
}
