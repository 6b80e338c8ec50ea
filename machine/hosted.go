package machine

import (
	"cmp"
	"fmt"
	"strings"

	"aviion/devices/framebuffer"
	"aviion/event"
	"aviion/host"
	"aviion/internal/disturb"
	"aviion/kernel"
	"aviion/kernel/cxux"
	"aviion/kernel/dgux"
	"aviion/kernel/domainos"
	"aviion/kernel/driver"
	"aviion/kernel/vm"
)

// Hosted is a machine whose operating system is the Go kernel.
type Hosted struct {
	kernel.Config `state:"Config"`
	// OS chooses the calls of trap 128, by a name from Systems. The default is "dgux".
	OS string `state:"OS"`
	// VM is the swap, the limits on locking and the write-back age; nil means vm.DefaultConfig.
	VM *vm.Config `state:"VM"`
	// Strace prints system calls, signals and exits on the host's standard error.
	Strace bool `state:"Strace"`
	// Drivers start in order, before the program, and Checking is how they are checked.
	Drivers  []Driver        `state:"Drivers"`
	Checking driver.Checking `state:"Checking"`
	// Failures are hard errors to inject into the pager's I/O.
	Failures []vm.Failure `state:"Failures"`
	// Disturb, if not 0, is the seed of the disturbances that docs/guides/testing.md lists.
	Disturb uint64 `state:"Disturb"`
	// Contents, if not nil, is what the file Program holds, and is read in its place.
	Contents []byte `state:"Contents"`
}

// Systems returns the operating systems that Hosted can be.
func Systems() []kernel.System {
	return []kernel.System{
		dgux.System(), cxux.System(), domainos.System(),
	}
}

func (h Hosted) trees() []host.Tree {
	trees := h.Trees()
	trees[len(h.Mounts)].Contents = h.Contents
	return trees
}

func (h Hosted) system() (kernel.System, error) {
	var names []string
	for _, s := range Systems() {
		if s.Name == cmp.Or(h.OS, "dgux") {
			return s, nil
		}
		names = append(names, s.Name)
	}
	return kernel.System{}, fmt.Errorf("no operating system is called %q: choose from %s", h.OS, strings.Join(names, ", "))
}

func (h Hosted) assemble(m *Machine) (system, error) {
	calls, err := h.system()
	if err != nil {
		return nil, err
	}
	limits := vm.DefaultConfig(m.config.Memory)
	if h.VM != nil {
		limits = *h.VM
	}
	s := hosted{memory: vm.New(m.Bus, m.Events, m.Data, m.Code, limits)}
	interrupts := m.addInterruptController()
	s.kernel = kernel.New(kernel.Parts{
		Wiring: m.Wiring, CPU: m.CPU, VM: s.memory, Host: m.Host, System: calls, Log: m.Log,
		Interrupts: interrupts, Checking: h.checking(),
	}, h.Config)
	m.addRoot("vm", s.memory)
	m.addRoot("kernel", s.kernel)
	m.addRoot("drivers", s.kernel.Drivers())
	s.display, s.serial = m.addDevices(s.kernel, interrupts)
	if err := m.addDrivers(s.kernel.Drivers(), h.Drivers); err != nil {
		return nil, err
	}
	for _, f := range h.Failures {
		s.memory.Inject(f)
	}
	if h.Disturb != 0 {
		m.addRoot("disturbances", disturb.New(m.Events, h.Disturb))
	}
	if h.Strace {
		m.Events.Listen(event.KindSyscall|event.KindProcess, func(e event.Event) {
			if p, ok := e.(*event.Process); !ok || p.Change >= event.Exited {
				fmt.Fprintln(m.Log.Out, e)
			}
		})
	}
	if m.config.from != nil {
		return s, nil
	}
	return s, s.kernel.Start(CheckUserProgram)
}

type hosted struct {
	kernel  *kernel.Kernel
	memory  *vm.System
	display *framebuffer.Display
	serial  *kernelPort
}

func (s hosted) run(budget uint64) Stop {
	stop := s.kernel.Run(budget)
	reasons := [...]Reason{
		kernel.BudgetSpent: BudgetSpent, kernel.Paused: Paused, kernel.Breakpoint: Breakpoint,
		kernel.Interrupted: Interrupted, kernel.Exited: Exited, kernel.Killed: Killed, kernel.Halted: Halted,
	}
	return Stop{reasons[stop.Reason], stop.Code, stop.Message}
}

func (s hosted) resumeInput() {
	if s.kernel.ResumeInput() {
		s.serial.retry.After(serialRetry)
	}
}

func (s hosted) close() error { return s.kernel.Close() }

// Kernel returns the Go kernel, or nil on a board.
func (m *Machine) Kernel() *kernel.Kernel {
	s, _ := m.system.(hosted)
	return s.kernel
}

// VM returns the Go kernel's memory, or nil on a board.
func (m *Machine) VM() *vm.System {
	s, _ := m.system.(hosted)
	return s.memory
}
