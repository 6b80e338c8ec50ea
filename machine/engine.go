package machine

import (
	"cmp"
	"fmt"
	"os"
	"runtime"

	"aviion/cpu/m88k"
)

// Engine is a way to execute instructions. A guest behaves identically on all
// engines.
type Engine string

// The engines. The empty Engine is the one that the environment variable
// AVIION_ENGINE names, or else JIT. On Arm, except on Linux, it is Interpreter, because the
// translator has not been tested there.
const (
	Interpreter Engine = "interpreter"
	// JIT translates hot code to the host's. Where it cannot, it interprets.
	JIT Engine = "jit"
)

func defaultEngine() Engine {
	if runtime.GOARCH == "arm64" && runtime.GOOS != "linux" {
		return Interpreter
	}
	return JIT
}

func useEngine(cpu *m88k.CPU, e Engine) error {
	e = cmp.Or(e, Engine(os.Getenv("AVIION_ENGINE")), defaultEngine())
	switch e {
	case JIT:
		cpu.UseTranslator()
	case Interpreter:
	default:
		return fmt.Errorf("there is no engine %q: choose %s or %s", e, Interpreter, JIT)
	}
	return nil
}
