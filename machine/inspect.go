package machine

import (
	"cmp"
	"path"
	"reflect"
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/devices/transfer"
)

// DeviceRange is a range of physical addresses at which a device answers.
type DeviceRange struct {
	Name string
	Base addr.Physical
	Size uint32
}

// DeviceRanges lists what is on the bus besides RAM, by address.
func (m *Machine) DeviceRanges() (all []DeviceRange) {
	for _, w := range m.Bus.Windows() {
		base, size, device := w.Extent()
		all = append(all, DeviceRange{m.deviceName(device, base), base, size})
	}
	slices.SortStableFunc(all, func(a, b DeviceRange) int { return cmp.Compare(a.Base, b.Base) })
	return all
}

// deviceName returns the name that a snapshot has for a device, or else that of its package.
func (m *Machine) deviceName(device bus.Device, base addr.Physical) string {
	switch device := device.(type) {
	case registers:
		return device.slot.name
	case consoleChip, testConsole:
		return "console"
	}
	if base == transfer.Memory {
		return "transfer-board memory"
	}
	t := reflect.TypeOf(device)
	for _, root := range m.roots {
		if t.Kind() == reflect.Pointer && root.Part == device {
			return root.Name
		} else if unit, ok := root.Part.(interface{ Base() addr.Physical }); ok && unit.Base() == base {
			return root.Name
		}
	}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return path.Base(t.PkgPath())
}
