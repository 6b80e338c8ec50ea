package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"aviion/internal/input"
	"aviion/kernel/driver"
	"aviion/kernel/vm"
	"aviion/machine"
	"aviion/object"
)

// driverFlags are for those who write and test drivers.
type driverFlags struct {
	drivers, failures []string
	strict, noCheck   bool
	screenshot        string
}

func (d *driverFlags) addFlags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&d.drivers, "driver", nil, "load a driver from a relocatable object `FILE` (repeatable)")
	flags.BoolVar(&d.strict, "strict", false, "halt at the driver checker's first warning")
	flags.BoolVar(&d.noCheck, "no-check", false, "turn the driver checker off")
	flags.StringVar(&d.screenshot, "screenshot", "", "when the run stops, save the frame buffer as `FILE.png`")
	flags.StringArrayVar(&d.failures, "io-error", nil, "fail the pager's I/O, as `KIND[:AFTER[:COUNT]]`: swap-read, swap-write, file-read or file-write (repeatable)")
}

func (d *driverFlags) apply(h *machine.Hosted) error {
	switch {
	case d.strict && d.noCheck:
		return errors.New("--strict needs the checker, which --no-check turns off")
	case d.strict:
		h.Checking = driver.Strict
	case d.noCheck:
		h.Checking = driver.Unchecked
	}
	for _, path := range d.drivers {
		data, err := input.ReadFile(path, object.MaxFileSize)
		if err != nil {
			return err
		}
		h.Drivers = append(h.Drivers, machine.Driver{Name: filepath.Base(path), Object: data})
	}
	for _, text := range d.failures {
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
