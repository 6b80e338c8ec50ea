package machine

import "aviion/cpu/m88k"

// NewBare returns a processor, its CMMUs and RAM, with no device and no program.
func NewBare(memory uint32) *Machine {
	m := newMachine(memory)
	m.system = &board{Machine: m}
	return m
}

// board is a system with no Go kernel: the guest handles its own exceptions.
type board struct {
	*Machine
}

func (b *board) run(budget uint64) Stop {
	switch b.CPU.Run(budget) {
	case m88k.StopPaused:
		return Stop{Reason: Paused}
	case m88k.StopBreakpoint:
		return Stop{Reason: Breakpoint}
	default:
		return Stop{Reason: BudgetSpent}
	}
}
