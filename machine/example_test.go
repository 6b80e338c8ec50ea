package machine_test

import (
	"fmt"
	"log"
	"os"

	"aviion/cpu/m88k"
	"aviion/host"
	"aviion/kernel"
	"aviion/kernel/vm"
	"aviion/machine"
)

// Run a program under the Go kernel, with 4 MiB of RAM and no swap.
func Example() {
	memory := vm.DefaultConfig(4 << 20)
	memory.Swap = 0
	program := kernel.Config{Program: "../testdata/guests/user/hello", Args: []string{"hello"}}
	m, err := machine.New(machine.Config{
		Memory: 4 << 20,
		Host:   host.Config{Stdout: os.Stdout},
		System: machine.Hosted{Config: program, VM: &memory},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()

	stop := m.Run(1_000_000)
	fmt.Println("status", stop.Code, "through", m.CPU.Vector(), "with PID", m.CPU.Control(m88k.PID))
	// Output:
	// hello from an 88100
	// status 0 through trap 450 with PID 23
}
