// Package machine assembles a processor, memory and either a board's devices or
// the Go kernel into something that runs.
package machine

import (
	"aviion/cpu/m88k"
)

// Machine is one emulated computer. Only one goroutine may use it at a time.
type Machine struct {
	m88k.Wiring
	CPU *m88k.CPU

	system system
	// roots are the fixed parts that hold state, in the order they were made.
	roots []root
}

// system is what surrounds the processor: the Go kernel, or a board.
type system interface {
	// run takes up to budget instructions. Once it has returned a final Stop it
	// returns the same one every time.
	run(budget uint64) Stop
}

// root is a pointer to a part that a snapshot fills in place.
type root struct {
	name string
	part any
}

func newMachine(memory uint32) *Machine {
	m := &Machine{Wiring: m88k.Wire(memory)}
	m.CPU = m88k.New(m.Wiring)
	m.roots = []root{{"clock", m.Clock}, {"bus", m.Bus}, {"data-cmmu", m.Data}, {"code-cmmu", m.Code}, {"cpu", m.CPU}}
	return m
}

// Run takes up to budget instructions, and tells why it stopped.
func (m *Machine) Run(budget uint64) Stop {
	m.Clock.Resume()
	return m.system.run(budget)
}
