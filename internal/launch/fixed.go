package launch

import (
	"cmp"
	"fmt"
	"path"
	"reflect"
	"slices"

	"aviion/kernel/vm"
	"aviion/machine"
)

// checkFixed refuses each given setting that a snapshot has fixed, unless the snapshot
// shows that it has the same value.
func (s Settings) checkFixed(saved machine.Config) error {
	h, _ := saved.System.(machine.Hosted)
	board, isAV4300 := saved.System.(machine.AV4300)
	givenH, _ := s.Config.System.(machine.Hosted)
	givenBoard, _ := s.Config.System.(machine.AV4300)
	defaults := new(vm.DefaultConfig(saved.Memory))
	limits, givenLimits := cmp.Or(h.VM, defaults), cmp.Or(givenH.VM, defaults)
	agrees := map[string]bool{
		"memory":  saved.Memory == s.Config.Memory,
		"cache":   saved.Cache == s.Config.Cache,
		"date":    saved.Host.Date.Equal(s.Config.Host.Date),
		"machine": reflect.TypeOf(saved.System) == reflect.TypeOf(s.Config.System),

		"os":           cmp.Or(h.OS, "dgux") == givenH.OS,
		"abi":          cmp.Or(h.ABI, "bcs") == givenH.ABI,
		"cwd":          path.Join("/", h.Cwd) == path.Join("/", givenH.Cwd),
		"uid":          h.UID == givenH.UID,
		"swap":         limits.Swap == givenLimits.Swap,
		"lock-limit":   limits.LockLimit == givenLimits.LockLimit,
		"acc-plock":    h.AccPlock == givenH.AccPlock,
		"zero-page":    cmp.Or(h.ZeroPage, "off") == givenH.ZeroPage,
		"reserve-swap": h.ReserveSwap == givenH.ReserveSwap,
		"strict":       h.Checking == givenH.Checking,
		"disturb":      h.Disturb == givenH.Disturb,
		"no-check":     h.Checking == givenH.Checking,

		"write-back-age": cmp.Or(limits.WriteBackAge, vm.DefaultWriteBackAge) == cmp.Or(givenLimits.WriteBackAge, vm.DefaultWriteBackAge),

		"boot-string": isAV4300 && board.BootString == givenBoard.BootString,
		"prompt":      isAV4300 && board.Prompt == givenBoard.Prompt,

		// A snapshot holds the effects of these, but not their values.
		"env": false, "driver": false, "io-error": false, "rom": false, "load-address": false,
	}
	for _, name := range s.Given {
		if same, fixed := agrees[name]; fixed && !same {
			return fmt.Errorf("--%s cannot be changed in a restored machine: leave it out", name)
		}
		if !isAV4300 && slices.Contains([]string{"disk", "cdrom", "nvram", "snapshot", "patience", "no-idle-skip"}, name) {
			return fmt.Errorf("--%s is for av4300, and the snapshot is of another machine", name)
		}
	}
	return nil
}
