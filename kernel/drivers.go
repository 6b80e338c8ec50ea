package kernel

import (
	"cmp"
	"strings"

	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/host"
	"aviion/kernel/driver"
	"aviion/kernel/internal/devfs"
)

// shutdownGrace is how long the end of a run waits for driver calls that are asleep.
const shutdownGrace = clock.Second

// Drivers returns what runs the kernel's drivers. Add them before the first Run.
func (k *Kernel) Drivers() *driver.Manager { return k.drivers }

// driverServices is the kernel as its drivers see it.
type driverServices struct{ k *Kernel }

func (s driverServices) AddNode(name string, n *driver.Node) bool {
	return s.k.addDevice(name, &devfs.Driver{Node: n})
}

func (s driverServices) Returned(pid int) {
	if p := s.k.procs.Find(pid); p != nil {
		p.WakeUp()
	}
}

func (s driverServices) Print(text []byte) {
	if err := s.k.console.Print(host.Stdout, text); err != nil {
		s.k.drivers.Halt("writing the console's output: " + err.Error())
	}
}

func (k *Kernel) runDrivers(budget uint64) m88k.Stop {
	k.procs.Preempt()
	stop := k.drivers.Run(budget)
	switch status := k.drivers.InitStatus(); {
	case k.drivers.Ready():
		return stop
	case status != 0:
		k.end(Stop{Reason: Exited, Code: cmp.Or(int(status&0xff), 1)})
	case k.drivers.Serving() && len(k.procs.All()) == 0:
		k.end(Stop{Reason: Exited})
	}
	return m88k.StopException
}

// awaitDrivers lets time pass for an init or exit entry that is asleep.
func (k *Kernel) awaitDrivers() {
	if k.parts.Clock.Next() == clock.Never {
		k.halt("deadlock: nothing can ever wake " + strings.Join(k.drivers.Sleepers(), ", "))
		return
	}
	k.idleUntil(k.parts.Clock.Next())
}

// shutDown takes one step from the end of the first program to the end of the
// drivers. The calls in progress finish first, as they hold wires.
func (k *Kernel) shutDown() {
	switch {
	case k.releaseProcesses():
	case !k.drivers.Serving():
		k.awaitDrivers()
	case len(k.drivers.Sleepers()) > 0 && k.parts.Clock.Next() <= k.endedAt+shutdownGrace:
		k.idleUntil(k.parts.Clock.Next())
	default:
		k.drivers.Stop()
	}
}

// releaseProcesses ends those that no driver is working for, and signals the
// rest. It reports whether that may have given the drivers work.
func (k *Kernel) releaseProcesses() bool {
	for _, p := range k.procs.All() {
		if p.Call.InDriver() {
			p.Call.Driver.Signal()
		} else if !p.Zombie() {
			p.Release()
		}
	}
	return k.drivers.Ready()
}
