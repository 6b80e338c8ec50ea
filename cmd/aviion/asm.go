package main

import (
	"errors"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"aviion/cpu/m88k/asm"
	"aviion/guest"
	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/internal/output"
	"aviion/internal/toolchain"
	"aviion/object"
)

type asmFlags struct {
	asm.Options
	output           string
	relocatable, raw bool
}

func asmCommand() *cobra.Command {
	var f asmFlags
	cmd := &cobra.Command{
		Use:   "asm [flags] -o OUT SOURCE...",
		Short: "Assemble and link sources and objects, in GNU's syntax or Motorola's",
		Example: "  aviion asm -o hello hello.s\n  aviion asm -c -o driver.o driver.s\n" +
			"  aviion asm --raw --text 0xffc00000 -o prom.bin prom.s",
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write the result to `OUT`")
	flags.BoolVarP(&f.relocatable, "relocatable", "c", false, "make a relocatable object, such as a driver")
	flags.BoolVarP(&f.Debug, "debug-info", "g", false, "write DWARF line numbers, for the debugger and for reports")
	flags.BoolVar(&f.raw, "raw", false, "make a raw image, with no header")
	flags.StringArrayVarP(&f.IncludeDirs, "include-dir", "I", nil, "look for included files in `DIR` too")
	flags.StringArrayVarP(&f.Defines, "define", "D", nil, "define a symbol as `NAME=VALUE`, or NAME as 1")
	flags.Var(optionalAddress{&f.Text}, "text", "put text at ADDRESS (default 0x10200)")
	flags.Var(optionalAddress{&f.Data}, "data", "put data at ADDRESS (default after text)")
	flags.StringVarP(&f.Entry, "entry", "e", "", "start at a `SYMBOL` or an address (default _start)")
	return cmd
}

func (f *asmFlags) run(cmd *cobra.Command, paths []string) error {
	build, mode := asm.Executable, fs.FileMode(0o777)
	switch {
	case f.output == "" || len(paths) == 0:
		return errors.New("asm needs an output and a source, as in: aviion asm -o hello hello.s")
	case f.relocatable && (f.raw || f.Text != nil || f.Data != nil || f.Entry != ""):
		return errors.New("-c makes an object that has no address yet, so it cannot go with --raw, --text, --data or --entry")
	case f.relocatable:
		build, mode = asm.Object, 0o666
	case f.raw:
		build, mode = asm.Raw, 0o666
	}
	w := output.Writer{Inputs: paths}
	if err := w.Check(output.Target{Flag: "-o", Path: f.output}); err != nil {
		return err
	}
	var sources []asm.Source
	for _, path := range paths {
		data, err := input.ReadStored(path, object.MaxFileSize)
		if err != nil {
			return err
		}
		sources = append(sources, asm.Source{Name: path, Data: data})
	}
	// Editors look for "file:line:" at the very start of a line.
	f.Warn = func(line string) { cmd.PrintErrln(line) }
	f.Files, f.IncludeDirs = guest.With(&toolchain.HostFiles{Output: f.output}), append(f.IncludeDirs, ".", guest.IncludeDir, guest.LibraryDir)
	f.Directory, _ = os.Getwd() // without it, a debugger looks in its own directory
	result, err := build(f.Options, sources...)
	if err != nil {
		cmd.PrintErrln(err)
		return launch.Status(launch.StatusRefused)
	}
	return w.WriteFile(f.output, result, mode)
}
