//go:build unix

package compat

import "aviion/kernel/driver"

const goDriverName = "go-gate"

// goDriver serves /dev/gate. An ioctl of command 1 sleeps until one of command 2.
// Stored snapshots hold its field by name.
type goDriver struct{ calls uint32 }

func (*goDriver) Init(c *driver.Call) error { return c.CreateNode("gate", 100) }

func (d *goDriver) Ioctl(c *driver.Call, command, _ uint32) (uint32, error) {
	const channel = 7
	d.calls++
	if command == 2 {
		c.WakeUp(channel)
	} else if c.Progress == 0 {
		c.Progress = 20
		return 0, c.Sleep(channel, true)
	}
	return c.Handle + c.Progress + d.calls, nil
}
