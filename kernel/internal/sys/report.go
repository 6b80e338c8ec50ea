package sys

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strings"

	"aviion/cpu/m88k/isa"
	"aviion/kernel/internal/proc"
)

// Instruction returns the word that raised the task's last exception.
func (t *Task) Instruction() (word uint32, ok bool) {
	var data [4]byte
	ok = t.Space.Peek(t.Registers.SXIP.Address(), data[:])
	return binary.BigEndian.Uint32(data[:]), ok
}

// ReportFault implements proc.Task.
func (t *Task) ReportFault(fault proc.SignalInfo) {
	pc := t.Registers.SXIP.Address()
	where := pc.String()
	if name := t.Program.Symbols.Describe(pc); name != "" {
		where += " <" + name + ">"
	}
	if line := t.Program.Modules.Describe(pc); line != "" {
		where = line + ", " + where
	}
	if word, ok := t.Instruction(); ok {
		where += ": " + strings.Join(strings.Fields(isa.Disassemble(word, pc)), " ")
	}
	report := fmt.Sprintf("%v killed by %v at %s: %s", t.Process, fault.Signal, where, fault.Cause)
	if name := t.Program.MissingAt(fault.Address); name != "" {
		report = fmt.Sprintf("%v killed by %v: it used %s, which none of its libraries defines", t.Process, fault.Signal, name)
	}
	if t.PID == proc.FirstPID {
		t.Kernel.Log.WithField("process", t.PID).WithField("place", cmp.Or(t.Program.Symbols.Describe(pc), pc.String())).Error(report)
	} else {
		t.Kernel.WarnOnce(report)
	}
}
