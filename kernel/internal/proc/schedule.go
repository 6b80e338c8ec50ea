package proc

import (
	"slices"

	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/event"
)

const timeSlice = uint64(clock.Second / 100)

// Current returns the process that last had the processor, or nil.
func (t *Table) Current() *Process { return t.current }

// Loaded reports whether the processor holds the current process's registers.
func (t *Table) Loaded() bool { return t.loaded }

func (p *Process) runnable() bool { return p.waits == 0 && !p.stopped && !p.zombie }

// Schedule takes one step towards having a program in the processor. It returns false
// if one is there, or if none can run.
func (t *Table) Schedule() bool {
	p := t.current
	if p != nil && p.fault.Signal != 0 && !p.zombie {
		if t.config.Clock.Paused() {
			return false
		}
		p.deliverFault()
		return true
	}
	if p == nil || t.sliceLeft == 0 || !p.runnable() {
		p = t.nextRunnable()
		if p == nil {
			return false
		}
		t.sliceLeft = timeSlice
		if p != t.current {
			t.Preempt()
			t.current = p
			p.emit(event.Switched, "", 0)
		}
	}
	switch {
	case t.loaded:
		return false
	case p.fault.Signal != 0: // which its tracer has passed on
	case p.Call.Active:
		p.Task.ResumeCall()
	case p.signals.deliverable() != 0:
		p.deliver()
	default:
		p.Task.Activate()
		t.config.CPU.Resume(&p.Registers)
		t.loaded = true
		return false
	}
	return true
}

// nextRunnable goes round the processes, starting after the current one.
func (t *Table) nextRunnable() *Process {
	after := slices.Index(t.processes, t.current) + 1
	for i := range t.processes {
		if p := t.processes[(after+i)%len(t.processes)]; p.runnable() {
			return p
		}
	}
	return nil
}

// Run runs the loaded process for up to budget instructions. If that ends in an
// exception, it saves the registers and calls handle.
func (t *Table) Run(budget uint64, handle func(*Process)) m88k.Stop {
	cpu, clk := t.config.CPU, t.config.Clock
	p, before := t.current, clk.Instructions()
	if p.tracing.stepping {
		budget = 1
	}
	stop := cpu.Run(min(budget, t.sliceLeft, uint64(t.due-clk.Now()), p.untilTimer()))
	used := clk.Instructions() - before
	t.sliceLeft -= used
	if stop == m88k.StopException {
		cpu.Save(&p.Registers)
		t.loaded = false
	}
	p.charge(clock.Ticks(used))
	if stop == m88k.StopException {
		handle(p)
	}
	if p.tracing.stepping && used > 0 {
		p.finishStep(stop)
	}
	return stop
}

// Preempt takes the current process out of the processor, as an interrupt would.
func (t *Table) Preempt() {
	if t.loaded {
		t.current.Registers, t.loaded = t.LiveRegisters(), false
	}
}

// LiveRegisters returns the processor's, as an interrupt would save them.
func (t *Table) LiveRegisters() m88k.Context {
	cpu := t.config.CPU
	last, next, after := cpu.Pipeline()
	x := m88k.Context{
		PSR: cpu.PSR(), FPSR: cpu.FloatControl(m88k.FPSR), FPCR: cpu.FloatControl(m88k.FPCR),
		SXIP: m88k.IP(last) | m88k.V, SNIP: m88k.IP(next) | m88k.V, SFIP: m88k.IP(after) | m88k.V,
	}
	for n := range x.R {
		x.R[n] = cpu.Register(uint8(n))
	}
	return x
}
