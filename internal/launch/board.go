package launch

import (
	"errors"
	"fmt"
	"time"

	"aviion/addr"
	"aviion/host"
	"aviion/internal/iso"
	"aviion/internal/libc"
	"aviion/internal/tape"
	"aviion/internal/toolchain"
	"aviion/machine"
	"aviion/object"
)

// Board is the settings of a bare board. Start from DefaultBoard.
type Board struct {
	Machine     string        // av4300, av4600 or testm88k
	LoadAddress *addr.Logical // if not nil, the image is raw
	AViiON      machine.AViiON
	Network     Network
	ROM         string // a file
	Console     string // stdio, or tcp: or telnet: and an address
	Line        host.Line
	CheckPATC   bool   // warn of stale entries
	Image       []byte // if not nil, an executable that comes from no file
}

// DefaultBoard returns the settings that hold if the user gives none.
func DefaultBoard() Board {
	return Board{Machine: "av4300", AViiON: machine.AViiON{Patience: 2 * time.Hour}, Console: "stdio", Line: host.Line{Escape: ']' & 0x1f}}
}

// Board sets up a run of a bare board. Its one argument, if any, is the image to load.
func (o *Options) Board(b Board, args []string) (*Run, error) {
	r, args := o.newRun(args, b.ROM)
	r.checkPATC, r.capturePath = b.CheckPATC, b.Network.Capture
	loader := o.newLoader()
	system, err := b.system(o, args, loader)
	if err != nil {
		return nil, err
	}
	r.Inputs = append(r.Inputs, loader.Files.Opened...)
	if err := r.configure(system); err != nil {
		return nil, err
	}
	if err := r.connect(b.Console, b.Line); err != nil {
		return nil, err
	}
	r.Config.Host.MakeCDROM = iso.Write
	err = r.resolve()
	if err == nil {
		err = r.plugIn(b.Network)
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// image reads the image in a file, or builds it if the file is a source.
func (b Board) image(path string, loader *toolchain.Loader) (_ *object.Image, err error) {
	built := b.Image
	if built == nil && b.LoadAddress == nil && b.Machine == "testm88k" {
		built, err = loader.Program(path, libc.Bare)
	}
	switch {
	case err != nil:
		return nil, err
	case built != nil:
		return object.Load(path, built)
	}
	image, err := ReadImage(path, b.LoadAddress, loadBootable)
	if err != nil && b.Machine != "testm88k" && toolchain.IsSource(path) {
		return nil, fmt.Errorf("%w; a source is built only for --machine testm88k", err)
	}
	return image, err
}

func (b Board) system(o *Options, args []string, loader *toolchain.Loader) (_ machine.System, err error) {
	var image *object.Image
	if len(args) > 0 {
		image, err = b.image(args[0], loader)
		if err != nil {
			return nil, err
		}
	}
	switch b.Machine {
	case "av4300", "av4600":
		board := b.AViiON
		board.Model, board.Network = machine.BoardModel(b.Machine), b.Network.plugged()
		if board.Processors > 1 && b.Machine == "av4300" && o.Restore == "" {
			return nil, errors.New("the av4300 has one processor: for two, give --machine av4600")
		}
		board.Kernel, board.Persist = image, o.MaxInstructions != 0
		if b.ROM != "" {
			board.ROM, err = readROM(b.ROM)
		}
		return board, err
	case "testm88k":
		for _, name := range aviionOnly() {
			if o.Gives(name) {
				return nil, fmt.Errorf("--%s is for av4300 and av4600, not for testm88k", name)
			}
		}
		return machine.TestM88K{Image: image}, nil
	default:
		return nil, fmt.Errorf("--machine %s: the boards are av4300, av4600 and testm88k", b.Machine)
	}
}

// aviionOnly returns the settings that mean nothing to any other machine.
func aviionOnly() []string {
	return []string{
		"snapshot", "rom", "prompt", "patience", "nvram", "no-idle-skip", "disk", "cdrom", "tape", "boot-string",
		"cpus", "seed", "slice", "net", "mac", "pcap",
	}
}

// TapeFormat returns the format of a tape's file, which need not exist.
func TapeFormat(path string) machine.TapeFormat {
	if tape.IsSIMH(path) {
		return machine.SIMHTape
	}
	return machine.PlainTape
}
