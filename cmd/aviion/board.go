package main

import (
	"errors"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"aviion/machine"
	"aviion/object"
)

// av4300Flags equip the AViiON 4300.
type av4300Flags struct {
	board machine.AV4300
	rom   string
	flags *pflag.FlagSet
}

func (a *av4300Flags) addFlags(to *pflag.FlagSet) {
	b, flags := &a.board, pflag.NewFlagSet("av4300", pflag.ContinueOnError)
	flags.Func("disk", "a raw image `FILE` as the next SCSI disk; FILE:ro is read-only", func(text string) error {
		path, readOnly := strings.CutSuffix(text, ":ro")
		return a.addDrive(machine.Drive{Path: path, ReadOnly: readOnly})
	})
	flags.Func("cdrom", "an ISO image `FILE` as the next SCSI drive", func(path string) error {
		return a.addDrive(machine.Drive{Path: path, CDROM: true})
	})
	flags.BoolVar(&b.Snapshot, "snapshot", false, "throw away what the guest writes to disks and NVRAM")
	flags.StringVar(&b.NVRAM, "nvram", "", "keep the NVRAM and calendar in `FILE`")
	flags.StringVar(&a.rom, "rom", "", "use the PROM dump in `FILE`, and not our firmware")
	flags.StringVar(&b.BootString, "boot-string", "", "the device, file and flags to boot with, such as 'sd(0,0,0)bsd -s', or just the flags (`TEXT`)")
	flags.BoolVar(&b.Prompt, "prompt", false, "stop at the firmware's SCM> prompt")
	flags.DurationVar(&b.Patience, "patience", 2*time.Hour, "once input has ended, stop a guest that is idle and silent for this much of its `TIME`; 0 never does")
	flags.BoolVar(&b.NoSkip, "no-idle-skip", false, "run idle loops in full")
	a.flags = flags
	to.AddFlagSet(flags)
}

func (a *av4300Flags) addDrive(d machine.Drive) error {
	if d.Path == "" {
		return errors.New("no file is named")
	}
	a.board.Drives = append(a.board.Drives, d)
	return nil
}

// given returns the name of one of these flags that is on the command line, if any is.
func (a *av4300Flags) given() (name string) {
	a.flags.VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			name = f.Name
		}
	})
	return name
}

func (a *av4300Flags) system(kernel *object.Image, limited bool) (_ machine.System, err error) {
	board := a.board
	board.Kernel, board.Persist = kernel, limited
	if a.rom != "" {
		board.ROM, err = readROM(a.rom)
	}
	return board, err
}
