package machine

import (
	"cmp"
	"fmt"
	"os"

	"aviion/cpu/m88k"
)

// Engine is a way to execute instructions. A guest behaves identically on all
// engines.
type Engine string

// The engines. The empty Engine is the one that the environment variable
// AVIION_ENGINE names, or else JIT.
const (
	Interpreter Engine = "interpreter"
	// JIT translates hot code to the host's. Where it cannot, it interprets.
	JIT Engine = "jit"
)

func useEngine(cpu *m88k.CPU, e Engine) error {
	e = cmp.Or(e, Engine(os.Getenv("AVIION_ENGINE")), JIT)
	switch e {
	case JIT:
		cpu.UseTranslator()
	case Interpreter:
	default:
		return fmt.Errorf("there is no engine %q: choose %s or %s", e, Interpreter, JIT)
	}
	return nil
}
