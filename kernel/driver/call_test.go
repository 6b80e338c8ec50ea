package driver

import (
	"errors"
	"strings"
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/devices/irq"
	"aviion/devices/transfer"
	"aviion/event"
	"aviion/kernel/vm"
)

// scripted is a Go driver whose entries the test supplies.
type scripted struct {
	init, ioctl, interrupt func(c *Call) error
}

func (s *scripted) Init(c *Call) error                         { return s.init(c) }
func (s *scripted) Ioctl(c *Call, _, _ uint32) (uint32, error) { return c.Progress, s.ioctl(c) }
func (s *scripted) ServiceInterrupt(c *Call) error             { return s.interrupt(c) }

func (r *rig) add(d Driver) *rig {
	r.t.Helper()
	if err := r.Add("go", d); err != nil {
		r.t.Fatal(err)
	}
	return r
}

func (r *rig) raise() { r.config.Bus.Store(event.ByKernel, irq.Base+irq.SETSWI, bus.Word, 1) }

func TestGoSleepWakeUpAndSignal(t *testing.T) {
	r := newRig(t, Strict).add(&scripted{
		init: func(c *Call) error { return errors.Join(c.CreateNode("node", 0), c.AttachInterrupt(irq.Software0, 5)) },
		ioctl: func(c *Call) error {
			c.Progress++
			if c.Progress == 1 || c.Signalled() {
				return c.Sleep(5, true)
			}
			return nil
		},
		interrupt: func(c *Call) error {
			c.WakeUp(c.Handle)
			return c.Store(addr.Logical(irq.Base+irq.CLRSWI), 1)
		},
	}).start()
	woken, signalled := r.nodes["node"].Ioctl(r.process(1), 0, 0), r.nodes["node"].Ioctl(r.process(2), 0, 0)
	r.run(100)
	signalled.Signal()
	r.want(signalled, 2, EINTR)
	r.raise()
	r.want(woken, 2, 0)
}

func TestGoDriversAreChecked(t *testing.T) {
	var unwired addr.Logical
	r := newRig(t, Warn).add(&scripted{
		init: func(c *Call) error {
			unwired = c.VM().PerhapsGetUnwiredMemory(8, vm.DefaultAlignment)
			released := c.VM().PerhapsGetUnwiredMemory(8, vm.DefaultAlignment)
			return errors.Join(c.VM().ReleaseUnwiredMemory(released, 8), c.Store(released, 1), c.AttachInterrupt(irq.Software0, 0))
		},
		interrupt: func(c *Call) error {
			c.VM().PerhapsGetWiredMemory(8, vm.DefaultAlignment)
			return errors.Join(c.Write(unwired, []byte{1}), c.DetachInterrupt(irq.Software0))
		},
	}).start()
	r.raise()
	r.runThrough().wantWarnings(event.UseAfterRelease, event.UnwiredAtInterrupt, event.LeakedMemory)
	wantWords(t, r.log.String(), "go: driver_init: use after release", "go: service_interrupt: memory leaked at exit: 8 bytes")
}

func TestGoErrorHalts(t *testing.T) {
	r := newRig(t, Warn).add(&scripted{init: func(c *Call) error { return c.Store(0, 0) }}).runThrough()
	wantWords(t, r.Halted(), "go: driver_init: a write to 0x00000000 failed")
}

func TestNodeNames(t *testing.T) {
	newRig(t, Warn).add(&scripted{init: func(c *Call) error {
		for name, want := range map[string]error{
			"tty0.a_B-1": nil, strings.Repeat("x", 32): nil, strings.Repeat("x", 33): EINVAL,
			"": EINVAL, "..": EINVAL, "a/b": EINVAL, "\x1b[0m": EINVAL, "é": EINVAL,
		} {
			if err := c.CreateNode(name, 0); !errors.Is(err, want) {
				t.Errorf("%q gives %v", name, err)
			}
		}
		return nil
	}}).start()
}

func TestWindow(t *testing.T) {
	r := newRig(t, Strict).add(&Window{"node", transfer.Memory, 2 * addr.PageSize}).start()
	n, p := r.nodes["node"], r.process(1)
	m := Mapping{dataStart, 2 * addr.PageSize, vm.Read, vm.MapShared, addr.PageSize}
	r.want(n.Mmap(p, m), 0, ENXIO)
	m.Bytes = addr.PageSize
	r.want(n.Mmap(p, m), 0, 0)
	if got, _ := p.Space.Translate(dataStart + 4); got != transfer.Memory+addr.PageSize+4 {
		t.Errorf("the page leads to %v", got)
	}
}
