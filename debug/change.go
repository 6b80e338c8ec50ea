package debug

import (
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k"
	"aviion/event"
)

func (d *Debugger) checkWritable() error {
	switch {
	case d.listener != nil:
		return errors.New("a condition cannot change the machine")
	case d.end.Final():
		return errors.New("the run has ended: reverse-step goes back to where it can be changed")
	case d.waiting():
		return errors.New("the machine is waiting between two instructions: step or reverse-step first")
	}
	return nil
}

// Write changes memory, ignoring protection, and discards the history after the
// current count. The Go kernel faults the page in and breaks copy-on-write
// sharing.
func (d *Debugger) Write(p Place, data []byte) error {
	p, data = d.Resolve(p), slices.Clone(data)
	if _, err := d.Read(p, uint32(len(data))); err != nil {
		return err
	} else if err := d.checkWritable(); err != nil {
		return err
	}
	return d.change(func() error {
		if space, err := d.spaceOf(p); err == nil && p.Space != Physical {
			return space.Poke(p.logical(), data)
		}
		for i := 0; i < len(data); {
			at, err := d.translate(p.plus(uint32(i)), event.DataUnit)
			size := bus.Word
			for int(size) > len(data)-i || uint32(at)%uint32(size) != 0 {
				size /= 2
			}
			if err != nil {
				return err
			} else if !d.m.Bus.Store(event.ByDebugger, at, size, uint32(bigEndian(data[i:][:size]))) {
				return fmt.Errorf("physical %v cannot be written", at)
			}
			i += int(size)
		}
		return nil
	})
}

// SetRegister changes one of the processor's registers, and discards the
// history after the current count.
func (d *Debugger) SetRegister(name string, value uint32) error {
	cpu, control := d.processor().CPU, slices.Index(controlNames(), name)
	var set func()
	switch n, general := generalNumber(name); {
	case general && n != 0:
		set = func() { cpu.SetRegister(n, value) }
	case name == "pc":
		set = func() { cpu.Jump(addr.Logical(value)) }
	case name == "fpsr":
		set = func() { cpu.SetFloatControl(m88k.FPSR, value) }
	case name == "fpcr":
		set = func() { cpu.SetFloatControl(m88k.FPCR, value) }
	case name == "psr" && d.m.Kernel() != nil && (m88k.PSR(value)^cpu.PSR())&(m88k.MODE|m88k.IND|m88k.SFRZ) != 0:
		return errors.New("the built-in kernel needs MODE, IND and SFRZ as they are")
	case control > int(m88k.PID) && control != int(m88k.SXIP):
		set = func() { cpu.SetControl(m88k.CR(control), value) }
	case slices.Contains(RegisterNames(), name):
		return fmt.Errorf("$%s cannot be set", name)
	default:
		return fmt.Errorf("there is no register %.40q", name)
	}
	if err := d.checkWritable(); err != nil {
		return err
	} else if !d.cpuHasContext() {
		return errors.New("the processor is about to take an interrupt, and holds no program: step first")
	}
	return d.change(func() error { set(); return nil })
}

// change applies an edit to the machine, and discards the history after the
// current count.
func (d *Debugger) change(apply func() error) error {
	p, count := &d.history, d.Count()
	p.checkpoints = p.checkpoints[:p.before(count)+1]
	p.edits = append(slices.DeleteFunc(p.edits, func(e edit) bool { return e.count > count }), edit{count, d.cpu.current, apply})
	p.frontier, d.outcome, d.stepper = count, d.end, nil
	if d.firstExit.count > count {
		d.firstExit = exitRecord{}
	}
	p.journal.Cut()
	p.lastWrite = min(p.lastWrite, p.journal.Position())
	d.console.cut()
	d.warnings = slices.DeleteFunc(d.warnings, func(w CheckerWarning) bool { return w.Count > count })
	d.setReplaying(false)
	d.enableStaleCheck()
	err := apply()
	if p.checkpoints[len(p.checkpoints)-1].count == count {
		_ = d.checkpoint()
	}
	return err
}

func (d *Debugger) replayEdits() {
	for _, e := range d.history.edits {
		if e.count == d.Count() {
			d.Inspect(e.processor, func() { _ = e.apply() }) // any error was reported the first time
		}
	}
}
