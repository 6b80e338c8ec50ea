package launch

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"aviion/internal/input"
	"aviion/internal/toolchain"
	"aviion/kernel/driver"
	"aviion/kernel/vm"
	"aviion/machine"
)

// addDrivers loads the drivers, and sets up their checker and the pager's failures.
func (k Kernel) addDrivers(h *machine.Hosted, loader *toolchain.Loader) error {
	switch {
	case k.Strict && k.NoCheck:
		return errors.New("--strict needs the checker, which --no-check turns off")
	case k.Strict:
		h.Checking = driver.Strict
	case k.NoCheck:
		h.Checking = driver.Unchecked
	}
	h.Drivers, h.Disturb = slices.Clone(k.BuiltIn), k.Disturb
	for _, path := range k.Drivers {
		data, err := loader.Driver(path)
		if err != nil {
			return err
		}
		h.Drivers = append(h.Drivers, machine.Driver{Name: filepath.Base(path), Object: data})
	}
	for _, text := range k.Failures {
		failure, ok := parseFailure(text)
		if !ok {
			return fmt.Errorf("--io-error %s: not KIND[:AFTER[:COUNT]], with KIND swap-read, swap-write, file-read or file-write", text)
		}
		h.Failures = append(h.Failures, failure)
	}
	return nil
}

func parseFailure(text string) (f vm.Failure, ok bool) {
	fields := strings.Split(text, ":")
	f.Transfer, ok = map[string]vm.Transfer{
		"swap-read": vm.SwapRead, "swap-write": vm.SwapWrite, "file-read": vm.FileRead, "file-write": vm.FileWrite,
	}[fields[0]]
	numbers := []*int{&f.After, &f.Count}
	for i, field := range fields[1:] {
		n, err := input.Number(field, 31)
		if err != nil || i == len(numbers) {
			return f, false
		}
		*numbers[i] = int(n)
	}
	return f, ok
}
