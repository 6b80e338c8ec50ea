package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"aviion/addr"
	"aviion/machine"
	"aviion/object"
)

// bootFlags choose and equip a board.
type bootFlags struct {
	machine     string
	loadAddress *addr.Logical
	av4300      av4300Flags
	console     consoleFlags
}

func (b *bootFlags) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&b.machine, "machine", "av4300", "the `BOARD`: av4300 or testm88k")
	flags.Var(optionalAddress{&b.loadAddress}, "load-address", "take IMAGE as a raw image that is loaded and entered at `ADDRESS` (default 0 for a file with no header)")
	b.av4300.addFlags(flags)
	b.console.addFlags(flags)
	complete(cmd, "machine", "av4300", "testm88k")
}

func bootCommand() *cobra.Command {
	var s session
	var b bootFlags
	cmd := &cobra.Command{
		Use:   "boot [flags] [IMAGE]",
		Short: "Start a bare board, with IMAGE loaded if given",
		Args:  takes(0, 1),
		RunE:  func(_ *cobra.Command, args []string) error { return b.run(&s, args) },
	}
	s.addFlags(cmd)
	b.addFlags(cmd)
	cmd.Flags().SetInterspersed(true) // an image takes no arguments of its own
	return cmd
}

func (b *bootFlags) run(s *session, args []string) error {
	config, err := b.config(s, args)
	if err != nil {
		return err
	}
	if s.port, err = b.console.connect(&config.Host); err != nil {
		return err
	} else if s.port != nil {
		defer s.port.Close()
	}
	return s.run(config)
}

func (b *bootFlags) config(s *session, args []string) (machine.Config, error) {
	s.inputs = append(s.inputs, b.av4300.rom)
	system, err := b.system(s.dropProgram(args), s.maxInstructions != 0)
	if err != nil {
		return machine.Config{}, err
	}
	return s.config(system)
}

func (b *bootFlags) system(args []string, limited bool) (_ machine.System, err error) {
	var image *object.Image
	if len(args) > 0 {
		if image, err = readImage(args[0], b.loadAddress, loadBootable); err != nil {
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
