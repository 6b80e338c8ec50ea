package main

import (
	"errors"
	"fmt"
	"net"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/machine"
)

// boardFlags choose and equip a board, and say where its console is.
type boardFlags struct{ launch.Board }

func (b *boardFlags) addFlags(cmd *cobra.Command) {
	b.Board = launch.DefaultBoard()
	flags := cmd.Flags()
	flags.StringVar(&b.Machine, "machine", b.Machine, "the `BOARD`: av4300, av4600 or testm88k")
	flags.Var(optionalAddress{&b.LoadAddress}, "load-address", "take IMAGE as a raw image that is loaded and entered at `ADDRESS` (default 0 for a file with no header)")
	b.addAViiONFlags(flags)
	b.addProcessorFlags(flags)
	b.addNetworkFlags(flags)
	b.addConsoleFlags(flags)
	complete(cmd, "machine", "av4300", "av4600", "testm88k")
	complete(cmd, "net", "user", "socket:", "none")
}

func (b *boardFlags) addAViiONFlags(flags *pflag.FlagSet) {
	flags.Func("disk", "a raw image `FILE` as the next SCSI disk; FILE:ro is read-only", func(text string) error {
		path, readOnly := strings.CutSuffix(text, ":ro")
		return b.addDrive(machine.Drive{Path: path, ReadOnly: readOnly})
	})
	flags.Func("cdrom", "an ISO image `FILE`, or a directory, as the next SCSI drive", func(path string) error {
		return b.addDrive(machine.Drive{Path: path, CDROM: true})
	})
	flags.Func("tape", "a tar `FILE`, or a SIMH .tap image, as the next SCSI drive; FILE:ro is read-only", func(text string) error {
		path, readOnly := strings.CutSuffix(text, ":ro")
		return b.addDrive(machine.Drive{Path: path, ReadOnly: readOnly, Tape: launch.TapeFormat(path)})
	})
	flags.BoolVar(&b.AViiON.Snapshot, "snapshot", false, "throw away what the guest writes to disks, tapes and NVRAM")
	flags.StringVar(&b.AViiON.NVRAM, "nvram", "", "keep the NVRAM and calendar in `FILE`")
	flags.StringVar(&b.ROM, "rom", "", "use the PROM dump in `FILE`, and not our firmware")
	flags.StringVar(&b.AViiON.BootString, "boot-string", "", "the device, file and flags to boot with, such as 'sd(0,0,0)bsd -s', or just the flags (`TEXT`)")
	flags.BoolVar(&b.AViiON.Prompt, "prompt", false, "stop at the firmware's SCM> prompt")
	flags.DurationVar(&b.AViiON.Patience, "patience", b.AViiON.Patience, "once input has ended, stop a guest that is idle and silent for this much of its `TIME`; 0 never does")
	flags.BoolVar(&b.AViiON.NoSkip, "no-idle-skip", false, "run idle loops in full")
}

func (b *boardFlags) addProcessorFlags(flags *pflag.FlagSet) {
	flags.Func("cpus", "give an av4600 `N` processors, 1 or 2 (default 1)", func(text string) error {
		n, err := input.Number(text, 8)
		if err != nil || n < 1 || n > 2 {
			return errors.New("not 1 or 2")
		}
		b.AViiON.Processors = int(n)
		return nil
	})
	b.addTurnFlags(flags)
}

func (b *boardFlags) addTurnFlags(flags *pflag.FlagSet) {
	flags.Func("slice", fmt.Sprintf("end each processor's turn after at most `N` instructions (default %d)", machine.DefaultSlice), func(text string) error {
		n, err := input.Number(text, 32)
		if err != nil || n == 0 {
			return errors.New("not a number from 1 to 4294967295")
		}
		b.AViiON.Slice = uint32(n)
		return nil
	})
	flags.Var((*number)(&b.AViiON.Seed), "seed", "choose the lengths of the processors' turns")
}

func (b *boardFlags) addNetworkFlags(flags *pflag.FlagSet) {
	flags.StringVar(&b.Network.Peer, "net", "", "connect the Ethernet to a `PEER`: user, which starts passt or gvproxy, or socket:PATH (default none)")
	flags.StringVar(&b.Network.Capture, "pcap", "", "write the Ethernet's frames to `FILE`, for tcpdump or Wireshark")
	flags.Func("mac", "the Ethernet `ADDRESS` (default 08:00:1b:88:43:00, or :01 when joining a socket)", func(text string) error {
		mac, err := net.ParseMAC(text)
		if err != nil || len(mac) != len(b.AViiON.MAC) || mac[0]&1 != 0 || [6]byte(mac) == [6]byte{} {
			return errors.New("not the address of one station, such as 08:00:1b:88:43:02")
		}
		b.AViiON.MAC = [6]byte(mac)
		return nil
	})
}

func (b *boardFlags) addDrive(d machine.Drive) error {
	if d.Path == "" {
		return errors.New("no file is named")
	}
	b.AViiON.Drives = append(b.AViiON.Drives, d)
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
	cmd.Flags().StringArrayVar(&b.Network.ForwardIn, "forward-in", nil, "with --net user, pass clients of a TCP port on the host's 127.0.0.1 to a guest's port, as `HOST[:GUEST]` (repeatable)")
	cmd.Flags().SetInterspersed(true) // an image takes no arguments of its own
	return cmd
}
