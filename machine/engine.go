package machine

import "fmt"

// Engine is a way to execute instructions. No guest can tell them apart.
type Engine string

// The engines. The empty Engine is the fastest that the host has.
const (
	Interpreter Engine = "interpreter"
)

func (m *Machine) useEngine(e Engine) error {
	if e != "" && e != Interpreter {
		return fmt.Errorf("there is no engine %q", e)
	}
	return nil
}
