package migrate

import (
	"strings"

	"aviion/internal/state"
)

// fromVersion1 gives names to what version 1 stored as Go's names and numbers.
func fromVersion1(_, machine state.Tree) {
	if machine["kernel"] == nil {
		return // a board's format did not change
	}
	drivers := fields(machine["drivers"])
	drivers["phase"] = constant(drivers["phase"], "starting", "serving", "stopping", "stopped")
	walk(machine, func(v state.Value) state.Value {
		switch v := v.(type) {
		case state.Boxed:
			return state.Boxed{Type: strings.Replace(v.Type, "*aviion/kernel.", "", 1), Value: v.Value}
		case state.Struct:
			if v["manager"] == state.Value(machine["drivers"]) && v["entry"] != nil {
				v["entry"] = constant(v["entry"], "open", "close", "read_write", "ioctl", "mmap", "interrupt", "init", "exit")
			}
			if v["zombie"] != nil && v["waits"] != nil {
				v["waits"] = flags(v["waits"], "signal", "child", "pipe", "input", "output", "lock", "ipc", "driver")
			}
		}
		return v
	})
}
