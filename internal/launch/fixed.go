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
	board, isAViiON := saved.System.(machine.AViiON)
	givenH, _ := s.Config.System.(machine.Hosted)
	givenBoard, _ := s.Config.System.(machine.AViiON)
	defaults := new(vm.DefaultConfig(saved.Memory))
	limits, givenLimits := cmp.Or(h.VM, defaults), cmp.Or(givenH.VM, defaults)
	agrees := map[string]bool{
		"memory": saved.Memory == s.Config.Memory,
		"cache":  saved.Cache == s.Config.Cache,
		"date":   saved.Host.Date.Equal(s.Config.Host.Date),
		"machine": reflect.TypeOf(saved.System) == reflect.TypeOf(s.Config.System) &&
			cmp.Or(board.Model, machine.AViiON4300) == cmp.Or(givenBoard.Model, machine.AViiON4300),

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

		"boot-string": isAViiON && board.BootString == givenBoard.BootString,
		"prompt":      isAViiON && board.Prompt == givenBoard.Prompt,
		"cpus":        isAViiON && max(board.Processors, 1) == givenBoard.Processors,
		"mac":         isAViiON && cmp.Or(board.MAC, machine.DefaultMAC()) == givenBoard.MAC,

		// A snapshot holds the effects of these, but not their values.
		"env": false, "driver": false, "io-error": false, "rom": false, "load-address": false,
	}
	for _, name := range s.Given {
		if same, fixed := agrees[name]; fixed && !same {
			return fmt.Errorf("--%s cannot be changed in a restored machine: leave it out", name)
		}
		if !isAViiON && slices.Contains(aviionOnly(), name) {
			return fmt.Errorf("--%s is for av4300 and av4600, and the snapshot is of another machine", name)
		}
	}
	return nil
}
