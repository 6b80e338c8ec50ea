package launch

import (
	"math"
	"testing"
	"time"

	"aviion/cpu/m88k/asm"
	"aviion/kernel"
	"aviion/machine"
)

func TestTooMuchWorkInterruptsARun(t *testing.T) {
	program, err := asm.Executable(asm.Options{}, asm.Text("loop.s", "_start: br _start"))
	if err != nil {
		t.Fatal(err)
	}
	m, err := machine.New(machine.Config{System: machine.Hosted{Config: kernel.Config{Image: program}}})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	overran := interruptAfter(m, cpuTimeLimit(math.MaxUint64))
	if stop := m.Run(1000); overran() || stop.Reason != machine.BudgetSpent {
		t.Errorf("with time to spare it stopped with %+v", stop)
	}
	overran = interruptAfter(m, time.Millisecond)
	if stop := m.Run(math.MaxUint64); !overran() || stop.Reason != machine.Interrupted {
		t.Errorf("with no time it stopped with %+v", stop)
	}
}
