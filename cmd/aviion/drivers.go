package main

import (
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"aviion/internal/atomicfile"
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

func (d *driverFlags) apply(h *machine.Hosted, s *session) error {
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
	if d.screenshot == "" {
		return nil
	}
	// Better to say so now than after a long run.
	if info, err := os.Stat(filepath.Dir(d.screenshot)); err != nil || !info.IsDir() {
		return fmt.Errorf("--screenshot %s: no such folder", d.screenshot)
	}
	s.atStop = append(s.atStop, d.saveScreen)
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

func (d *driverFlags) saveScreen(m *machine.Machine) error {
	var file bytes.Buffer
	err := png.Encode(&file, m.Screen())
	if err == nil {
		err = atomicfile.Write(d.screenshot, file.Bytes(), 0o666)
	}
	if err != nil {
		return input.Named(d.screenshot, err)
	}
	return nil
}
