package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/host/tcpport"
	"aviion/internal/input"
	"aviion/machine"
	"aviion/object"
)

// bootFlags choose and equip a board.
type bootFlags struct {
	machine     string
	loadAddress string
	av4300      av4300Flags
	console     consoleFlags
}

func (b *bootFlags) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&b.machine, "machine", "av4300", "the `BOARD`: av4300 or testm88k")
	flags.StringVar(&b.loadAddress, "load-address", "", "take IMAGE as a raw image that is loaded and entered at `ADDRESS` (default 0 for a file with no header)")
	b.av4300.addFlags(flags)
	b.console.addFlags(flags)
}

func bootCommand() *cobra.Command {
	var s session
	var b bootFlags
	cmd := &cobra.Command{
		Use:   "boot [flags] [IMAGE]",
		Short: "Start a bare board, with IMAGE loaded if given",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			config, console, err := b.config(&s, args)
			if err != nil {
				return err
			}
			defer console.Close()
			signal.Ignore(syscall.SIGPIPE) // or a closed pipe would leave the terminal raw
			return s.run(config)
		},
	}
	s.addFlags(cmd)
	b.addFlags(cmd)
	cmd.Flags().SetInterspersed(true) // an image takes no arguments of its own
	return cmd
}

// config returns the board's configuration, and its console to close afterwards.
func (b *bootFlags) config(s *session, args []string) (config machine.Config, console io.Closer, err error) {
	var system machine.System
	if s.restore != "" {
		config, err = b.restored(s, args)
	} else if system, err = b.system(args, s.maxInstructions != 0); err == nil {
		config, err = s.config(system)
	}
	if err == nil {
		console, err = b.console.connect(&config.Host)
		s.port, _ = console.(*tcpport.Port)
	}
	return config, console, err
}

func (b *bootFlags) system(args []string, limited bool) (_ machine.System, err error) {
	var image *object.Image
	if len(args) > 0 {
		if image, err = b.readImage(args[0]); err != nil {
			return nil, err
		}
	}
	switch {
	case b.machine == "av4300":
		return b.av4300.system(image, limited)
	case b.machine != "testm88k":
		return nil, fmt.Errorf("--machine %s: the boards are av4300 and testm88k", b.machine)
	case b.av4300.given() != "":
		return nil, fmt.Errorf("--%s is for av4300, not for testm88k", b.av4300.given())
	default:
		return machine.TestM88K{Image: image}, nil
	}
}

func (b *bootFlags) readImage(path string) (*object.Image, error) {
	data, err := input.ReadFile(path, object.MaxFileSize)
	if err != nil {
		return nil, err
	}
	if b.loadAddress != "" {
		at, err := input.Number(b.loadAddress, 32)
		if err != nil {
			return nil, fmt.Errorf("--load-address %s: not a 32-bit address", b.loadAddress)
		}
		return object.LoadRaw(path, data, addr.Logical(at))
	}
	image, err := object.Load(path, data)
	if errors.Is(err, object.ErrUnknownFormat) && startsWithCode(data) {
		return object.LoadRaw(path, data, 0)
	} else if errors.Is(err, object.ErrUnknownFormat) {
		return nil, fmt.Errorf("%w; if it is a raw image, give --load-address", err)
	}
	return image, err
}

// startsWithCode tells a raw image from other data: its first words are all
// instructions, as far as the first jump.
func startsWithCode(data []byte) bool {
	const enough = 16
	for i := 0; i < enough && len(data) >= 4*i+4; i++ {
		in := isa.Decode(binary.BigEndian.Uint32(data[4*i:]))
		if in.Op == isa.Illegal || !in.Canonical() || in.Word == 0 {
			return false
		}
		if in.Op == isa.Br || in.Op == isa.Jmp {
			break
		}
	}
	return len(data) >= 4
}
