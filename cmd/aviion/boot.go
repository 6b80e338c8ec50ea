package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/internal/launch"
	"aviion/machine"
)

// boardFlags choose and equip a board, and say where its console is.
type boardFlags struct{ launch.Board }

func (b *boardFlags) addFlags(cmd *cobra.Command) {
	b.Board = launch.DefaultBoard()
	flags := cmd.Flags()
	flags.StringVar(&b.Machine, "machine", b.Machine, "the `BOARD`: av4300 or testm88k")
	flags.Var(optionalAddress{&b.LoadAddress}, "load-address", "take IMAGE as a raw image that is loaded and entered at `ADDRESS` (default 0 for a file with no header)")
	b.addAV4300Flags(flags)
	b.addConsoleFlags(flags)
	complete(cmd, "machine", "av4300", "testm88k")
}

func (b *boardFlags) addAV4300Flags(flags *pflag.FlagSet) {
	flags.Func("disk", "a raw image `FILE` as the next SCSI disk; FILE:ro is read-only", func(text string) error {
		path, readOnly := strings.CutSuffix(text, ":ro")
		return b.addDrive(machine.Drive{Path: path, ReadOnly: readOnly})
	})
	flags.Func("cdrom", "an ISO image `FILE` as the next SCSI drive", func(path string) error {
		return b.addDrive(machine.Drive{Path: path, CDROM: true})
	})
	flags.BoolVar(&b.AV4300.Snapshot, "snapshot", false, "throw away what the guest writes to disks and NVRAM")
	flags.StringVar(&b.AV4300.NVRAM, "nvram", "", "keep the NVRAM and calendar in `FILE`")
	flags.StringVar(&b.ROM, "rom", "", "use the PROM dump in `FILE`, and not our firmware")
	flags.StringVar(&b.AV4300.BootString, "boot-string", "", "the device, file and flags to boot with, such as 'sd(0,0,0)bsd -s', or just the flags (`TEXT`)")
	flags.BoolVar(&b.AV4300.Prompt, "prompt", false, "stop at the firmware's SCM> prompt")
	flags.DurationVar(&b.AV4300.Patience, "patience", b.AV4300.Patience, "once input has ended, stop a guest that is idle and silent for this much of its `TIME`; 0 never does")
	flags.BoolVar(&b.AV4300.NoSkip, "no-idle-skip", false, "run idle loops in full")
}

func (b *boardFlags) addDrive(d machine.Drive) error {
	if d.Path == "" {
		return errors.New("no file is named")
	}
	b.AV4300.Drives = append(b.AV4300.Drives, d)
	return nil
}

func bootCommand() *cobra.Command {
	var s sessionFlags
	var b boardFlags
	cmd := &cobra.Command{
		Use:   "boot [flags] [IMAGE]",
		Short: "Start a bare board, with IMAGE loaded if given",
		Args:  argCount(0, 1),
		RunE:  func(_ *cobra.Command, args []string) error { return s.run(s.options().Board(b.Board, args)) },
	}
	s.addFlags(cmd, machine.DefaultMemory)
	b.addFlags(cmd)
	cmd.Flags().BoolVar(&b.CheckPATC, "check-patc", false, "warn when an access uses a PATC entry that disagrees with the tables")
	cmd.Flags().SetInterspersed(true) // an image takes no arguments of its own
	return cmd
}
