package kernel

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"aviion/event"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bcs"
	"aviion/kernel/internal/abi/openbsd"
	"aviion/kernel/internal/abi/svr4"
	"aviion/kernel/internal/abi/unios"
	"aviion/kernel/internal/sys"
)

// RecogniseABI is the value of Config.ABI that has each program's ABI recognised from its file.
const RecogniseABI = sys.Recognised

// newABIs returns the ABIs in the order in which they are asked. The BCS comes last, as it accepts any program.
func newABIs(events *event.Stream, system System, chosen string) []sys.ABI {
	rows := system.rows()
	var vendors []abi.Table
	if chosen != "" { // the traces of the first release have these calls fail
		vendors = append(vendors, bcs.OpusTable())
	}
	return []sys.ABI{
		openbsd.New(events, true), openbsd.New(events, false), unios.New(events),
		svr4.New(events, system.Name, rows), bcs.New(events, system.Name, rows, vendors...),
	}
}

// check refuses a setting that has no meaning.
func (k *Kernel) check() error {
	names := []string{RecogniseABI}
	for _, a := range k.sys.ABIs {
		names = append(names, a.Name())
	}
	return errors.Join(checkChoice("ABI", k.config.ABI, names), checkChoice("setting of the zero page", k.config.ZeroPage, []string{"auto", "on", "off"}))
}

func checkChoice(what, given string, choices []string) error {
	if given == "" || slices.Contains(choices, given) {
		return nil
	}
	return fmt.Errorf("no %s is called %q: choose from %s", what, given, strings.Join(choices, ", "))
}
