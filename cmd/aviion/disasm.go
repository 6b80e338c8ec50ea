package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/object"
)

type disasmFlags struct {
	source, data        bool
	start, stop, symbol string
	loadAddress         *addr.Logical
}

func disasmCommand() *cobra.Command {
	var f disasmFlags
	cmd := &cobra.Command{
		Use:     "disasm [flags] FILE",
		Short:   "Disassemble an executable, an object or a raw image",
		Example: "  aviion disasm --symbol main hello\n  aviion disasm --source hello > hello.s",
		Args:    argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			load := object.Inspect
			switch ranged := f.start != "" || f.stop != ""; {
			case f.source && (ranged || f.symbol != ""):
				return errors.New("--source writes the whole file, so it cannot go with --symbol, --start or --stop")
			case f.symbol != "" && ranged:
				return errors.New("--symbol cannot go with --start or --stop")
			case f.source:
				load = object.Load // a source would lose what ties the file to others
			}
			image, err := launch.ReadImage(args[0], f.loadAddress, load)
			if err != nil {
				return err
			}
			if f.source {
				return asm.Recover(cmd.OutOrStdout(), image)
			}
			listing, err := f.listing(image)
			if err != nil {
				return err
			}
			return asm.List(cmd.OutOrStdout(), image, listing)
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.source, "source", false, "write a source that aviion asm turns back into the same bytes")
	flags.BoolVar(&f.data, "data", false, "show data as well as code")
	flags.StringVar(&f.symbol, "symbol", "", "show only the function or variable `NAME`")
	flags.StringVar(&f.start, "start", "", "begin at an `ADDRESS` or a symbol")
	flags.StringVar(&f.stop, "stop", "", "end before an `ADDRESS` or a symbol")
	flags.Var(optionalAddress{&f.loadAddress}, "load-address", "take FILE as a raw image at ADDRESS")
	return cmd
}

func (f *disasmFlags) listing(image *object.Image) (l asm.Listing, err error) {
	symbols := image.Symbols()
	if f.symbol != "" {
		s, found := symbols.Lookup(f.symbol)
		if !found || s.Size == 0 {
			return l, fmt.Errorf("%s: it has no function or variable %s", image.Name, f.symbol)
		}
		return asm.Listing{Data: true, Start: s.Address, Stop: s.Address + addr.Logical(s.Size)}, nil
	}
	locate := func(text string) addr.Logical {
		if s, found := symbols.Lookup(text); found || text == "" {
			return s.Address
		}
		n, numberErr := input.Number(text, 32)
		if numberErr != nil {
			err = fmt.Errorf("%s: %s is neither one of its symbols nor an address", image.Name, text)
		}
		return addr.Logical(n)
	}
	l = asm.Listing{Data: f.data, Start: locate(f.start), Stop: locate(f.stop)}
	return l, err
}
