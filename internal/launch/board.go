package launch

import (
	"fmt"
	"time"

	"aviion/addr"
	"aviion/host"
	"aviion/internal/libc"
	"aviion/internal/toolchain"
	"aviion/machine"
	"aviion/object"
)

// Board is the settings of a bare board. Start from DefaultBoard.
type Board struct {
	Machine     string        // av4300 or testm88k
	LoadAddress *addr.Logical // if not nil, the image is raw
	AV4300      machine.AV4300
	ROM         string // a file
	Console     string // stdio, or tcp: or telnet: and an address
	Line        host.Line
	CheckPATC   bool   // warn of stale entries
	Image       []byte // if not nil, an executable that comes from no file
}

// DefaultBoard returns the settings that hold if the user gives none.
func DefaultBoard() Board {
	return Board{Machine: "av4300", AV4300: machine.AV4300{Patience: 2 * time.Hour}, Console: "stdio", Line: host.Line{Escape: ']' & 0x1f}}
}

// Board sets up a run of a bare board. Its one argument, if any, is the image to load.
func (o *Options) Board(b Board, args []string) (*Run, error) {
	r, args := o.newRun(args, b.ROM)
	r.checkPATC = b.CheckPATC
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
	if err := r.resolve(); err != nil {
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
	case "av4300":
		board := b.AV4300
		board.Kernel, board.Persist = image, o.MaxInstructions != 0
		if b.ROM != "" {
			board.ROM, err = readROM(b.ROM)
		}
		return board, err
	case "testm88k":
		for _, name := range []string{"snapshot", "rom", "prompt", "patience", "nvram", "no-idle-skip", "disk", "cdrom", "boot-string"} {
			if o.Gives(name) {
				return nil, fmt.Errorf("--%s is for av4300, not for testm88k", name)
			}
		}
		return machine.TestM88K{Image: image}, nil
	default:
		return nil, fmt.Errorf("--machine %s: the boards are av4300 and testm88k", b.Machine)
	}
}
