package devfs

import (
	"aviion/kernel/driver"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
	"aviion/kernel/vm"
)

// Driver is a device that a driver has created, or one open of it.
type Driver struct {
	vfs.DefaultOps `state:"-"`

	Node  *driver.Node   `state:"Node"`
	flags unix.OpenFlags `state:"flags"`
}

// call starts a driver's entry and blocks. When the system call is made again, it
// returns the entry's outcome.
func call(c *vfs.Caller, start func(driver.Process) *driver.Call) (uint32, error) {
	if c.Call.Driver == nil {
		c.Call.Driver = start(driver.Process{ID: c.PID, Space: c.Space})
	}
	result, errno, done := c.Call.Driver.Outcome()
	if !done {
		return 0, wait.On(wait.Driver)
	}
	c.Call.Driver = nil
	if errno != 0 {
		return 0, unix.Errno(errno)
	}
	return result, nil
}

// Open calls the open entry.
func (d *Driver) Open(c *vfs.Caller, flags unix.OpenFlags) (vfs.FileOps, error) {
	_, err := call(c, func(p driver.Process) *driver.Call { return d.Node.Open(p, uint32(flags)) })
	return &Driver{Node: d.Node, flags: flags}, err
}

// Close starts the close entry, and does not wait for it.
func (d *Driver) Close() { d.Node.Close(uint32(d.flags)) }

func (d *Driver) Read(io *vfs.IO, f *vfs.File) error  { return d.readWrite(io, f, false) }
func (d *Driver) Write(io *vfs.IO, f *vfs.File) error { return d.readWrite(io, f, true) }

// readWrite calls the read_write entry for each vector, until one falls short.
func (d *Driver) readWrite(io *vfs.IO, f *vfs.File, write bool) error {
	for v := io.Next(); v.Size > 0; v = io.Next() {
		r := driver.Request{Write: write, Buffer: v.Address, Count: v.Size, Offset: uint32(f.Offset)}
		moved, err := call(&io.Caller, func(p driver.Process) *driver.Call { return d.Node.ReadWrite(p, r) })
		moved = min(moved, v.Size)
		io.Advance(int(moved))
		f.Offset = min(f.Offset+int64(moved), vfs.MaxOffset)
		if err != nil || moved < v.Size {
			return err
		}
	}
	return nil
}

// Ioctl calls the ioctl entry.
func (d *Driver) Ioctl(c *vfs.Caller, command, argument uint32) (uint32, error) {
	return call(c, func(p driver.Process) *driver.Call { return d.Node.Ioctl(p, command, argument) })
}

// Mmap calls the mmap entry with the region that the caller asked for.
func (d *Driver) Mmap(c *vfs.Caller, asked vm.Region) error {
	m := driver.Mapping{Address: asked.Start, Bytes: asked.Size(), Protection: asked.Protection, Sharing: vm.MapPrivate, Offset: asked.Offset}
	if asked.Shared {
		m.Sharing = vm.MapShared
	}
	_, err := call(c, func(p driver.Process) *driver.Call { return d.Node.Mmap(p, m) })
	return err
}
