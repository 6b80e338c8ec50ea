package machine

import (
	"fmt"
	"image"

	"aviion/clock"
	"aviion/devices/duart"
	"aviion/devices/framebuffer"
	"aviion/devices/irq"
	"aviion/devices/transfer"
	"aviion/internal/libc"
	"aviion/kernel"
	"aviion/kernel/driver"
	"aviion/object"
)

// Driver is a driver for the Go kernel. One of Object and Go is set.
type Driver struct {
	Name   string        `state:"Name"`   // for messages
	Object []byte        `state:"Object"` // a relocatable ELF file, which may use the drivers' C library
	Go     driver.Driver `state:"Go"`     // a pointer; must not be shared between machines
}

// checking turns the driver checker off if there are only built-in drivers, to
// avoid the cost of its listeners.
func (h Hosted) checking() driver.Checking {
	if len(h.Drivers) == 0 {
		return driver.Unchecked
	}
	return h.Checking
}

func (m *Machine) addInterruptController() *irq.Controller {
	interrupts := irq.NewController(m.CPU.SetInterrupt)
	m.Bus.Map(irq.Base, irq.Size, interrupts)
	m.addRoot("interrupts", interrupts)
	m.interrupts = interrupts
	return interrupts
}

// addDevices maps the devices that the Go kernel always has.
func (m *Machine) addDevices(k *kernel.Kernel, interrupts *irq.Controller) (*framebuffer.Display, *kernelPort) {
	m.addRoot("transfer-board", transfer.New(m.Bus, m.Clock, m.Events, interrupts.Line(transfer.Source)))

	display := framebuffer.New()
	m.Bus.Map(framebuffer.Base, framebuffer.Size, display)
	m.addRoot("frame-buffer", display)

	port := &kernelPort{kernel: k}
	serial := duart.New(duart.Config{Clock: m.Clock, Interrupt: interrupts.Line(irq.DUART1), A: port})
	port.retry = m.Clock.NewTimer(serial.Poll)
	m.Bus.Map(duart.Base1, duart.Size, serial)
	m.addRoot("duart", serial)
	return display, port
}

// serialRetry is how often a receiver that has no input asks again.
const serialRetry = clock.Second / 50

// kernelPort joins a DUART's channel to the kernel's console.
type kernelPort struct {
	kernel *kernel.Kernel
	retry  clock.Timer
}

func (p *kernelPort) Send(c byte) { p.kernel.SerialOutput(c) }

func (p *kernelPort) Receive() (byte, bool) {
	c, ok, ended := p.kernel.SerialInput()
	if !ok && !ended {
		p.retry.After(serialRetry)
	}
	return c, ok
}

func (m *Machine) addDrivers(to *driver.Manager, drivers []Driver) error {
	for _, w := range []driver.Window{
		{Name: "fb", Base: framebuffer.Base, Size: framebuffer.Size},
		{Name: "transfer", Base: transfer.Memory, Size: transfer.MemorySize},
	} {
		if err := to.Add(w.Name, &w); err != nil {
			return err
		}
	}
	for i, d := range drivers {
		if d.Go != nil {
			m.addRoot(fmt.Sprint("driver-", i), d.Go)
		} else if m.config.from != nil {
			continue // it is in the saved memory
		}
		if err := d.addTo(to); err != nil {
			return err
		}
	}
	return nil
}

func (d Driver) addTo(to *driver.Manager) error {
	if d.Go != nil {
		return to.Add(d.Name, d.Go)
	}
	o, err := object.LoadRelocatable(d.Name, libc.LinkDriver(d.Name, d.Object))
	if err != nil {
		return err
	}
	return to.Load(d.Name, o)
}

// Screen returns a copy of what the frame buffer shows, or nil if the machine has none.
func (m *Machine) Screen() image.Image {
	if s, ok := m.system.(hosted); ok {
		return s.display.Image()
	}
	return nil
}
