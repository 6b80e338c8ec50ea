package kernel

import (
	"path"

	"aviion/addr"
	"aviion/kernel/internal/abi"
)

const deviceDirectory = "/dev"

// device is what a name in /dev stands for. Its open may answer with Call.block.
type device interface {
	open(c *Call, flags abi.OpenFlags) (node, error)
}

type deviceEntry struct {
	device device `state:"device"`
	number uint32 `state:"number"`
}

func (k *Kernel) addDevice(name string, d device) {
	k.devices[path.Join(deviceDirectory, name)] = deviceEntry{d, uint32(len(k.devices)+1) << 8}
}

type nullDevice struct {
	inert `state:"inert"`
}

func (d *nullDevice) open(*Call, abi.OpenFlags) (node, error)               { return d, nil }
func (*nullDevice) read(*Call, *file, addr.Logical, uint32) (uint32, error) { return 0, nil }

func (*nullDevice) write(_ *Call, _ *file, _ addr.Logical, count uint32) (uint32, error) {
	return count, nil
}

type zeroDevice struct {
	nullDevice `state:"nullDevice"`
}

func (d *zeroDevice) open(*Call, abi.OpenFlags) (node, error) { return d, nil }

func (*zeroDevice) read(c *Call, _ *file, buffer addr.Logical, count uint32) (uint32, error) {
	zeros := make([]byte, min(count, chunkSize))
	return inChunks(buffer, count, func(at addr.Logical, size uint32) (uint32, error) {
		n, err := c.p.space.CopyOut(at, zeros[:size])
		return uint32(n), err
	})
}
