package main

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/input"
	"aviion/machine"
	"aviion/object"
)

// bootFlags choose and equip a board.
type bootFlags struct {
	machine     string
	loadAddress string
}

func (b *bootFlags) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&b.machine, "machine", "testm88k", "the `BOARD`: testm88k")
	flags.StringVar(&b.loadAddress, "load-address", "", "take IMAGE as a raw image that is loaded and entered at `ADDRESS` (default 0 for a file with no header)")
}

func bootCommand() *cobra.Command {
	var s session
	var b bootFlags
	cmd := &cobra.Command{
		Use:   "boot [flags] [IMAGE]",
		Short: "Start a bare board, with IMAGE loaded if given",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			system, err := b.system(args)
			if err != nil {
				return err
			}
			config, err := s.config(system)
			if err != nil {
				return err
			}
			return s.run(config)
		},
	}
	s.addFlags(cmd)
	b.addFlags(cmd)
	return cmd
}

func (b *bootFlags) system(args []string) (_ machine.System, err error) {
	var image *object.Image
	if len(args) > 0 {
		if image, err = b.readImage(args[0]); err != nil {
			return nil, err
		}
	}
	if b.machine != "testm88k" {
		return nil, fmt.Errorf("--machine %s: the only board is testm88k", b.machine)
	}
	return machine.TestM88K{Image: image}, nil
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
